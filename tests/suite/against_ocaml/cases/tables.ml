(* OCaml visits the keys in another order, but the bindings of one key in the same. *)
let by_key pairs = List.stable_sort (fun (a, _) (b, _) -> order a b) pairs
let bindings table = by_key (List.of_seq (M.to_seq table))
let see_pairs see pairs = see_list (fun (k, v) -> see_int k; see v) (by_key pairs)
let see_table see table = see_int (M.length table); see_pairs see (bindings table)

let make_table make_key make () =
  let table = M.create 1 in
  for _ = 1 to 2 do
    M.add_seq table (List.to_seq (make_list (fun () -> let k = make_key () in k, make ()) ()));
    for _ = 1 to below 4 do M.remove table (make_key ()) done
  done;
  table

let visits name visit = unary name visit (make_table make_key make_any) (see_table see_int)
let sorted seq = List.sort compare (List.of_seq seq)
let () = visits "to_seq" bindings (see_pairs see_int)
let () = visits "to_seq_keys" (fun table -> sorted (M.to_seq_keys table)) (see_list see_int)
let () = visits "to_seq_values" (fun table -> sorted (M.to_seq_values table)) (see_list see_int)

