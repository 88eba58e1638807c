(* A faulty twin of lock_depth.ml. *)
let acquire held = held + 1
let release held = assert (held > 0); held - 1
let rec nested n held = if n <= 0 then held else release (nested (n - 1) (if n = 9 then held else acquire held))

let main n = assert (nested n 0 = 0)
