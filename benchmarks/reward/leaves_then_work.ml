(* Counts the leaves of a random tree, then runs a job with retries for each. *)
let rec leaves () = if flip (2. /. 3.) then 1 else (let left = leaves () in left + leaves ())

let main () =
  for _i = 1 to leaves () do
    reward 1.;
    while flip (1. /. 3.) do reward 1. done
  done
