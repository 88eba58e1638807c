(* Filters a list of n items at random, and pays for those that are left. *)
let main n =
  List.init n (fun i -> i)
  |> List.filter (fun _ -> flip 0.25)
  |> List.iter (fun _ -> reward 2.)
