(* A faulty twin of list_member_append.ml. *)
let main (x : int) xs ys = if List.mem x xs || List.mem (x + 1) ys then assert (List.mem x (xs @ ys))
