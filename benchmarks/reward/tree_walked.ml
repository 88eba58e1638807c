(* Builds a random tree, then walks it. *)
type tree = Leaf | Node of tree * tree

let rec build () =
  if flip (1. /. 3.) then (let left = build () in Node (left, build ())) else Leaf

let rec walk = function
  | Leaf -> ()
  | Node (left, right) -> reward 2.; walk left; walk right

let main () = walk (build ())
