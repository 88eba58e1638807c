(* Floats, which are real numbers. *)

type t = float
type fpclass = Stdlib.fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

external add : float -> float -> float = "add"
external sub : float -> float -> float = "subtract"
external mul : float -> float -> float = "multiply"
external div : float -> float -> float = "divide"
external neg : float -> float = "negate"
external equal : float -> float -> bool = "equal"
external compare : float -> float -> int = "compare"
external of_int : int -> float = "float_of_int"
external to_int : float -> int = "int_of_float"
let zero = 0.
let one = 1.
let minus_one = -1.
let abs x = abs_float x
let rem x y = mod_float x y
let floor x = Stdlib.floor x
let ceil x = Stdlib.ceil x
let trunc x = float (truncate x)
let round x = trunc (if x >= 0. then x +. 0.5 else x -. 0.5)
let is_integer x = trunc x = x
let min (a : float) b = Stdlib.min a b
let max (a : float) b = Stdlib.max a b
let min_max (a : float) b = if a <= b then a, b else b, a
let min_num a b = min a b
let max_num a b = max a b
let min_max_num a b = min_max a b
let fma x y z = x *. y +. z
let copy_sign x sign = copysign x sign
let sign_bit x = x < 0.
let modf x = Stdlib.modf x
let frexp x = Stdlib.frexp x
let ldexp x exponent = Stdlib.ldexp x exponent
let to_string x = string_of_float x
let of_string text = float_of_string text
let of_string_opt text = float_of_string_opt text
let hash (x : float) = Hashtbl.hash x

let infinity = Stdlib.infinity
let neg_infinity = Stdlib.neg_infinity
let nan = Stdlib.nan
let max_float = Stdlib.max_float
let min_float = Stdlib.min_float
let epsilon = epsilon_float
let is_finite x = neg_infinity < x && x < infinity
let is_infinite x = not (is_finite x)
let is_nan x = not (x <= infinity)
let classify_float x = Stdlib.classify_float x

external pow : float -> float -> float = "power"
external sqrt : float -> float = "sqrt"
external exp : float -> float = "exp"
external log : float -> float = "log"
external log2 : float -> float = "log2"
external log10 : float -> float = "log10"
external sin : float -> float = "sin"
external cos : float -> float = "cos"
external atan : float -> float = "atan"
let pi = 4. *. atan 1.
let cbrt x = if x < 0. then -.(pow (-.x) (1. /. 3.)) else pow x (1. /. 3.)
let exp2 x = pow 2. x
let expm1 x = Stdlib.expm1 x
let log1p x = Stdlib.log1p x
let hypot x y = Stdlib.hypot x y
let tan x = Stdlib.tan x
let asin x = Stdlib.asin x
let acos x = Stdlib.acos x
let atan2 y x = Stdlib.atan2 y x
let sinh x = Stdlib.sinh x
let cosh x = Stdlib.cosh x
let tanh x = Stdlib.tanh x
let asinh x = Stdlib.asinh x
let acosh x = Stdlib.acosh x
let atanh x = Stdlib.atanh x

let succ (_ : float) = float (_undefined_int "depend on `Float.succ`, which no real number has")
let pred (_ : float) = float (_undefined_int "depend on `Float.pred`, which no real number has")

let next_after (_ : float) (_ : float) =
  float (_undefined_int "depend on `Float.next_after`, which no real number has")

let erf (_ : float) = float (_undefined_int "depend on `Float.erf`, which has no enclosure here")
let erfc (_ : float) = float (_undefined_int "depend on `Float.erfc`, which has no enclosure here")

