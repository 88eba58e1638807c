let make_stack make () = M.of_seq (List.to_seq (make_list make ()))
let see_stack see s = see_int (M.length s); M.iter see s
