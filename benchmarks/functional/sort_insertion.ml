(* Insertion sort gives a sorted list of the same length. *)
let rec insert (x : int) xs =
  match xs with [] -> [x] | y :: rest -> if x <= y then x :: xs else y :: insert x rest

let rec sort = function [] -> [] | x :: rest -> insert x (sort rest)
let rec is_sorted = function x :: (y :: _ as rest) -> x <= y && is_sorted rest | _ -> true

let main xs =
  let sorted = sort xs in
  assert (is_sorted sorted && List.length sorted = List.length xs)
