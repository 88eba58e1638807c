(* Quicksort on the sizes alone. *)
let rec sort n =
  if n > 1 then begin
    reward (float_of_int (n - 1));
    let below = Random.int n in
    sort below;
    sort (n - 1 - below)
  end

let main n = sort n
