(* Hands each request to one of two workers, whose backend fails one time in ten. *)
let main () =
  let idle = ref 2 in
  while true do
    emit "request";
    while !idle = 0 do emit "wait" done;
    decr idle;
    incr idle; emit (if flip 0.9 then "reply" else "error")
  done
