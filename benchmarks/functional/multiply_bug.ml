(* A faulty twin of multiply.ml. *)
let rec times a b = if a <= 0 || b <= 0 then 0 else a + times a (b - 1)

let main n = assert (n < times n n)
