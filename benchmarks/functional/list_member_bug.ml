(* A faulty twin of list_member.ml. *)
let rec copies n x = if n <= 0 then [] else x :: copies (n - 1) x
let rec mem x = function [] -> false | y :: rest -> x = y || mem x rest

let main n x =
  if n >= 0 then assert (mem x (copies n x));
  assert (not (mem (x + 1) (copies n x)))
