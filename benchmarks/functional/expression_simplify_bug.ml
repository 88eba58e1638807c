(* A faulty twin of expression_simplify.ml. *)
type expr = Number of int | Add of expr * expr | Neg of expr

let rec eval = function Number n -> n | Add (a, b) -> eval a + eval b | Neg a -> - (eval a)

let rec simplify = function
  | Number n -> Number n
  | Add (Number 0, b) -> simplify b
  | Add (a, b) -> Add (simplify a, simplify b)
  | Neg a ->
    match simplify a with
    | Neg e -> Neg e
    | Number n -> Number (-n)
    | e -> Neg e

let main e = assert (eval (simplify e) = eval e)
