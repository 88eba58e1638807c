(* Fair bets until the chips are gone or the goal is met. Then the player stays at the table. *)
let rec play chips goal =
  if chips <= 0 then (emit "sulk"; play chips goal)
  else if chips >= goal then (emit "cheer"; play chips goal)
  else (emit "bet"; play (if flip 0.5 then chips + 1 else chips - 1) goal)

let main chips goal = play chips goal
