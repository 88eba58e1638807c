(* A lift that sweeps the floors for ever. *)
let rec sweep top floor up =
  if floor = 0 then emit "ground";
  if up then (if floor < top then sweep top (floor + 1) true else sweep top floor false)
  else if floor > 0 then sweep top (floor - 1) false
  else sweep top floor true

let main top = sweep top 0 true
