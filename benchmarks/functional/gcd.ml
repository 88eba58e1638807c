(* A greatest common divisor is positive and no larger than either number. *)
let rec gcd a b = if b = 0 then a else gcd b (a mod b)

let main a b =
  if a > 0 && b > 0 then
    let d = gcd a b in
    assert (0 < d && d <= b)
