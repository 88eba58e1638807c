(* Two thunks that are wrapped alike stay equal. *)
let constant x () = x
let bump thunk () = thunk () + 1

let rec compare_later left right =
  if read_int () > 0 then compare_later (bump left) (bump right) else assert (left () = right ())

let main n = compare_later (constant n) (constant n)
