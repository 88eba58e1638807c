(* A faulty twin of tree_height.ml. *)
type tree = Leaf | Node of tree * int * tree

let rec size = function Leaf -> 0 | Node (l, _, r) -> size l + 1 + size r
let rec height = function Leaf -> 0 | Node (l, _, r) -> 1 + max (height l) (height r)
let rec mirror = function Leaf -> Leaf | Node (l, x, r) -> Node (mirror r, x, mirror l)

let main t = assert (height t < size t && height (mirror t) = height t)
