(* A faulty twin of list_nth.ml. *)
let rec countdown n = if n <= 0 then [] else n :: countdown (n - 1)
let rec nth xs i = match xs with [] -> assert false | x :: rest -> if i = 0 then x else nth rest (i - 1)

let main n i = if 0 <= i && i <= n then assert (nth (countdown n) i = n - i)
