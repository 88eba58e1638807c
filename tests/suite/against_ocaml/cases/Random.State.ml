let small () = below 3 - 1
let () = unary "make int" (M.int (M.make [|1|])) small see_int see_int
let () = unary "make_self_init full_int" (M.full_int (M.make_self_init ())) small see_int see_int
