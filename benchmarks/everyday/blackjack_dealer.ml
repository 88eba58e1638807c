(* The dealer draws from an endless shoe, and stands on 17. *)
type rank = [ `Ace | `Face | `Pip of int ]

let draw () : rank =
  match 1 + Random.int 13 with 1 -> `Ace | n when n > 10 -> `Face | n -> `Pip n

let points = function `Ace -> 1 | `Face -> 10 | `Pip n -> n

let score hand =
  let hard = List.fold_left (fun sum card -> sum + points card) 0 hand in
  if List.mem `Ace hand && hard <= 11 then hard + 10 else hard

let rec play hand =
  match score hand with
  | s when s > 21 -> emit "bust"
  | s when s >= 17 -> Printf.ksprintf emit "stand_%d" s
  | _ -> play (List.sort compare (draw () :: hand))

let main () = play [ `Pip 6 ]
