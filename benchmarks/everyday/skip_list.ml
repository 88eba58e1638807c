(* Keys go into a skip list, and the search for the last one is counted in steps. *)
let max_level = 3

type node = { key : int; forward : node option array }

let random_level () =
  let level = ref 1 in
  while !level < max_level && Random.bool () do incr level done;
  !level

let insert head key =
  let node = { key; forward = Array.make (random_level ()) None } in
  let at = ref head in
  for level = max_level - 1 downto 0 do
    let rec advance () =
      match !at.forward.(level) with
      | Some next when next.key < key -> at := next; advance ()
      | _ -> ()
    in
    advance ();
    if level < Array.length node.forward then begin
      node.forward.(level) <- !at.forward.(level);
      !at.forward.(level) <- Some node
    end
  done

let rec search node level key =
  level >= 0
  && begin
    reward 1.;
    match node.forward.(level) with
    | Some next when next.key = key -> true
    | Some next when next.key < key -> search next level key
    | _ -> search node (level - 1) key
  end

let main () =
  let head = { key = min_int; forward = Array.make max_level None } in
  List.iter (insert head) [ 3; 1; 4; 5; 2 ];
  assert (search head (max_level - 1) 5)
