(* One step of k-means from random centres, and the distance that is left. *)
type vec = float * float

let ( -| ) (a, b) (c, d) : vec = (a -. c, b -. d)
let norm (x, y) = Float.hypot x y
let points = [ (0., 0.); (1., 0.); (4., 3.); (5., 5.) ]

let nearest centres p =
  List.fold_left (fun best c -> if norm (p -| c) < norm (p -| best) then c else best) (List.hd centres) centres

let mean ps =
  let n = float (List.length ps) and xs, ys = List.split ps in
  let total = List.fold_left ( +. ) 0. in
  (total xs /. n, total ys /. n)

let main () =
  let centres = List.sort_uniq compare (List.init 2 (fun _ -> List.nth points (Random.int 4))) in
  let moved = List.map (fun c -> mean (List.filter (fun p -> nearest centres p = c) points)) centres in
  List.iter (fun p -> reward (norm (p -| nearest moved p))) points
