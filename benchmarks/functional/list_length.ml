(* The length of a list that is made to measure. *)
let rec make n = if n <= 0 then [] else n :: make (n - 1)
let rec length = function [] -> 0 | _ :: rest -> 1 + length rest

let main n = if n >= 0 then assert (length (make n) = n)
