(* A triangle of items, each repeated until a coin shows heads. *)
let main n =
  for i = 1 to n do
    let left = ref i in
    while !left > 0 do
      reward 1.;
      if Random.bool () then decr left
    done
  done
