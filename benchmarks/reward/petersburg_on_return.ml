(* The pot doubles at every head. *)
let rec pot () = if flip 0.5 then 2 * pot () else 2

let main () = reward (float_of_int (pot ()))
