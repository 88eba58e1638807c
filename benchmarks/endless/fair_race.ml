(* A producer adds two jobs at a time, and a consumer takes one. *)
let rec run jobs =
  if jobs > 0 then
    if choose () then (emit "produce"; run (jobs + 2)) else (emit "consume"; run (jobs - 1))

let main n = run n
