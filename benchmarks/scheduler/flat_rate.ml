(* Ships n parcels. The sender sees each one's weight, and then pays by weight or a flat 2. *)
let rec ship left =
  if left > 0 then begin
    let weight = uniform_int 1 3 in
    reward (if choose () then float weight else 2.);
    ship (left - 1)
  end

let main n = ship n
