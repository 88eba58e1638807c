(* A faulty twin of mccarthy.ml. *)
let rec mc x = if x > 100 then x - 10 else mc (mc (x + 11))

let main n = if n <= 102 then assert (mc n = 91)
