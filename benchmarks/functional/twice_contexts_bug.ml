(* A faulty twin of twice_contexts.ml. *)
let twice f x = f (f x)
let negate f x = - (f x)

let main n =
  assert (twice twice succ n = n + 2);
  assert (twice negate abs n >= 0);
  if n > 0 then assert (twice (fun x -> 2 * x) n > n)
