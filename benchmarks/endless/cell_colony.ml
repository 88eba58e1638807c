(* One cell at a time either dies or splits in three. An empty dish stays empty. *)
let rec grow cells =
  if cells = 0 then (emit "empty"; grow 0)
  else if flip 0.5 then (emit "split"; grow (cells + 2))
  else (emit "die"; grow (cells - 1))

let main () = grow 3
