(* What passes a filter and is then mapped is positive. *)
let main xs =
  let kept = List.filter (fun x -> x >= 0) xs in
  List.iter (fun y -> assert (y > 0)) (List.map (fun x -> 2 * x + 1) kept);
  assert (List.length kept <= List.length xs)
