(* Sends n records in batches of any size. A batch of k costs k * k, and is lost half of the time. *)
let rec send left =
  if left > 0 then begin
    let size = choose_int 1 left in
    reward (float (size * size));
    send (if flip 0.5 then left - size else left)
  end

let main n = send n
