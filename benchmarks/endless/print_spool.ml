(* A spool with no limit. In each slot a job may arrive, and the printer may finish one. *)
let main backlog =
  let jobs = ref backlog in
  while true do
    if flip 0.4 then (emit "submit"; incr jobs);
    if !jobs > 0 && flip 0.5 then (emit "print"; decr jobs);
    if !jobs = 0 then emit "idle"
  done
