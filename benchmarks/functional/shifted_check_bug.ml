(* A faulty twin of shifted_check.ml. *)
let shifted f x = f (x + 2)
let rec pass f x = if choose () then pass (shifted f) (x - 1) else f x
let expect wanted got = assert (wanted = got)

let main n = pass (expect n) n
