(* Merge sort keeps the length. *)
let rec split = function
  | x :: y :: rest -> let xs, ys = split rest in (x :: xs, y :: ys)
  | short -> (short, [])

let rec merge (xs : int list) ys =
  match xs, ys with
  | [], rest | rest, [] -> rest
  | x :: xs', y :: ys' -> if x <= y then x :: merge xs' ys else y :: merge xs ys'

let rec sort = function
  | ([] | [_]) as short -> short
  | xs -> let left, right = split xs in merge (sort left) (sort right)

let main xs = assert (List.length (sort xs) = List.length xs)
