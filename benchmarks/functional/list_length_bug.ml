(* A faulty twin of list_length.ml. *)
let rec make n = if n <= 0 then [] else n :: make (n - 1)
let rec length = function [] -> 0 | _ :: rest -> 1 + length rest

let main n = if n >= -1 then assert (length (make n) = n)
