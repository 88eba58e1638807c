(* A faulty twin of list_fold_bound.ml. *)
let rec range n = if n = 0 then [] else n :: (if n < 0 then [] else range (n - 2))

let main n start = if n >= 0 then assert (List.fold_right ( + ) (range n) start >= start + n)
