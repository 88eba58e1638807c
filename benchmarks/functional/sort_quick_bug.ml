(* A faulty twin of sort_quick.ml. *)
let rec sort = function
  | [] -> []
  | (pivot : int) :: rest ->
    let low, high = List.partition (fun x -> x < pivot) rest in
    sort low @ sort high

let main xs = assert (List.length (sort xs) = List.length xs)
