let make_t make () =
  let keys = make_list make_key () in
  let m = M.of_seq (List.to_seq (List.map (fun key -> 2 * (key / 2), make ()) keys)) in
  List.fold_left (fun m key -> if below 5 = 0 then M.remove key m else m) m keys

(* A node comes before its children, so this shows the tree's shape. *)
let see_t see m = note "{"; ignore (M.for_all (fun k v -> see_key k; see v; true) m); note "}"

(* OCaml may keep the old key where the new one is equal and the value is the same. *)
let make_key () = 2 * (make_key () / 2)

let () = once "takes_the_new_key" (fun () ->
  see_t see_int (M.of_seq (List.to_seq [2, 0; 3, 1])))
