(* Only the bounds that are refused, since the others make a choice. *)
let refused () = -below 3
let () = unary "make int" (M.int (M.make [|1|])) refused see_int see_int
let () = unary "make_self_init full_int" (M.full_int (M.make_self_init ())) refused see_int see_int
