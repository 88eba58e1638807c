(* Repeated addition is multiplication. *)
let rec times a b = if b <= 0 then 0 else a + times a (b - 1)

let main a b = if b >= 0 then assert (times a b = a * b)
