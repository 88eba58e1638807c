(* A loop whose test and step are both closures. *)
let rec until finished step x = if finished x then x else until finished step (step x)

let main limit stride = until (fun x -> x >= limit) (fun x -> x + stride) 0
