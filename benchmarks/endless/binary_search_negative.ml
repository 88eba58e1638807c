(* Binary search over any interval, against an opponent who answers each comparison as it likes. *)
let rec search low high =
  if low < high then begin
    let middle = (low + high) / 2 in
    if choose () then search (middle + 1) high else search low middle
  end

let main low high = search low high
