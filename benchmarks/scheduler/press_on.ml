(* A player may take the pot, or try to raise it by 1 and lose all of it one time in ten. *)
let rec turn pot = if choose () then reward (float pot) else if flip 0.9 then turn (pot + 1)

let main () = turn 0
