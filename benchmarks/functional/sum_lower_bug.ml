(* A faulty twin of sum_lower.ml. *)
let rec sum n = if n <= 0 then 0 else n + sum (n - 1)

let main n = assert (sum n >= 3 * n - 2)
