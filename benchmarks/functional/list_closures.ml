(* Each closure in a list adds a positive amount. *)
let rec adders n = if n <= 0 then [] else (fun x -> x + n) :: adders (n - 1)

let main n x = assert (List.fold_right (fun f y -> f y) (adders n) x >= x)
