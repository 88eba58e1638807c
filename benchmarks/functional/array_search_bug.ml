(* A faulty twin of array_search.ml. *)
let checked size i = assert (0 <= i && i < size); read_int ()

let rec search key array low high =
  if low > high then -1
  else
    let middle = low + (high - low) / 2 in
    let found = array middle in
    if found = key then middle
    else if found < key then search key array (middle + 1) high
    else search key array low (middle - 1)

let main size key = if size >= 0 then assert (search key (checked size) 0 size < size)
