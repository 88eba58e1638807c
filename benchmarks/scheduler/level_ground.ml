(* A walk heads home to 0. An adversary may level the slope for any step. *)
let rec walk x =
  if x > 0 then begin
    reward 1.;
    let down = if choose () then 0.75 else 0.5 in
    walk (if flip down then x - 1 else x + 1)
  end

let main () = walk 1
