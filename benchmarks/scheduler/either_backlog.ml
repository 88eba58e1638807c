(* A worker is given one of two backlogs, whose jobs succeed at different rates. *)
let rec clear rate left =
  if left > 0 then begin
    reward 1.;
    clear rate (if flip rate then left - 1 else left)
  end

let main n m = if choose () then clear 0.5 n else clear 0.2 m
