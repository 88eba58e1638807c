(* OCaml leaves the bytes open. *)
let () = unary "create" (fun n -> Bytes.length (M.create n)) make_int see_int see_int

let () = once "unsafe_get unsafe_set" (fun () ->
  let b = Bytes.of_string "ab" in
  M.unsafe_set b 1 (M.unsafe_get "xy" 1); see_bytes b)

let make_word () = make_text ["a"; "b"; ""] ()
let affix name test = binary name test make_word make_word see_string see_string see_bool
let () = affix "starts_with" (fun prefix s -> M.starts_with ~prefix s)
let () = affix "ends_with" (fun suffix s -> M.ends_with ~suffix s)

let () = once "unsafe_fill unsafe_blit" (fun () ->
  let b = Bytes.of_string "abcdef" in
  M.unsafe_fill b 1 2 'x';
  M.unsafe_blit "012" 1 b 4 2;
  see_bytes b)
