(* Two nodes elect a leader by tossing coins: they succeed if the coins differ. The network may lose
   a few of the messages that announce a toss, and a round with a lost message is repeated. *)
let rec elect rounds losses =
  if rounds > 0 then begin
    reward 1.;
    let left = flip 0.5 in
    let right = flip 0.5 in
    if losses > 0 && choose () then elect (rounds - 1) (losses - 1)
    else if left <> right then emit "leader"
    else elect (rounds - 1) losses
  end

let main rounds = elect rounds 1
