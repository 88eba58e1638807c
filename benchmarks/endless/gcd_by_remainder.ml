(* Euclid's algorithm on any two integers. *)
let rec gcd a b = if b = 0 then a else gcd b (a mod b)

let main a b = gcd a b
