let make_t () = M.of_list (make_list make_float ())
let see_t a = see_list see_float (M.to_list a)
let by_size a b = see_float a; see_float b; compare (abs_float a) (abs_float b)
let sorts name sort = unary name (fun a -> sort by_size a; a) make_t see_t see_t
let () = sorts "sort" M.sort
let () = sorts "stable_sort" M.stable_sort
let () = sorts "fast_sort" M.fast_sort
let () = unary "create" (fun n -> M.length (M.create n)) make_int see_int see_int

let () = once "unsafe_get unsafe_set" (fun () ->
  let a = M.make 2 0. in
  M.unsafe_set a 1 5.; see_float (M.unsafe_get a 1))
