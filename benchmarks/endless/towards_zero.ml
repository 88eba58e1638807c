(* Steps towards 0. *)
let rec settle x = if x <> 0 then settle (if x > 0 then x - 1 else x + 1)

let main x = settle x
