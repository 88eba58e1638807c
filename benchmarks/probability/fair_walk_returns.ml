(* A fair walk that stops at 0. *)
let rec walk x = if x > 0 then walk (if flip 0.5 then x + 1 else x - 1)

let main n = walk n
