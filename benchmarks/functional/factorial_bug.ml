(* A faulty twin of factorial.ml. *)
let rec fact n = if n <= 0 then 1 else n * fact (n - 1)

let main n = assert (fact n > n)
