(* Hands each request to one of two workers, whose backend fails one time in ten. *)
let main () =
  let idle = ref 2 in
  while true do
    emit "request";
    while !idle = 0 do emit "wait" done;
    decr idle;
    if flip 0.9 then (incr idle; emit "reply") else emit "error"
  done
