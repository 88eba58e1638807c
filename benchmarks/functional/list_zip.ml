(* Unzipping gives lists that can be zipped again. *)
let rec zip xs ys =
  match xs, ys with
  | [], [] -> []
  | x :: xs, y :: ys -> (x, y) :: zip xs ys
  | _ -> assert false

let rec unzip = function
  | [] -> ([], [])
  | (x, y) :: rest -> let xs, ys = unzip rest in (x :: xs, y :: ys)

let main (pairs : (int * int) list) =
  let left, right = unzip pairs in
  assert (List.length (zip left right) = List.length pairs)
