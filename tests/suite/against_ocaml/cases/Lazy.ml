let make_lazy make () =
  if below 3 = 0 then M.from_val (make ())
  else M.from_fun (fun () -> note "forced"; if below 4 = 0 then raise Exit; make ())

(* Forces half of the values. *)
let see_lazy see l = see_bool (M.is_val l); if make_bool () then outcome see (fun () -> M.force l)

let () = once "forces_itself" (fun () ->
  let self = ref (M.from_val 0) in
  self := lazy (1 + M.force !self);
  outcome see_int (fun () -> M.force !self);
  outcome see_int (fun () -> M.force !self))
