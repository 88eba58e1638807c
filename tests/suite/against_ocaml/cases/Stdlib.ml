let () = real "sqrt" M.sqrt make_positive
let () = real "log" M.log make_positive
let () = real "log10" M.log10 make_positive
let () = real "log1p" M.log1p make_fraction
let () = real "asin" M.asin (fun () -> float (below 9 - 4) /. 4.)
let () = real "acos" M.acos (fun () -> float (below 9 - 4) /. 4.)
let () = real "acosh" M.acosh (fun () -> 0.875 +. make_positive ())
let () = real "atanh" M.atanh make_fraction
let () = binary "ldexp" M.ldexp make_float (fun () -> below 12 - 3) see_float see_int see_float
let () = real2 "/." M.( /. ) make_float make_nonzero
let () = real2 "mod_float" M.mod_float make_float make_nonzero
let () = real2 "**" M.( ** ) make_positive (fun () -> float (below 17 - 8) /. 4.)
let () = shift "lsl" M.( lsl ) 10
let () = shift "lsr" M.( lsr ) 63
let () = shift "asr" M.( asr ) 63

let make_integer =
  make_text ["1"; "90"; "0"; "7"; "-"; "+"; "_"; "0x"; "0B"; "0o"; "0u"; "fF"; " "; "1"; "0"]

let edges =
  [""; "4611686018427387903"; "4611686018427387904"; "-4611686018427387904"; "-4611686018427387905";
   "0x7fffffffffffffff"; "-0x7fffffffffffffff"; "0x8000000000000000"; "0u4611686018427387904";
   "0_x1"; "0x_1"; "-_1"; "1__"]

let () = unary "int_of_string" M.int_of_string make_integer see_string see_int
let () = unary "int_of_string_opt" M.int_of_string_opt make_integer see_string (see_option see_int)
let () = once "int_of_string_opt" (fun () ->
  List.iter (fun text -> see_option see_int (M.int_of_string_opt text)) edges)

let () = unary "float_of_string" M.float_of_string make_decimal see_string see_float
let () = unary "float_of_string_opt" M.float_of_string_opt make_decimal see_string
  (see_option see_float)
let make_truth () = pick ["true"; "false"; "True"; ""]
let () = unary "bool_of_string" M.bool_of_string make_truth see_string see_bool
let () = unary "bool_of_string_opt" M.bool_of_string_opt make_truth see_string (see_option see_bool)

let () = once "infinity neg_infinity max_float min_float epsilon_float" (fun () ->
  let see x = see_string (M.string_of_float x); see_fpclass (M.classify_float x) in
  List.iter see [M.infinity; M.neg_infinity; M.max_float; M.min_float; M.epsilon_float];
  List.iter see [M.min_float /. 2.; 1e20; 1e-7; 123456789012.; 1234567890123.; 0.1];
  List.iter (fun text -> see (M.float_of_string text)) ["inf"; "-Infinity"; "0x1.8p1"])

let () = once "string_of_format format_of_string ^^" (fun () ->
  let both () = M.( ^^ ) (M.format_of_string "%d and ") "%s%t!" in
  see_string (M.string_of_format (both ()));
  see_string (Printf.sprintf (both ()) 1 "b" (fun () -> "c")))
