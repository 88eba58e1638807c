(* Counts down in twos. *)
let rec count x = if x <> 0 then count (x - 2)

let main n = count (2 * n)
