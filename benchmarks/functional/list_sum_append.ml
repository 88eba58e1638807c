(* The sum of two lists joined is the sum of their sums. *)
let rec sum = function [] -> 0 | x :: rest -> x + sum rest
let rec append xs ys = match xs with [] -> ys | x :: rest -> x :: append rest ys

let main xs ys = assert (sum (append xs ys) = sum xs + sum ys)
