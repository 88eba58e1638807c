(* A file is read only while open, whichever way a flag falls. *)
type state = Fresh | Open | Closed

let open_file state = assert (state = Fresh); Open
let read state = assert (state = Open); state
let close state = assert (state = Open); Closed
let rec times n action state = if n <= 0 then state else times (n - 1) action (action state)

let main flag n =
  let wanted = flag > 0 in
  let state = if wanted then open_file Fresh else Fresh in
  let state = times n (fun state -> if flag > 0 then read state else state) state in
  assert ((if wanted then close state else state) <> Open)
