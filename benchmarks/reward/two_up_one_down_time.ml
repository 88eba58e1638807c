(* A walk that goes two up or one down, paying 1 a step. *)
let rec walk x = if x > 0 then (reward 1.; walk (if flip 0.5 then x + 2 else x - 1))

let main () = walk 1
