let () = real "sqrt" M.sqrt make_positive
let () = real "log" M.log make_positive
let () = real "log10" M.log10 make_positive
let () = real "log1p" M.log1p make_fraction
let () = real "asin" M.asin (fun () -> float (below 9 - 4) /. 4.)
let () = real "acos" M.acos (fun () -> float (below 9 - 4) /. 4.)
let () = real "acosh" M.acosh (fun () -> 0.875 +. make_positive ())
let () = real "atanh" M.atanh make_fraction
let () = binary "ldexp" M.ldexp make_float (fun () -> below 12 - 3) see_float see_int see_float
let () = real "log2" M.log2 make_positive
let () = real2 "div" M.div make_float make_nonzero
let () = real2 "rem" M.rem make_float make_nonzero
let () = real2 "pow" M.pow make_positive (fun () -> float (below 17 - 8) /. 4.)
let () = unary "of_string" M.of_string make_decimal see_string see_float
let () = unary "of_string_opt" M.of_string_opt make_decimal see_string (see_option see_float)

let () = once "infinity neg_infinity max_float min_float epsilon" (fun () ->
  let see x =
    see_string (M.to_string x);
    List.iter see_bool [M.is_finite x; M.is_infinite x; M.is_nan x]
  in
  List.iter see [M.infinity; M.neg_infinity; M.max_float; M.min_float; M.epsilon])
