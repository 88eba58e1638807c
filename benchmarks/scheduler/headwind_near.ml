(* A boat drifts off a reef at 0. Before each move the wind is set to a breeze or to gusts. *)
let rec sail distance =
  if distance <= 0 then emit "wreck"
  else if choose () then sail (if flip 0.75 then distance + 1 else distance - 1)
  else sail (if flip (6. /. 7.) then distance + 2 else distance - 1)

let main () = sail 2
