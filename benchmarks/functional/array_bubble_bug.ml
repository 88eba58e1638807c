(* A faulty twin of array_bubble.ml. *)
let make size i = assert (0 <= i && i < size); size - i
let set array i x = ignore (array i); fun j -> if j = i then x else array j

let rec sweep array i limit =
  if i >= limit then array
  else
    let here = array i in
    let next = array (i + 1) in
    sweep (if here > next then set (set array i next) (i + 1) here else array) (i + 1) limit

let rec sort array limit = if limit <= 1 then array else sort (sweep array 0 limit) (limit - 1)

let main size = if size > 0 then assert (sort (make size) size 0 >= 1)
