(* The maximum of a falling array is its first cell. *)
let falling size i = size - i

let rec largest i size array best =
  if i >= size then best else largest (i + 1) size array (max best (array i))

let main size = if size > 0 then assert (largest 0 size (falling size) (-1) = size)
