(* Runs n tasks, each of which forks two more with probability 1/3. *)
let rec task () = reward 1.; if flip (1. /. 3.) then (task (); task ())

let main n = for _i = 1 to n do task () done
