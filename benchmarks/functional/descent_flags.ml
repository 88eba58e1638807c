(* Flags that record an earlier call show that the argument descends, as in a check for termination. *)
let rec walk seen before n k =
  if seen then assert (before > n && before >= 0);
  let seen, before = if read_int () > 0 then (true, n) else (seen, before) in
  if n < 2 then k seen before 1
  else walk seen before (n - 1) (fun _ _ a -> walk seen before (n - 2) (fun s b c -> k s b (a + c)))

let main () = walk false 0 (read_int ()) (fun _ _ _ -> ())
