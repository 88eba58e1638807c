(* A ball rises and falls under a wind that itself dies down and turns. *)
let rec fly height speed lift =
  if height > 0 then fly (height + speed) (speed + lift) (lift - 1)

let main height speed lift = fly height speed lift
