(* A queue that shrinks twice as often as it grows, with a cost for each waiting job. *)
let rec serve jobs =
  if jobs > 0 then begin
    reward (float_of_int jobs);
    serve (if flip (1. /. 3.) then jobs + 1 else jobs - 1)
  end

let main () = serve 2
