(* A faulty twin of list_reverse.ml. *)
let rec make n = if n <= 0 then [] else let x = read_int () in x :: make (n - 1)
let rec onto done_ = function [] -> done_ | x :: rest -> onto (x :: done_) rest

let main n =
  let reversed = onto [] (make n) in
  if n >= 0 then (ignore (List.hd reversed); assert (List.length reversed = n))
