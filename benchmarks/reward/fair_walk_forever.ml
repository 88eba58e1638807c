(* A fair walk that stops at 0, paying 1 a step. *)
let rec walk x = if x > 0 then (reward 1.; walk (if flip 0.5 then x + 1 else x - 1))

let main () = walk 1
