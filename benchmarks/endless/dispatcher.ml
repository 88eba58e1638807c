(* Jobs come to two queues, and a dispatcher decides which one the only worker serves. *)
let rec slot left right =
  if left = 0 && right = 0 then emit "clear" else emit "busy";
  if flip 0.4 then (if flip 0.5 then slot (left + 1) right else slot left (right + 1))
  else if choose () then slot (max 0 (left - 1)) right
  else slot left (max 0 (right - 1))

let main () = slot 2 3
