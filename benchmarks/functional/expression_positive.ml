(* An expression of absolute values and sums is not negative. *)
type expr = Number of int | Add of expr * expr | Choice of bool * expr * expr

let rec absolute = function
  | Number n -> Number (abs n)
  | Add (a, b) -> Add (absolute a, absolute b)
  | Choice (test, a, b) -> Choice (test, absolute a, absolute b)

let rec eval = function
  | Number n -> n
  | Add (a, b) -> eval a + eval b
  | Choice (test, a, b) -> eval (if test then a else b)

let main e = assert (eval (absolute e) >= 0)
