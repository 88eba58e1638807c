(* A faulty twin of list_closures.ml. *)
let rec adders n = if n < -1 then [] else (fun x -> x + n) :: adders (n - 1)

let main n x = assert (List.fold_right (fun f y -> f y) (adders n) x >= x)
