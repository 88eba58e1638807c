(* Fibonacci numbers keep up with their index. *)
let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)

let main n = assert (fib n >= n - 1)