module Array = struct
  type t = float array

  let length (a : t) = Stdlib.Array.length a
  let get (a : t) i = Stdlib.Array.get a i
  let set (a : t) i x = Stdlib.Array.set a i x
  let unsafe_get a i = get a i
  let unsafe_set a i x = set a i x
  let create n : t = Stdlib.Array.create_float n
  let make n x = let a = create n in Stdlib.Array.fill a 0 n x; a
  let init n f : t = if n < 0 then invalid_arg "Float.Array.init" else Stdlib.Array.init n f
  let append (a : t) b = Stdlib.Array.append a b
  let concat (arrays : t list) = Stdlib.Array.concat arrays
  let copy (a : t) = Stdlib.Array.copy a
  let to_list (a : t) = Stdlib.Array.to_list a
  let of_list xs : t = Stdlib.Array.of_list xs
  let to_seq (a : t) = Stdlib.Array.to_seq a
  let of_seq seq : t = Stdlib.Array.of_seq seq
  let iter f (a : t) = Stdlib.Array.iter f a
  let iteri f (a : t) = Stdlib.Array.iteri f a
  let map f (a : t) : t = Stdlib.Array.map f a
  let mapi f (a : t) : t = Stdlib.Array.mapi f a
  let fold_left f acc (a : t) = Stdlib.Array.fold_left f acc a
  let fold_right f (a : t) acc = Stdlib.Array.fold_right f a acc
  let for_all test (a : t) = Stdlib.Array.for_all test a
  let exists test (a : t) = Stdlib.Array.exists test a
  let mem x (a : t) = Stdlib.Array.mem x a
  let mem_ieee x a = exists (fun y -> x = y) a
  let to_seqi (a : t) = Stdlib.Array.to_seqi a
  let map_to_array f (a : t) = Stdlib.Array.map f a
  let map_from_array f a : t = Stdlib.Array.map f a
  let _check name a start count = if _outside (length a) start count then invalid_arg name
  let sub a start count = _check "Float.Array.sub" a start count; Stdlib.Array.sub a start count

  let fill a start count x =
    _check "Float.Array.fill" a start count;
    Stdlib.Array.fill a start count x

  let blit source from target start count =
    _check "Float.array.blit" source from count;
    _check "Float.array.blit" target start count;
    Stdlib.Array.blit source from target start count

  let _check_pair name a b =
    if length a <> length b then invalid_arg (name ^ ": arrays must have the same length")

  let iter2 f a b = _check_pair "Float.Array.iter2" a b; Stdlib.Array.iter2 f a b
  let map2 f a b : t = _check_pair "Float.Array.map2" a b; Stdlib.Array.map2 f a b
  let sort order (a : t) = Stdlib.Array.sort order a
  let stable_sort order (a : t) = Stdlib.Array.stable_sort order a
  let fast_sort order (a : t) = Stdlib.Array.stable_sort order a
end

(* Reading numbers *)

(* Digits with a point and an exponent, from [start] to the end of the text. *)
let _parse_unsigned text start =
  let hexadecimal = Int._peek text start = '0' && Int._peek text (start + 1) = 'x' in
  let base, first, mark, scale =
    if hexadecimal then 16, start + 2, 'p', 2. else 10, start, 'e', 10.
  in
  let whole, point = Int._digits base text first 0 in
  let fraction = if Int._peek text point = '.' then point + 1 else point in
  let digits, stop = Int._digits base text fraction whole in
  let x = float digits /. pow (float base) (float (stop - fraction)) in
  if point = first && stop = fraction then None
  else if stop = _length text then Some x
  else if Int._peek text stop <> mark then None
  else
    let sign, first = Int._sign text (stop + 1) in
    let exponent, stop = Int._digits 10 text first 0 in
    if stop = first || stop < _length text then None
    else Some (x *. pow scale (float (sign * exponent)))

let _parse text =
  let text = Int._without_underscores text in
  let is_blank c = c = ' ' || ('\t' <= c && c <= '\r') in
  let rec skip i = if i < _length text && is_blank (_byte text i) then skip (i + 1) else i in
  let sign, start = Int._sign text (skip 0) in
  match String.lowercase_ascii (String._from text start) with
  | "inf" | "infinity" -> Some (_signed_infinity sign)
  | "nan" -> Some (_signed_infinity 0)
  | _ -> Option.map (fun x -> float sign *. x) (_parse_unsigned text start)
