let make_template () =
  make_text ["$a"; "$b_1"; "${x y}"; "$(p(q))"; "$"; "\\"; "\\$"; " "; "-"; "${"; "z"] ()

let () = case "add_substitute" (fun () ->
  let b = M.create 0 in
  let template = make_template () in
  see_string template;
  outcome see_unit (fun () -> M.add_substitute b (fun name -> "<" ^ name ^ ">") template);
  see_buffer b)
