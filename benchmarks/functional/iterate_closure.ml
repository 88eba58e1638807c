(* A closure built from n compositions adds n. *)
let compose f g x = f (g x)
let rec iterate n f = if n <= 0 then fun x -> x else compose f (iterate (n - 1) f)

let main n x = if n >= 0 then assert (iterate n succ x = x + n)
