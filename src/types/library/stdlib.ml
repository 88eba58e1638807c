(* What every program sees without a module's name. *)

(* BuiltinException knows the positions of the first five. *)
exception Failure of string
exception Invalid_argument of string
exception Division_by_zero
exception Assert_failure of (string * int * int)
exception Match_failure of (string * int * int)
exception Not_found
exception Exit
exception End_of_file
exception Sys_error of string
exception Sys_blocked_io
exception Out_of_memory
exception Stack_overflow
exception Undefined_recursive_module of (string * int * int)

type 'a option = None | Some of 'a
type ('a, 'e) result = Ok of 'a | Error of 'e
type fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

(* With a string inside, bytes compare as OCaml's do. *)
type bytes = private { mutable _bytes : string }

type 'a _suspension = private Forced of 'a | Delayed of (unit -> 'a) | Forcing | Raised of exn
type 'a lazy_t = private { mutable _suspension : 'a _suspension }
type in_channel = private Standard_input
type out_channel = private Standard_output | Standard_error

type open_flag =
  | Open_rdonly | Open_wronly | Open_append | Open_creat | Open_trunc | Open_excl | Open_binary
  | Open_text | Open_nonblock

(* [_run print before finish] takes the format's arguments, appends their text to [before], and
   gives it to [finish]. At each [%a] and [%t], [print text printer] replaces the text so far. *)
type ('a, 'b, 'c, 'd) format4 = private {
  _text : string;
  _run : (string -> ('b -> 'c) -> string) -> string -> (string -> 'd) -> 'a;
}

type ('a, 'b, 'c) format = ('a, 'b, 'c, 'c) format4
type ('a, 'b, 'c, 'd, 'e, 'f) format6 = ('a, 'b, 'c, 'f) format4

external emit : string -> unit = "emit"
external flip : float -> bool = "flip"
external uniform_int : int -> int -> int = "uniform_int"
external reward : float -> unit = "reward"
external choose : unit -> bool = "choose"
external choose_int : int -> int -> int = "choose_int"
external any_int : unit -> int = "any_int"
external read_int : unit -> int = "any_int"
external assume : bool -> unit = "assume"

external raise : exn -> 'a = "raise"
external raise_notrace : exn -> 'a = "raise"
let failwith message = raise (Failure message)
let invalid_arg message = raise (Invalid_argument message)
external exit : int -> 'a = "exit"

(* Values that a run may hold but not depend on. The operand completes "some runs ...". *)
external _undefined_int : string -> int = "undefined_int"
external _undefined_string : string -> string = "undefined_string"

external ( = ) : 'a -> 'a -> bool = "equal"
external ( <> ) : 'a -> 'a -> bool = "not_equal"
external ( == ) : 'a -> 'a -> bool = "same"
external ( < ) : 'a -> 'a -> bool = "less"
external ( <= ) : 'a -> 'a -> bool = "less_equal"
external ( > ) : 'a -> 'a -> bool = "greater"
external ( >= ) : 'a -> 'a -> bool = "greater_equal"
external compare : 'a -> 'a -> int = "compare"
external _alike : 'a -> 'a -> bool = "alike"
let min a b = if a <= b then a else b
let max a b = if a >= b then a else b

external not : bool -> bool = "not"
let ( != ) a b = not (a == b)
let ( && ) a b = if a then b else false
let ( || ) a b = if a then true else b
let ( & ) a b = a && b
let ( or ) a b = a || b

external ( + ) : int -> int -> int = "add"
external ( - ) : int -> int -> int = "subtract"
external ( * ) : int -> int -> int = "multiply"
external ( / ) : int -> int -> int = "divide"
external ( mod ) : int -> int -> int = "modulo"
external ( ~- ) : int -> int = "negate"
let ( ~+ ) (n : int) = n
let succ n = n + 1
let pred n = n - 1
let abs n = if n >= 0 then n else -n
let max_int = 4611686018427387903
let min_int = -4611686018427387904

external ( land ) : int -> int -> int = "bit_and"
external ( lor ) : int -> int -> int = "bit_or"
external ( lxor ) : int -> int -> int = "bit_xor"
external ( lsl ) : int -> int -> int = "shift_left"
external ( asr ) : int -> int -> int = "shift_right"
let lnot n = -n - 1

(* A negative number is shifted as a word of 63 bits. *)
let ( lsr ) n count =
  if n >= 0 || count <= 0 then n asr count else ((n asr 1) land max_int) asr (count - 1)

external ( +. ) : float -> float -> float = "add"
external ( -. ) : float -> float -> float = "subtract"
external ( *. ) : float -> float -> float = "multiply"
external ( /. ) : float -> float -> float = "divide"
external ( ~-. ) : float -> float = "negate"
external float : int -> float = "float_of_int"
external float_of_int : int -> float = "float_of_int"
external int_of_float : float -> int = "int_of_float"
external truncate : float -> int = "int_of_float"
let ( ~+. ) (x : float) = x
let abs_float x = if x >= 0. then x else -.x
let floor x = let whole = float (truncate x) in if whole > x then whole -. 1. else whole
let ceil x = let whole = float (truncate x) in if whole < x then whole +. 1. else whole
let mod_float x y = x -. y *. float (truncate (x /. y))
let modf x = let whole = float (truncate x) in x -. whole, whole
let copysign x sign = if sign < 0. then -.(abs_float x) else abs_float x

external _signed_infinity : int -> float = "signed_infinity"
let infinity = _signed_infinity 1
let neg_infinity = _signed_infinity (-1)
let nan = _signed_infinity 0
let max_float = 0x1.fffffffffffffp1023
let min_float = 0x1p-1022
let epsilon_float = 0x1p-52

let classify_float x =
  let size = abs_float x in
  if size = 0. then FP_zero
  else if size < min_float then FP_subnormal
  else if size < infinity then FP_normal
  else FP_infinite

external ( ** ) : float -> float -> float = "power"
external sqrt : float -> float = "sqrt"
external exp : float -> float = "exp"
external log : float -> float = "log"
external log10 : float -> float = "log10"
external sin : float -> float = "sin"
external cos : float -> float = "cos"
external atan : float -> float = "atan"
let expm1 x = exp x -. 1.
let log1p x = log (1. +. x)
let hypot x y = sqrt (x *. x +. y *. y)
let tan x = sin x /. cos x
let asin x = 2. *. atan (x /. (1. +. sqrt (1. -. x *. x)))
let acos x = if x = -1. then 4. *. atan 1. else 2. *. atan (sqrt ((1. -. x) /. (1. +. x)))

let atan2 y x =
  let pi = 4. *. atan 1. in
  if x > 0. then atan (y /. x)
  else if x < 0. then atan (y /. x) +. copysign pi y
  else if y = 0. then 0.
  else copysign (pi /. 2.) y

let sinh x = (exp x -. exp (-.x)) /. 2.
let cosh x = (exp x +. exp (-.x)) /. 2.
let tanh x = 1. -. 2. /. (exp (2. *. x) +. 1.)
let asinh x = if x < 0. then -.(log (hypot x 1. -. x)) else log (hypot x 1. +. x)
let acosh x = log (x +. sqrt (x *. x -. 1.))
let atanh x = (log (1. +. x) -. log (1. -. x)) /. 2.
let ldexp x exponent = x *. (2. ** float exponent)

let frexp x =
  let rec scale x exponent =
    if abs_float x >= 1. then scale (x /. 2.) (exponent + 1)
    else if abs_float x < 0.5 then scale (x *. 2.) (exponent - 1)
    else x, exponent
  in
  if x = 0. || abs_float x = infinity then x, 0 else scale x 0

external ref : 'a -> 'a ref = "new_cell"
external ( ! ) : 'a ref -> 'a = "read_cell"
external ( := ) : 'a ref -> 'a -> unit = "write_cell"
let incr cell = cell := !cell + 1
let decr cell = cell := !cell - 1

let ( |> ) x f = f x
let ( @@ ) f x = f x
let ignore _ = ()
let fst (a, _) = a
let snd (_, b) = b
let rec ( @ ) xs ys = match xs with [] -> ys | x :: rest -> x :: (rest @ ys)

(* Strings. The callers of the hidden functions check the indices. *)

external ( ^ ) : string -> string -> string = "concatenate"
external _length : string -> int = "string_length"
external _byte : string -> int -> char = "string_get"
external _substring : string -> int -> int -> string = "string_sub"
external _repeat : int -> char -> string = "string_make"
external int_of_char : char -> int = "char_code"
external _char : int -> char = "char_of_code"
let char_of_int code = if code < 0 || code > 255 then invalid_arg "char_of_int" else _char code

(* Whether a stretch sticks out of something with [size] elements. *)
let _outside size start count = start < 0 || count < 0 || start + count > size

(* Values as text. With no branch on a value, what is only printed can be sliced away. *)

external _format_int : string -> int -> string = "format_int"
external _format_float : string -> float -> string = "format_float"
external _format_string : string -> string -> string = "format_string"
let string_of_int n = _format_int "%d" n
let string_of_bool b = if b then "true" else "false"

(* [%F] is longer than [%.12g] by 1 where it adds a point, and by 5 or 8 for the infinities. *)
let string_of_float x =
  let plain = _format_float "%.12g" x in
  plain ^ _repeat ((_length (_format_float "%F" x) - _length plain) mod 5 mod 3) '.'

let _format_bool conversion b =
  _format_string (_substring conversion 0 (_length conversion - 1) ^ "s") (string_of_bool b)

let _format_char conversion c =
  if _byte conversion (_length conversion - 1) = 'c' then _repeat 1 c
  else "'" ^ Char.escaped c ^ "'"

let string_of_format format = format._text
let format_of_string (format : ('a, 'b, 'c, 'd) format4) = format

let ( ^^ ) first second =
  let run print before finish =
    first._run print before (fun text -> second._run print text finish)
  in
  { _text = first._text ^ "%," ^ second._text; _run = run }

(* Text as values *)

let bool_of_string_opt text =
  match text with "true" -> Some true | "false" -> Some false | _ -> None

let bool_of_string text =
  match bool_of_string_opt text with Some b -> b | None -> invalid_arg "bool_of_string"

let int_of_string_opt text = Int._parse text
let float_of_string_opt text = Float._parse text

let int_of_string text =
  match int_of_string_opt text with Some n -> n | None -> failwith "int_of_string"

let float_of_string text =
  match float_of_string_opt text with Some x -> x | None -> failwith "float_of_string"

(* Printing does nothing. Files and input are left to the user's stubs. *)

let stdin = Standard_input
let stdout = Standard_output
let stderr = Standard_error
let print_char (_ : char) = ()
let print_bytes (_ : bytes) = ()
let print_string (_ : string) = ()
let print_endline (_ : string) = ()
let print_int (_ : int) = ()
let print_float (_ : float) = ()
let print_newline () = ()
let prerr_char (_ : char) = ()
let prerr_bytes (_ : bytes) = ()
let prerr_string (_ : string) = ()
let prerr_endline (_ : string) = ()
let prerr_int (_ : int) = ()
let prerr_float (_ : float) = ()
let prerr_newline () = ()
let flush_all () = ()
let flush (_ : out_channel) = ()
let output_char (_ : out_channel) (_ : char) = ()
let output_string (_ : out_channel) (_ : string) = ()
let output_bytes (_ : out_channel) (_ : bytes) = ()
let output_byte (_ : out_channel) (_ : int) = ()
let output_binary_int (_ : out_channel) (_ : int) = ()
let set_binary_mode_out (_ : out_channel) (_ : bool) = ()

let output (_ : out_channel) bytes start count =
  if _outside (_length bytes._bytes) start count then invalid_arg "output"

let output_substring (_ : out_channel) text start count =
  if _outside (_length text) start count then invalid_arg "output_substring"
