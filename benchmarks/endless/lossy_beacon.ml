(* A beacon whose signals get through with some chance. *)
let main p =
  while true do
    emit (if flip p then "heard" else "missed")
  done
