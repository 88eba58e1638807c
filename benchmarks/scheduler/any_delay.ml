(* Each of n requests is retried until it succeeds. A peer answers after any delay, and a long one halves the odds. *)
let rec serve left =
  if left > 0 then begin
    reward 1.;
    let chance = if any_int () > 1000 then 0.25 else 0.5 in
    serve (if flip chance then left - 1 else left)
  end

let main n = serve n
