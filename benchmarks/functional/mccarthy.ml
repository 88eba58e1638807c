(* McCarthy's function is 91 up to 101. *)
let rec mc x = if x > 100 then x - 10 else mc (mc (x + 11))

let main n = if n <= 101 then assert (mc n = 91)
