(* A faulty twin of self_wrapping.ml. *)
let rec climb next x = if x >= 0 then next x else climb (climb next) (next x)

let main n = assert (climb (fun x -> x + 1) n > 1)
