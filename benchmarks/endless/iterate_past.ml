(* A loop whose test and step are both closures, and which stops only if it hits the limit. *)
let rec until finished step x = if finished x then x else until finished step (step x)

let main limit = until (fun x -> x = limit) (fun x -> x + 2) 0
