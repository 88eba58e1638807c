(* Inserting positive keys leaves a tree of positive keys. *)
type tree = Leaf | Node of tree * int * tree

let rec insert key = function
  | Leaf -> Node (Leaf, key, Leaf)
  | Node (l, x, r) -> if key < x then Node (insert key l, x, r) else Node (l, x, insert key r)

let rec iter f = function Leaf -> () | Node (l, x, r) -> iter f l; f x; iter f r

let main keys =
  let add tree key = if key > 0 then insert key tree else tree in
  iter (fun key -> assert (key > 0)) (List.fold_left add Leaf keys)
