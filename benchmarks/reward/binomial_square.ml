(* Counts heads in n tosses on the way back, and earns the square. *)
let rec heads n = if n <= 0 then 0 else (let rest = heads (n - 1) in if flip 0.5 then rest + 1 else rest)

let main n = let count = heads n in reward (float_of_int (count * count))
