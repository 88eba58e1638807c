(* One function is used at three types and with three closures. *)
let twice f x = f (f x)
let negate f x = - (f x)

let main n =
  assert (twice twice succ n = n + 4);
  assert (twice negate abs n >= 0);
  if n > 0 then assert (twice (fun x -> 2 * x) n > n)
