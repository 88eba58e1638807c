(* Quicksort keeps the length. *)
let rec sort = function
  | [] -> []
  | (pivot : int) :: rest ->
    let low, high = List.partition (fun x -> x < pivot) rest in
    sort low @ pivot :: sort high

let main xs = assert (List.length (sort xs) = List.length xs)
