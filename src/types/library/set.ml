(* Sets, as Map's trees with unit values, and in the shapes that OCaml's sets have. *)

let _mem order x s = Option.is_some (Map._binding order x s)
let _add order x s = if _mem order x s then s else Map._add order x () s
let _element binding = Option.map fst binding
let _elements s = Map._fold_back (fun x () rest -> x :: rest) s []

let rec _union order a b =
  match a, b with
  | Map.Leaf, s | s, Map.Leaf -> s
  | _, Map.Node (_, y, _, _, 1) -> _add order y a
  | Map.Node (_, x, _, _, 1), _ -> _add order x b
  | Map.Node (left, x, _, right, height), _ when height >= Map._height b ->
    let below, _, above = Map._split order x b in
    let right = _union order right above in
    Map._join (_union order left below) x () right
  | _, Map.Node (left, y, _, right, _) ->
    let below, _, above = Map._split order y a in
    let right = _union order above right in
    Map._join (_union order below left) y () right

(* The elements of [a] that are in [b], or those that are not. *)
let rec _select order inside a b =
  match a, b with
  | Map.Leaf, _ -> a
  | _, Map.Leaf -> if inside then b else a
  | Map.Node (left, x, _, right, _), _ ->
    let below, found, above = Map._split order x b in
    let right = _select order inside right above in
    let kept = if Option.is_some found = inside then Some () else None in
    Map._join_some (_select order inside left below) x kept right

(* A subtree whose elements all have equal images keeps its shape. *)
let _filter_map order f s =
  let link left x () right =
    let follows = match Map._last left with Some (y, ()) -> order y x < 0 | None -> true in
    let precedes = match Map._first right with Some (y, ()) -> order x y < 0 | None -> true in
    if follows && precedes then Map._join left x () right
    else _union order left (_add order x right)
  in
  let rec map s =
    match s with
    | Map.Leaf -> s, true
    | Map.Node (left, x, (), right, _) ->
      let left, same_left = map left in
      let image = f x in
      let right, same_right = map right in
      match image with
      | Some y when same_left && same_right && order x y = 0 -> Map._node left y () right, true
      | Some y -> link left y () right, false
      | None -> Map._glue link left right, false
  in
  fst (map s)

let _of_list order xs =
  (* A tree of the first [n] elements, and the rest. *)
  let rec build n xs =
    if n = 0 then Map.Leaf, xs
    else
      let left, xs = build (n / 2) xs in
      let right, rest = build (n - n / 2 - 1) (List.tl xs) in
      Map._node left (List.hd xs) () right, rest
  in
  if List.length xs <= 5 then List.fold_left (fun s x -> _add order x s) Map.Leaf xs
  else
    let sorted = List.sort_uniq order xs in
    fst (build (List.length sorted) sorted)

module type OrderedType = sig
  type t

  val compare : t -> t -> int
end

module type S = sig
  type elt
  type t

  val empty : t
  val is_empty : t -> bool
  val singleton : elt -> t
  val cardinal : t -> int
  val mem : elt -> t -> bool
  val find : elt -> t -> elt
  val find_opt : elt -> t -> elt option
  val add : elt -> t -> t
  val remove : elt -> t -> t
  val split : elt -> t -> t * bool * t
  val min_elt : t -> elt
  val min_elt_opt : t -> elt option
  val max_elt : t -> elt
  val max_elt_opt : t -> elt option
  val choose : t -> elt
  val choose_opt : t -> elt option
  val find_first : (elt -> bool) -> t -> elt
  val find_first_opt : (elt -> bool) -> t -> elt option
  val find_last : (elt -> bool) -> t -> elt
  val find_last_opt : (elt -> bool) -> t -> elt option
  val iter : (elt -> unit) -> t -> unit
  val fold : (elt -> 'a -> 'a) -> t -> 'a -> 'a
  val for_all : (elt -> bool) -> t -> bool
  val exists : (elt -> bool) -> t -> bool
  val map : (elt -> elt) -> t -> t
  val filter : (elt -> bool) -> t -> t
  val filter_map : (elt -> elt option) -> t -> t
  val partition : (elt -> bool) -> t -> t * t
  val union : t -> t -> t
  val inter : t -> t -> t
  val diff : t -> t -> t
  val disjoint : t -> t -> bool
  val subset : t -> t -> bool
  val compare : t -> t -> int
  val equal : t -> t -> bool
  val elements : t -> elt list
  val to_list : t -> elt list
  val of_list : elt list -> t
  val to_seq : t -> elt Seq.t
  val to_rev_seq : t -> elt Seq.t
  val to_seq_from : elt -> t -> elt Seq.t
  val add_seq : elt Seq.t -> t -> t
  val of_seq : elt Seq.t -> t
end

module Make (Element : OrderedType) : S with type elt = Element.t = struct
  type elt = Element.t
  type t = (elt, unit) Map._tree

  let empty = Map.Leaf
  let is_empty s = Map._is_empty s
  let singleton x = Map.Node (Map.Leaf, x, (), Map.Leaf, 1)
  let cardinal s = Map._cardinal s
  let mem x s = _mem Element.compare x s
  let find_opt x s = _element (Map._binding Element.compare x s)
  let find x s = Map._found (find_opt x s)
  let add x s = _add Element.compare x s
  let remove x s = Map._remove Element.compare x s

  let split x s =
    let below, found, above = Map._split Element.compare x s in
    below, Option.is_some found, above

  let min_elt_opt s = _element (Map._first s)
  let min_elt s = Map._found (min_elt_opt s)
  let max_elt_opt s = _element (Map._last s)
  let max_elt s = Map._found (max_elt_opt s)
  let choose_opt s = min_elt_opt s
  let choose s = min_elt s
  let find_first_opt test s = _element (Map._search true test None s)
  let find_first test s = Map._found (find_first_opt test s)
  let find_last_opt test s = _element (Map._search false test None s)
  let find_last test s = Map._found (find_last_opt test s)
  let iter f s = Map._fold (fun x () () -> f x) s ()
  let fold f s acc = Map._fold (fun x () acc -> f x acc) s acc
  let exists test s = Map._exists (fun x () -> test x) s
  let for_all test s = not (Map._exists (fun x () -> not (test x)) s)
  let filter_map f s = _filter_map Element.compare f s
  let map f s = filter_map (fun x -> Some (f x)) s
  let filter test s = Map._filter (fun x () -> test x) s
  let partition test s = Map._partition (fun x () -> test x) s
  let union a b = _union Element.compare a b
  let inter a b = _select Element.compare true a b
  let diff a b = _select Element.compare false a b
  let disjoint a b = not (exists (fun x -> mem x b) a)
  let subset a b = for_all (fun x -> mem x b) a
  let compare a b = List.compare Element.compare (_elements a) (_elements b)
  let equal a b = compare a b = 0
  let elements s = _elements s
  let to_list s = _elements s
  let of_list xs = _of_list Element.compare xs
  let to_seq s = Seq.map fst (Map._rising s Seq.empty)
  let to_rev_seq s = Seq.map fst (Map._falling s Seq.empty)
  let to_seq_from x s = Seq.map fst (Map._rising_from Element.compare x s)
  let add_seq seq s = Seq.fold_left (fun s x -> add x s) s seq
  let of_seq seq = add_seq seq empty
end
