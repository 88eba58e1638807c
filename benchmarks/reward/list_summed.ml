(* Collects dice until a coin says stop, and earns their sum. *)
let rec collect dice = if flip 0.2 then dice else collect (uniform_int 1 6 :: dice)

let main () = reward (float_of_int (List.fold_left ( + ) 0 (collect [])))
