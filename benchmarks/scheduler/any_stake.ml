(* A gambler with i chips wants n. At each fair toss she stakes what she likes, up to what she has or needs. *)
let rec play goal purse =
  if purse >= goal then emit "rich"
  else if purse > 0 then begin
    let stake = choose_int 1 (min purse (goal - purse)) in
    play goal (if flip 0.5 then purse + stake else purse - stake)
  end

let main i n = play n i
