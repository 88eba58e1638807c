(* A faulty twin of list_maximum.ml. *)
let main first rest =
  let top = List.fold_left max first rest in
  List.iter (fun (x : int) -> assert (x < top)) (first :: rest)
