(* The shortest route through a network whose links may be congested. *)
module IntMap = Map.Make (Int)
module Frontier = Set.Make (struct
  type t = int * int
  let compare = compare
end)

let links = [ (0, 1, 1); (0, 2, 4); (1, 2, 1); (1, 3, 5); (2, 3, 1) ]

let shortest graph source =
  let rec loop dist frontier =
    match Frontier.min_elt_opt frontier with
    | None -> dist
    | Some ((d, u) as next) ->
      let frontier = Frontier.remove next frontier in
      if IntMap.mem u dist then loop dist frontier
      else
        IntMap.find_opt u graph |> Option.value ~default:[]
        |> List.fold_left (fun f (v, w) -> Frontier.add (d + w, v) f) frontier
        |> loop (IntMap.add u d dist)
  in
  loop IntMap.empty (Frontier.singleton (0, source))

let main () =
  let add graph (u, v, w) =
    let w = if flip 0.25 then 3 * w else w in
    IntMap.update u (function None -> Some [ (v, w) ] | Some es -> Some ((v, w) :: es)) graph
  in
  let graph = List.fold_left add IntMap.empty links in
  reward @@ float @@ IntMap.find 3 (shortest graph 0)
