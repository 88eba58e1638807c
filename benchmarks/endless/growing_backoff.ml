(* A client that waits one tick longer after each failure, and never forgets. *)
let rec serve delay =
  emit "request";
  let rec attempt delay =
    if flip 0.25 then (emit "reply"; delay)
    else begin
      for _ = 1 to delay do emit "tick" done;
      attempt (delay + 1)
    end
  in
  serve (attempt delay)

let main () = serve 1
