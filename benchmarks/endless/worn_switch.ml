(* A switch that is the less likely to work the longer it has been stuck. *)
let rec press stuck =
  if flip (2. /. float (stuck + 3)) then (emit "works"; press 0)
  else (emit "stuck"; press (stuck + 1))

let main () = press 0
