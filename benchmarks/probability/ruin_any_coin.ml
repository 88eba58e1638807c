(* Gambler's ruin with an unknown bias. *)
let rec play p purse =
  if purse = 4 then emit "rich"
  else if purse > 0 then play p (if flip p then purse + 1 else purse - 1)

let main p = play p 2
