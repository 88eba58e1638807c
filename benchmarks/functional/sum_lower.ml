(* The sum up to n is at least 3n - 3. *)
let rec sum n = if n <= 0 then 0 else n + sum (n - 1)

let main n = assert (sum n >= 3 * n - 3)
