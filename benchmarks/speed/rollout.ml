(* A server behind a flaky link is upgraded in stages, and then rotates its keys for ever. Until the
   upgrade is done, a request to a full queue may wedge it. The link may be cut for good. *)
let capacity = 49

let rec offline () = emit "down"; offline ()
let rec wedged () = emit "up"; emit "request"; wedged ()

let main stages =
  let rec serve stage queue =
    match uniform_int 1 10 with
    | 1 | 2 | 3 ->
      emit "request";
      if queue < capacity then serve stage (queue + 1)
      else if stage < stages && flip 0.01 then wedged ()
      else serve stage queue
    | 4 | 5 | 6 ->
      if queue > 0 then (emit "grant"; serve stage (queue - 1)) else serve stage queue
    | 7 -> emit "down"; reconnect stage queue
    | _ -> serve (if stage + 1 = 2 * stages then stages else stage + 1) queue
  and reconnect stage queue =
    if flip 0.5 then (emit "up"; serve stage queue)
    else if stage < stages && flip 0.0001 then offline ()
    else (emit "down"; reconnect stage queue)
  in
  serve 0 0
