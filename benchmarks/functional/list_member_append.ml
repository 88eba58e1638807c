(* A member of either list is a member of both joined. *)
let main (x : int) xs ys = if List.mem x xs || List.mem x ys then assert (List.mem x (xs @ ys))
