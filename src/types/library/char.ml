(* Characters, which are bytes. *)

type t = char

external code : char -> int = "char_code"
external equal : char -> char -> bool = "equal"
let chr n = if n < 0 || n > 255 then invalid_arg "Char.chr" else _char n
let unsafe_chr n = chr n
let compare a b = code a - code b
let hash (c : char) = Hashtbl.hash c
let lowercase_ascii c = if 'A' <= c && c <= 'Z' then _char (code c + 32) else c
let uppercase_ascii c = if 'a' <= c && c <= 'z' then _char (code c - 32) else c

(* These two know the letters of Latin-1. *)
let lowercase c =
  if '\192' <= c && c <= '\222' && c <> '\215' then _char (code c + 32) else lowercase_ascii c

let uppercase c =
  if '\224' <= c && c <= '\254' && c <> '\247' then _char (code c - 32) else uppercase_ascii c

let escaped c =
  if c = '\'' then "\\'"
  else if c = '"' then "\""
  else String.escaped (_repeat 1 c)
