(* A faulty twin of encoded_list.ml. *)
let nil = (0, fun _ -> assert false)
let cons x (length, at) = (length + 1, fun i -> if i = 0 then x else at (i - 1))
let rec make n = if n <= 0 then nil else cons n (make (n - 1))
let append xs ys = (fst xs + fst ys, fun i -> if i < fst xs then snd xs i else snd ys (i - fst xs + 1))

let rec for_all test (length, at) =
  length = 0 || (test (at 0) && for_all test (length - 1, fun i -> at (i + 1)))

let main n m = assert (for_all (fun x -> x > 0) (append (make n) (make m)))
