(* Euclid's algorithm, with a check for 0 and none for the sign. *)
let rec gcd a b =
  if a = 0 then b else if b = 0 || a = b then a else if a > b then gcd (a - b) b else gcd a (b - a)

let main a b = gcd a b
