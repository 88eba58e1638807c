(* A fair walk from i leaves a corridor of length n. An adversary may make any step a hesitant one. *)
let rec walk length x =
  if 0 < x && x < length then begin
    reward 1.;
    if choose () && flip 0.5 then walk length x else walk length (if flip 0.5 then x + 1 else x - 1)
  end

let main i n = walk n i
