(* A faulty twin of exception_search.ml. *)
exception Found of int

let index test xs =
  try List.iteri (fun i x -> if test x then raise (Found i)) xs; -1 with Found i -> i

let main (xs : int list) key =
  let i = index (fun x -> x = key) xs in
  assert (i + 1 < List.length xs)
