(* Buys n tickets, each in either of two lotteries, and is paid the sum of the prizes at the end. *)
let rec prizes left =
  if left <= 0 then 0
  else
    let prize = if choose () then (if flip 0.5 then 2 else 0) else if flip 0.25 then 6 else 0 in
    prize + prizes (left - 1)

let main n = reward (float (prizes n))
