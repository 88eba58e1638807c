(* A lock that counts is released as often as it is taken. *)
let acquire held = held + 1
let release held = assert (held > 0); held - 1
let rec nested n held = if n <= 0 then held else release (nested (n - 1) (acquire held))

let main n = assert (nested n 0 = 0)
