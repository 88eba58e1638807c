(* A worker may quit on any day. Wages of 5 are paid on the last day of each five-day week. *)
let rec work day days =
  if day < days && choose () then begin
    if day mod 5 = 4 then reward 5.;
    work (day + 1) days
  end

let main days = work 0 days
