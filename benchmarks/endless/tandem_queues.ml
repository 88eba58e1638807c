(* Jobs pass through two stations. In each slot one job arrives, or one station is given a turn. *)
let rec slot first second =
  if first = 0 && second = 0 then emit "drained" else emit "busy";
  match uniform_int 1 5 with
  | 1 -> slot (first + 1) second
  | 2 | 3 -> if first > 0 then slot (first - 1) (second + 1) else slot first second
  | _ -> slot first (max 0 (second - 1))

let main () = slot 0 0
