(* A faulty twin of list_fold_divide.ml. *)
let rec positive () = let x = read_int () in if x >= 0 then x else positive ()
let rec make n = if n <= 0 then [] else (let x = positive () in x :: make (n - 1))

let main n start = List.fold_left ( / ) start (make n)
