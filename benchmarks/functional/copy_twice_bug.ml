(* A faulty twin of copy_twice.ml. *)
let rec copy x = if x <= 0 then 0 else 1 + copy (x - 1)
let compose f g x = f (g x)

let main n = if n >= -1 then assert (compose copy copy n = n)
