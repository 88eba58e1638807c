(* Booleans. *)

type t = bool

external not : bool -> bool = "not"
external equal : bool -> bool -> bool = "equal"
external compare : bool -> bool -> int = "compare"
let to_int b = if b then 1 else 0
let to_float b = if b then 1. else 0.
let to_string b = string_of_bool b
let hash (b : bool) = Hashtbl.hash b
let ( && ) a b = if a then b else false
let ( || ) a b = if a then true else b
