(* A walk on all the integers, which says when it is at the origin. *)
let rec walk p x =
  emit (if x = 0 then "origin" else "away");
  walk p (if flip p then x + 1 else x - 1)

let main p start = walk p start
