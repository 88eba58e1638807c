(* A mailbox as a list. Mail comes more often than it is read. *)
let rec run mail =
  if flip 0.75 then (emit "receive"; run (uniform_int 1 3 :: mail))
  else match mail with
    | [] -> emit "starve"; run []
    | _ :: rest -> emit "read"; run rest

let main () = run []
