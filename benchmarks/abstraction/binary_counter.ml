(* A binary counter, least bit first, counts the heads among n tosses. Each head is then paid out. *)
let rec increment = function
  | [] -> [ true ]
  | false :: rest -> true :: rest
  | true :: rest -> false :: increment rest

let rec value = function
  | [] -> 0
  | bit :: rest -> (if bit then 1 else 0) + (2 * value rest)

let rec toss n counter =
  if n <= 0 then counter
  else toss (n - 1) (if flip 0.5 then increment counter else counter)

let main n = reward (float_of_int (value (toss n [])))
