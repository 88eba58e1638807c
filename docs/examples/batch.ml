(* Sends n messages, each as often as it takes. *)
let rec deliver () =
  reward 1.;
  if flip 0.2 then (emit "lost"; deliver ()) else emit "ack"

let main n =
  for _ = 1 to n do deliver () done
