(* A countdown in which the recursion goes through a partial application. *)
let apply f x () = f x ()
let stop () = ()
let rec count n = if n = 0 then stop else apply count (n - 1)

let main n = count n ()
