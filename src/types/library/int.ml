(* Integers, which are unbounded. *)

type t = int

external add : int -> int -> int = "add"
external sub : int -> int -> int = "subtract"
external mul : int -> int -> int = "multiply"
external div : int -> int -> int = "divide"
external rem : int -> int -> int = "modulo"
external neg : int -> int = "negate"
external equal : int -> int -> bool = "equal"
external compare : int -> int -> int = "compare"
external to_float : int -> float = "float_of_int"
external of_float : float -> int = "int_of_float"
external logand : int -> int -> int = "bit_and"
external logor : int -> int -> int = "bit_or"
external logxor : int -> int -> int = "bit_xor"
external shift_left : int -> int -> int = "shift_left"
external shift_right : int -> int -> int = "shift_right"
let shift_right_logical n count = n lsr count
let lognot n = lnot n
let max_int = 4611686018427387903
let min_int = -4611686018427387904
let zero = 0
let one = 1
let minus_one = -1
let succ n = Stdlib.succ n
let pred n = Stdlib.pred n
let abs n = Stdlib.abs n
let min (a : int) b = Stdlib.min a b
let max (a : int) b = Stdlib.max a b
let to_string n = string_of_int n
let hash (n : int) = Hashtbl.hash n

(* Reading numbers *)

(* The byte at [i] in lower case, and a space past the end. *)
let _peek text i = if i < _length text then Char.lowercase_ascii (_byte text i) else ' '

(* The sign that may be at [i], and the place after it. *)
let _sign text i = match _peek text i with '-' -> -1, i + 1 | '+' -> 1, i + 1 | _ -> 1, i

(* What is no digit gets a value too large for any base. *)
let _digit c =
  if '0' <= c && c <= '9' then int_of_char c - 48
  else if 'a' <= c && c <= 'f' then int_of_char c - 87
  else 16

(* Appends the digits from [i] on to [n], and gives the place where they end too. *)
let rec _digits base text i n =
  let digit = _digit (_peek text i) in
  if digit < base then _digits base text (i + 1) (n * base + digit) else n, i

let _without_underscores text = String.concat "" (String.split_on_char '_' text)

(* As in OCaml, a decimal has to fit an int, and a number with a prefix an unsigned word. *)
let _parse text =
  let sign, start = _sign text 0 in
  let base, first =
    match _peek text start, _peek text (start + 1) with
    | '0', 'x' -> 16, start + 2
    | '0', 'o' -> 8, start + 2
    | '0', 'b' -> 2, start + 2
    | '0', 'u' -> 10, start + 2
    | _ -> 10, start
  in
  let digits = _without_underscores text in
  let size, stop = _digits base digits first 0 in
  let n = sign * size in
  let word = 2 * (max_int + 1) in
  if _digit (_peek text first) >= base || stop < _length digits then None
  else if min_int <= n && n <= max_int then Some n
  else if first > start && size < word then Some (n - sign * word)
  else None
