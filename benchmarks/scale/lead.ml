(* Two equal teams play an odd number of rounds, and the one that wins more takes the match. *)
let main rounds =
  let rec play left lead =
    if left = 0 then emit (if lead > 0 then "won" else "lost")
    else play (left - 1) (if flip 0.5 then lead + 1 else lead - 1)
  in
  play rounds 0
