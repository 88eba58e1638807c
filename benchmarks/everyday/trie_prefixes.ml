(* The number of nodes in a trie of three random words. *)
module CharMap = Map.Make (Char)

type trie = { mutable terminal : bool; mutable children : trie CharMap.t }

let empty () = { terminal = false; children = CharMap.empty }

let add root word =
  let descend node c =
    match CharMap.find c node.children with
    | child -> child
    | exception Not_found ->
      let child = empty () in
      node.children <- CharMap.add c child node.children;
      child
  in
  (Seq.fold_left descend root (String.to_seq word)).terminal <- true

let rec size { children; _ } = CharMap.fold (fun _ child n -> n + size child) children 1

let main () =
  let root = empty () in
  for _ = 1 to 3 do add root (String.init 2 (fun _ -> if Random.bool () then 'x' else 'y')) done;
  reward (float (size root))
