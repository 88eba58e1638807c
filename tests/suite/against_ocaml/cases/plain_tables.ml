let () = visits "fold" (fun table ->
  M.fold (fun k v all -> (k, v) :: all) table []) (see_pairs see_int)

let () = visits "iter" (fun table ->
  let all = ref [] in
  M.iter (fun k v -> all := (k, v) :: !all) table;
  !all) (see_pairs see_int)

let () = visits "filter_map_inplace" (fun table ->
  M.filter_map_inplace (fun k v -> if v mod 3 = 0 then None else Some (k + v)) table;
  table) (see_table see_int)

let () = once "grows_and_shrinks" (fun () ->
  let table = M.create 1 in
  for i = 1 to 900 do
    let key = below 40 in
    if below 10 >= (if i / 150 mod 2 = 0 then 8 else 1) then M.remove table key
    else if make_bool () then M.add table key i
    else M.replace table key i;
    see_int (M.length table);
    see_list see_int (M.find_all table key)
  done)
