(* Lends the connections of a pool to jobs, and takes one back also when its job fails. *)
exception Failed

let main size =
  let free = ref size in
  let with_connection job =
    if !free = 0 then emit "starved"
    else begin
      decr free;
      (try job () with error -> incr free; raise error);
      incr free
    end
  in
  while choose () do
    try with_connection (fun () -> if choose () then raise Failed else emit "done")
    with Failed -> emit "failed"
  done
