(* Each round of the outer loop picks any amount of work for the inner one. *)
let main n =
  let rounds = ref n and work = ref 0 in
  while !rounds > 0 || !work > 0 do
    if !work > 0 then decr work else (decr rounds; work := any_int ())
  done
