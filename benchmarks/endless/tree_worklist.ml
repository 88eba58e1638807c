(* Visits a tree with a stack of its own. *)
type tree = Leaf | Node of tree * int * tree

let rec visit = function
  | [] -> ()
  | Leaf :: rest -> visit rest
  | Node (left, _, right) :: rest -> emit "node"; visit (left :: right :: rest)

let main tree = visit [ tree ]
