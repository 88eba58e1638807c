(* Tosses a coin until the player gets bored. *)
let main () =
  while flip 0.999 do
    emit (if flip 0.5 then "h" else "t")
  done
