(* Merge sort. *)
let rec split = function
  | [] -> ([], [])
  | x :: rest -> let a, b = split rest in (x :: b, a)

let rec merge a b =
  match a, b with
  | [], rest | rest, [] -> rest
  | x :: xs, y :: ys -> if x <= y then x :: merge xs b else y :: merge a ys

let rec sort = function
  | ([] | [ _ ]) as short -> short
  | items -> let a, b = split items in merge (sort a) (sort b)

let main (items : int list) = sort items
