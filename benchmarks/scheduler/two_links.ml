(* Retries until a message is through. One link is cheap and works with chance p; the other costs 2 and is even. *)
let rec send p =
  if choose () then begin
    reward 1.;
    if not (flip p) then send p
  end
  else begin
    reward 2.;
    if flip 0.5 then send p
  end

let main p = send p
