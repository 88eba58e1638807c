(* Splitting a non-empty list into rising runs gives a first run. *)
let rec runs = function
  | [] -> []
  | [x] -> [[x]]
  | x :: (y :: _ as rest) ->
    match runs rest with
    | [] -> assert false
    | run :: others -> if x <= y then (x :: run) :: others else [x] :: run :: others

let main (xs : int list) = List.iter (fun run -> ignore (List.hd run)) (runs xs)
