let () = unary "int" (fun n -> M.int n) (fun () -> below 3 - 1) see_int see_int
let () = unary "full_int" M.full_int (fun () -> below 3 - 1) see_int see_int
