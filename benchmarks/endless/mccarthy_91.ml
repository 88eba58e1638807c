(* McCarthy's function, which calls itself on its own result. *)
let rec f n = if n > 100 then n - 10 else f (f (n + 11))

let main n = f n
