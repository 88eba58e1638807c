(* Only the bounds that are refused, since the others make a choice. *)
let () = unary "int" (fun n -> M.int n) (fun () -> -below 3) see_int see_int
let () = unary "full_int" M.full_int (fun () -> -below 3) see_int see_int
