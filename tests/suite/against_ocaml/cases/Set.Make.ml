let make_t () =
  let xs = make_list make_elt () in
  let s = if make_bool () then M.of_list xs else M.of_seq (List.to_seq xs) in
  List.fold_left (fun s x -> if below 5 = 0 then M.remove x s else s) s xs

(* A node comes before its children, so this shows the tree's shape. *)
let see_t s = note "{"; ignore (M.for_all (fun x -> see_elt x; true) s); note "}"

let () = unary "maps_in_order" (fun s -> M.map (fun x -> 2 * x + 4) s) make_t see_t see_t
let () = unary "maps_to_itself" (fun s -> M.map (fun x -> x) s) make_t see_t see_t
let () = unary "equals_itself" (fun s -> M.equal s (M.of_list (M.elements s))) make_t see_t see_bool
