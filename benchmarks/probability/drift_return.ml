(* A walk that steps away from 0 twice as often as towards it. *)
let rec walk x = if x > 0 then walk (if flip (2. /. 3.) then x + 1 else x - 1)

let main n = walk n
