(* An adversary picks the load of each slot: often one job, or seldom a burst. *)
let rec slot burst jobs =
  if jobs = 0 then emit "empty" else emit "busy";
  let arrivals = if choose () then (if flip 0.4 then 1 else 0) else if flip 0.1 then burst else 0 in
  let served = if jobs > 0 && flip 0.5 then 1 else 0 in
  slot burst (jobs + arrivals - served)

let main burst backlog = slot burst backlog
