(* Lends the connections of a pool to jobs, any of which may fail. *)
exception Failed

let main size =
  let free = ref size in
  let with_connection job =
    if !free = 0 then emit "starved"
    else begin
      decr free;
      job ();
      incr free
    end
  in
  while choose () do
    try with_connection (fun () -> if choose () then raise Failed else emit "done")
    with Failed -> emit "failed"
  done
