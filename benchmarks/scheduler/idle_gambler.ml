(* A gambler with i chips wants n. She may sit out any round, for ever if she likes. *)
let rec play goal purse =
  if purse >= goal then emit "rich"
  else if purse > 0 then
    if choose () then play goal purse else play goal (if flip 0.5 then purse + 1 else purse - 1)

let main i n = play n i
