(* A walk that goes two up or one down. *)
let rec walk x = if x > 0 then walk (if flip 0.5 then x + 2 else x - 1)

let main () = walk 2
