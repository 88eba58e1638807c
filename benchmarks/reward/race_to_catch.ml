(* A tortoise with a lead takes one step a round. Half the time the hare jumps up to 10. *)
let main lead =
  let tortoise = ref lead and hare = ref 0 in
  while !hare <= !tortoise do
    reward 1.;
    incr tortoise;
    if flip 0.5 then hare := !hare + uniform_int 0 10
  done
