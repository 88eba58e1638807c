(* A fair walk between two walls, paying 1 a step. *)
let rec walk goal x =
  if 0 < x && x < goal then begin
    reward 1.;
    walk goal (if flip 0.5 then x + 1 else x - 1)
  end

let main i n = walk n i
