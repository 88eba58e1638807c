(* Sends n packets. For each, a jammer picks a noise level, and one damaged packet fails the transfer. *)
let rec send left =
  if left > 0 then
    if flip (float (choose_int 1 200) /. 10000.) then emit "fail" else send (left - 1)

let main n = send n
