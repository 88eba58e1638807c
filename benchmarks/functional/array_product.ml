(* A dot product reads both arrays within their bounds. *)
let checked size i = assert (0 <= i && i < size); i
let rec fold_up f i limit total = if i >= limit then total else fold_up f (i + 1) limit (f total i)
let dot size left right = fold_up (fun total i -> total + left i * right i) 0 size 0

let main n m = if n <= m then assert (dot n (checked n) (checked m) >= 0)
