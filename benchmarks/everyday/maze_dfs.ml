(* A random depth-first maze on a small grid, and the length of its one route. *)
type direction = North | East | South | West

let width, height = (3, 2)
let move (x, y) = function North -> (x, y - 1) | East -> (x + 1, y) | South -> (x, y + 1) | West -> (x - 1, y)
let inside (x, y) = 0 <= x && x < width && 0 <= y && y < height

module Cells = Hashtbl.Make (struct
  type t = int * int
  let equal = ( = )
  let hash = Hashtbl.hash
end)

let main () =
  let depth = Cells.create 16 in
  let rec carve cell d =
    Cells.add depth cell d;
    let rec go () =
      let fresh c = inside c && not (Cells.mem depth c) in
      match List.filter fresh (List.map (move cell) [ North; East; South; West ]) with
      | [] -> ()
      | options -> carve (List.nth options (Random.int (List.length options))) (d + 1); go ()
    in
    go ()
  in
  carve (0, 0) 0;
  reward (float (Cells.find depth (width - 1, height - 1)))
