(* Some elements have come and gone. *)
let make_queue make () =
  let q = M.create () in
  for _ = 1 to 2 do
    List.iter (fun x -> M.add x q) (make_list make ());
    for _ = 1 to below 4 do ignore (M.take_opt q) done
  done;
  q

let see_queue see q = see_int (M.length q); M.iter see q

let () = once "grows_and_shrinks" (fun () ->
  let q = M.create () in
  for i = 1 to 600 do
    if below 10 < (if i / 150 mod 2 = 0 then 8 else 2) then M.add i q
    else see_option see_int (M.take_opt q)
  done)

let () = case "grows_while_visited" (fun () ->
  let q = make_queue make_any () in
  M.iter (fun x -> see_int x; if below 3 = 0 then M.add (x + 100) q) q)
