(* A walk with an unknown bias toward 0. *)
let rec walk p x =
  if x > 0 then (reward 1.; walk p (if flip p then x - 1 else x + 1))

let main n p = walk p n
