(* Folding positive numbers from the right never lowers the start. *)
let rec range n = if n = 0 then [] else n :: (if n < 0 then [] else range (n - 1))

let main n start = if n >= 0 then assert (List.fold_right ( + ) (range n) start >= start + n)
