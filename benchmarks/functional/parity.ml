(* Two mutually recursive tests agree with the remainder. *)
let rec even n = n = 0 || odd (n - 1)
and odd n = n <> 0 && even (n - 1)

let main n = if n >= 0 then assert (even n = (n mod 2 = 0))
