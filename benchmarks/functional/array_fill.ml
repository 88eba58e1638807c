(* Filling an array, which is a function, sets every cell. *)
let make size i = assert (0 <= i && i < size); 0
let set array i x j = if j = i then x else array j
let rec fill i size array = if i >= size then array else fill (i + 1) size (set array i 7)

let main size i =
  let filled = fill 0 size (make size) in
  if 0 <= i && i < size then assert (filled i = 7)
