(* Raises an alarm if half of n requests fail. *)
let main n =
  let failed = ref 0 in
  for _i = 1 to n do if flip 0.1 then incr failed done;
  if 2 * !failed >= n then emit "alarm"
