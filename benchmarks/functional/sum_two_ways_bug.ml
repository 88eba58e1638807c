(* A faulty twin of sum_two_ways.ml. *)
let rec sum n = if n <= 0 then 0 else n + sum (n - 1)
let rec down n total = if n <= 0 then total else down (n - 1) (total + n)

let main n = assert (sum n = down n 1)
