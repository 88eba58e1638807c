(* McCarthy's function with continuations is 91 up to 101. *)
let rec mc x k = if x > 100 then k (x - 10) else mc (x + 11) (fun r -> mc r k)

let main n = mc n (fun r -> if n <= 101 then assert (r = 91))
