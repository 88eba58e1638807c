(* A server that never stops. Each request takes some number of retries. *)
let rec retry left = if left <> 0 then (emit "retry"; retry (left - 1))

let main () =
  while true do
    emit "request";
    retry (abs (any_int ()));
    emit "grant"
  done
