(* A faulty twin of array_queens.ml. *)
let board size i = assert (0 <= i && i < size); 0
let set array i x = ignore (array i); fun j -> if j = i then x else array j

let rec is_safe queens row other =
  other >= row
  || (let gap = abs (queens other - queens row) in
      gap <> 0 && gap <> row - other && is_safe queens row (other + 1))

let rec place size queens row =
  let column = queens row + 1 in
  if column > size then (if row > 0 then place size (set queens row 0) (row - 1))
  else
    let queens = set queens row column in
    if not (is_safe queens row 0) || row = size then place size queens row
    else place size queens (row + 1)

let main size = if size > 0 then place size (board size) 0
