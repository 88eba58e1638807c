(* The height of a treap of four keys with small random priorities. *)
module type ORDERED = sig type t val compare : t -> t -> int end

module type SET = sig
  type elt
  type t
  val empty : t
  val add : elt -> t -> t
  val height : t -> int
end

module Treap (O : ORDERED) : SET with type elt := O.t = struct
  type t = E | N of t * O.t * int * t

  let empty = E

  let rec split x = function
    | E -> (E, E)
    | N (l, y, p, r) ->
      if O.compare x y < 0 then let a, b = split x l in (a, N (b, y, p, r))
      else let a, b = split x r in (N (l, y, p, a), b)

  let add x t =
    let p = Random.int 4 in
    let rec go = function
      | N (l, y, q, r) when q >= p -> if O.compare x y < 0 then N (go l, y, q, r) else N (l, y, q, go r)
      | t -> let l, r = split x t in N (l, x, p, r)
    in
    go t

  let rec height = function E -> 0 | N (l, _, _, r) -> 1 + Int.max (height l) (height r)
end

module T = Treap (Char)

let main () = reward (float T.(height (List.fold_right add [ 'a'; 'b'; 'c'; 'd' ] empty)))
