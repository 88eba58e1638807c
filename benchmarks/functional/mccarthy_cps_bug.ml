(* A faulty twin of mccarthy_cps.ml. *)
let rec mc x k = if x > 100 then k (x - 10) else mc (x + 11) (fun r -> mc r k)

let main n = mc n (fun r -> if n <= 102 then assert (r = 91))
