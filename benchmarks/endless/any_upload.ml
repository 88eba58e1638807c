(* Uploads files of any size, one block at a time, over a link that loses half of them. *)
let rec send blocks =
  if blocks > 0 then
    if flip 0.5 then (emit "lost"; send blocks) else (emit "sent"; send (blocks - 1))

let main () =
  while true do
    emit "open";
    send (any_int ());
    emit "close"
  done
