(* Counts failures on the way back from the recursion, and earns the square of the count. *)
let rec failures () = if flip 0.25 then 0 else 1 + failures ()

let main () =
  let count = failures () in
  reward (float_of_int (count * count))
