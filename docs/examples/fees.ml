let rec work left paid =
  if left <= 0 then paid
  else work (left - 1) (paid + if choose () then 2 else 3)

let main n = if work n 0 < 2 * n then emit "cheap"
