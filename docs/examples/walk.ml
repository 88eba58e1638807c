let rec walk x =
  if x > 0 then begin
    reward 1.;
    walk (if flip (2. /. 3.) then x - 1 else x + 1)
  end

let main n = walk n
