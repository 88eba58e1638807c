(* The integer square root, by trying each number in turn. *)
let rec root n r = if (r + 1) * (r + 1) <= n then root n (r + 1) else r

let main n = root n 0
