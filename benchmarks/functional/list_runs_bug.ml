(* A faulty twin of list_runs.ml. *)
let rec runs = function
  | [] -> []
  | [_] -> []
  | x :: (y :: _ as rest) ->
    match runs rest with
    | [] -> assert false
    | run :: others -> if x <= y then (x :: run) :: others else [x] :: run :: others

let main (xs : int list) = List.iter (fun run -> ignore (List.hd run)) (runs xs)
