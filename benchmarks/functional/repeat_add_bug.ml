(* A faulty twin of repeat_add.ml. *)
let rec repeat f n x = if n <= 0 then x else f (repeat f (n - 1) x)

let main n step start = if step >= 0 then assert (repeat (( + ) step) n start >= start + n)
