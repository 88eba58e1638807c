let () = visits "fold" (fun table ->
  M.fold ~f:(fun ~key ~data all -> (key, data) :: all) table ~init:[]) (see_pairs see_int)

let () = visits "iter" (fun table ->
  let all = ref [] in
  M.iter ~f:(fun ~key ~data -> all := (key, data) :: !all) table;
  !all) (see_pairs see_int)

let () = visits "filter_map_inplace" (fun table ->
  M.filter_map_inplace ~f:(fun ~key ~data -> if data < 3 then None else Some (key + data)) table;
  table) (see_table see_int)
