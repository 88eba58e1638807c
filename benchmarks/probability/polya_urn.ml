(* Polya's urn: each drawn ball goes back with one more of its colour. *)
let rec draw red blue n =
  let is_red = Random.int (red + blue) < red in
  if n = 0 then emit (if is_red then "red" else "blue")
  else if is_red then draw (red + 1) blue (n - 1)
  else draw red (blue + 1) (n - 1)

let main r b n = draw r b n
