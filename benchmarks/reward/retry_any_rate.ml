(* Sends n messages, repeating each until it gets through. *)
let main n p =
  for _i = 1 to n do
    reward 1.;
    while not (flip p) do reward 1. done
  done
