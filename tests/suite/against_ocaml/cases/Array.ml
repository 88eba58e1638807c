(* OCaml leaves the elements open. *)
let () = unary "create_float" (fun n -> M.length (M.create_float n)) make_int see_int see_int
let () = unary "make_float" (fun n -> M.length (M.make_float n)) make_int see_int see_int

let () = once "unsafe_get unsafe_set" (fun () ->
  let a = [|1; 2|] in
  M.unsafe_set a 1 5; see_int (M.unsafe_get a 1))

let () = once "within_one_array" (fun () ->
  let a = [|1; 2; 3; 4; 5|] in
  Array.blit a 0 a 1 3; see_array see_int a;
  Array.blit a 2 a 0 3; see_array see_int a)
