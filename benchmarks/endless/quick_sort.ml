(* Quicksort with the library's filter. *)
let rec sort = function
  | [] -> []
  | pivot :: rest ->
    sort (List.filter (fun x -> x < pivot) rest) @ (pivot :: sort (List.filter (fun x -> x >= pivot) rest))

let main (items : int list) = sort items
