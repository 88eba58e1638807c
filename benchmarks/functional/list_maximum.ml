(* No element exceeds the maximum. *)
let main first rest =
  let top = List.fold_left max first rest in
  List.iter (fun (x : int) -> assert (x <= top)) (first :: rest)
