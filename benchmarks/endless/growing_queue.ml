(* Replaces the first job by two while it is positive. *)
let rec drain = function
  | [] -> ()
  | job :: rest -> if job > 0 then drain ((job + 1) :: job :: rest) else drain rest

let main (jobs : int list) = drain jobs
