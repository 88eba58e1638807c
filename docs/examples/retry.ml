(* Sends a message over a link that loses one in five, and gives up after a number of tries. *)
let rec send tries =
  if tries = 0 then emit "give_up"
  else begin
    reward 1.;
    if flip 0.2 then (emit "lost"; send (tries - 1)) else emit "ack"
  end

let main tries = send tries
