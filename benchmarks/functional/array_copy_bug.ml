(* A faulty twin of array_copy.ml. *)
let make size cell = (size, fun i -> assert (0 <= i && i < size); cell i)
let get (_, cells) i = cells i
let set (size, cells) i x = ignore (cells i); (size, fun j -> if j = i then x else cells j)

let rec blit source target i =
  if i >= fst source then target else blit source (set target i (get source i)) (i + 1)

let main size room i =
  if size <= room + 1 then
    let copy = blit (make size (fun i -> i + 3)) (make room (fun _ -> 0)) 0 in
    if 0 <= i && i < size then assert (get copy i = i + 3)
