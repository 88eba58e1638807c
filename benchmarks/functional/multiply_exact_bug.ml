(* A faulty twin of multiply_exact.ml. *)
let rec times a b = if b <= 0 then 0 else a + times a (b - 1)

let main a b = if b >= -1 then assert (times a b = a * b)
