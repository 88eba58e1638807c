(* Each job of a queue is a random binary tree of tasks, which is walked by recursion. *)
let rec work () = if flip 0.25 then (emit "fork"; work (); work ()) else emit "task"

let rec slot jobs =
  if jobs = 0 then emit "empty";
  if flip 0.4 then slot (jobs + 1)
  else if jobs > 0 then (work (); slot (jobs - 1))
  else slot 0

let main backlog = slot backlog
