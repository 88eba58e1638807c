(* One thread raises a counter until the other clears a flag, and then counts it down. *)
let main n =
  let x = ref n and rising = ref true in
  while !rising || !x > 0 do
    if choose () then (emit "counter"; if !rising then incr x else decr x)
    else (emit "stopper"; rising := false)
  done
