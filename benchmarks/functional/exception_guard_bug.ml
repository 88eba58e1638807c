(* A faulty twin of exception_guard.ml. *)
exception Negative

let rec count_down n = if n < 0 then raise Negative else if n = 0 then 0 else 2 + count_down (n - 1)

let main n = try assert (count_down n = 2 * n) with Negative -> assert (n < -1)
