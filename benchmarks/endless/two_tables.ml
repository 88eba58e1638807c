(* Before each bet the gambler picks a table. One pays two bets in three, the other three in five. *)
let rec play chips =
  if chips <= 0 then (emit "broke"; play chips)
  else begin
    emit "bet";
    let wins = if choose () then flip 0.6 else flip (2. /. 3.) in
    play (if wins then chips + 1 else chips - 1)
  end

let main n = play n
