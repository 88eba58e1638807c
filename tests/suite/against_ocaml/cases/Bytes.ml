(* OCaml leaves new bytes open. *)
let () = unary "create" (fun n -> M.length (M.create n)) make_int see_int see_int

let () = case "extend" (fun () ->
  let b = make_bytes () in
  let left = below 9 - 6 in
  let right = below 9 - 6 in
  outcome see_bytes (fun () ->
    let longer = M.extend b left right in
    see_int (M.length longer);
    Bytes.sub longer (max left 0) (M.length longer - max left 0 - max right 0)))

let () = once "unsafe_get unsafe_set unsafe_fill unsafe_blit unsafe_blit_string" (fun () ->
  let b = M.of_string "abcdefgh" in
  M.unsafe_set b 0 (M.unsafe_get b 7);
  M.unsafe_fill b 1 2 'x';
  M.unsafe_blit b 0 b 2 3;
  M.unsafe_blit_string "012" 1 b 6 2;
  see_bytes b)

let () = once "written_while_visited" (fun () ->
  let b = M.of_string "abc" in
  Bytes.iter (fun c -> see_char c; M.set b 2 'z') b)

let make_word () = M.of_string (make_text ["a"; "b"; ""] ())
let affix name test = binary name test make_word make_word see_bytes see_bytes see_bool
let () = affix "starts_with" (fun prefix b -> M.starts_with ~prefix b)
let () = affix "ends_with" (fun suffix b -> M.ends_with ~suffix b)
let () = binary "as_values" compare make_word make_word see_bytes see_bytes see_int
