(* Maps, and the search trees that Set and Hashtbl use too.

   The heights of two siblings differ by at most 2. Each operation gives the shape that OCaml's
   does, since [=] and the order of some callbacks show it. *)

type ('k, 'v) _tree = private Leaf | Node of ('k, 'v) _tree * 'k * 'v * ('k, 'v) _tree * int

(* Building *)

let _is_empty t = match t with Leaf -> true | Node _ -> false
let _height t = match t with Leaf -> 0 | Node (_, _, _, _, height) -> height
let _node left k v right = Node (left, k, v, right, 1 + max (_height left) (_height right))

(* A node of two trees whose heights differ by at most 3. *)
let _balance left k v right =
  match left, right with
  | Node (outer, k1, v1, inner, height), _ when height > _height right + 2 ->
    (match inner with
     | Node (a, k2, v2, b, height) when height > _height outer ->
       _node (_node outer k1 v1 a) k2 v2 (_node b k v right)
     | _ -> _node outer k1 v1 (_node inner k v right))
  | _, Node (inner, k1, v1, outer, height) when height > _height left + 2 ->
    (match inner with
     | Node (a, k2, v2, b, height) when height > _height outer ->
       _node (_node left k v a) k2 v2 (_node b k1 v1 outer)
     | _ -> _node (_node left k v inner) k1 v1 outer)
  | _ -> _node left k v right

(* A node of two trees of any heights. Beside an empty tree, the binding becomes a leaf. *)
let rec _join left k v right =
  let outgrows height other = _is_empty other || height > _height other + 2 in
  match left, right with
  | Node (a, k1, v1, b, height), _ when outgrows height right ->
    _balance a k1 v1 (_join b k v right)
  | _, Node (a, k1, v1, b, height) when outgrows height left ->
    _balance (_join left k v a) k1 v1 b
  | _ -> _node left k v right

let rec _without_first t =
  match t with
  | Leaf -> Leaf
  | Node (Leaf, _, _, right, _) -> right
  | Node (left, k, v, right, _) -> _balance (_without_first left) k v right

let rec _first t =
  match t with
  | Leaf -> None
  | Node (Leaf, k, v, _, _) -> Some (k, v)
  | Node (left, _, _, _, _) -> _first left

let rec _last t =
  match t with
  | Leaf -> None
  | Node (_, k, v, Leaf, _) -> Some (k, v)
  | Node (_, _, _, right, _) -> _last right

(* Two trees, which [link] puts on both sides of the second one's first binding. *)
let _glue link left right =
  match left, _first right with
  | Leaf, _ -> right
  | _, None -> left
  | _, Some (k, v) -> link left k v (_without_first right)

let _join_some left k value right =
  match value with Some v -> _join left k v right | None -> _glue _join left right

(* By key *)

let _found result = match result with Some x -> x | None -> raise Not_found

let rec _binding order key t =
  match t with
  | Leaf -> None
  | Node (left, k, v, right, _) ->
    let c = order key k in
    if c = 0 then Some (k, v) else _binding order key (if c < 0 then left else right)

let _find order key t = match _binding order key t with Some (_, v) -> Some v | None -> None

let rec _update order key f t =
  match t with
  | Leaf -> (match f None with Some v -> Node (Leaf, key, v, Leaf, 1) | None -> Leaf)
  | Node (left, k, v, right, height) ->
    let c = order key k in
    if c < 0 then _balance (_update order key f left) k v right
    else if c > 0 then _balance left k v (_update order key f right)
    else
      match f (Some v) with
      | Some v -> Node (left, key, v, right, height)
      | None -> _glue _balance left right

let _add order key v t = _update order key (fun _ -> Some v) t
let _remove order key t = _update order key (fun _ -> None) t

let rec _split order key t =
  match t with
  | Leaf -> Leaf, None, Leaf
  | Node (left, k, v, right, _) ->
    let c = order key k in
    if c = 0 then left, Some v, right
    else if c < 0 then
      let below, found, above = _split order key left in
      below, found, _join above k v right
    else
      let below, found, above = _split order key right in
      _join left k v below, found, above

(* The first or the last binding whose key passes a monotone test, or else [best]. *)
let rec _search first test best t =
  match t with
  | Leaf -> best
  | Node (left, k, v, right, _) ->
    if test k then _search first test (Some (k, v)) (if first then left else right)
    else _search first test best (if first then right else left)

(* Iterating *)

let rec _fold f t acc =
  match t with
  | Leaf -> acc
  | Node (left, k, v, right, _) -> _fold f right (f k v (_fold f left acc))

let rec _fold_back f t acc =
  match t with
  | Leaf -> acc
  | Node (left, k, v, right, _) -> _fold_back f left (f k v (_fold_back f right acc))

let _cardinal t = _fold (fun _ _ n -> n + 1) t 0

let rec _exists test t =
  match t with
  | Leaf -> false
  | Node (left, k, v, right, _) -> test k v || _exists test left || _exists test right

let rec _mapi f t =
  match t with
  | Leaf -> Leaf
  | Node (left, k, v, right, height) ->
    let left = _mapi f left in
    let v = f k v in
    Node (left, k, v, _mapi f right, height)

let rec _filter_map f t =
  match t with
  | Leaf -> Leaf
  | Node (left, k, v, right, _) ->
    let left = _filter_map f left in
    let value = f k v in
    _join_some left k value (_filter_map f right)

(* A subtree that loses nothing keeps its shape. *)
let _filter test t =
  let rec filter t =
    match t with
    | Leaf -> t, true
    | Node (left, k, v, right, _) ->
      let left, whole_left = filter left in
      let passes = test k v in
      let right, whole_right = filter right in
      if whole_left && passes && whole_right then t, true
      else _join_some left k (if passes then Some v else None) right, false
  in
  fst (filter t)

let _partition test t =
  let marked = _mapi (fun k v -> test k v, v) t in
  let side wanted = _filter_map (fun _ (passes, v) -> if passes = wanted then Some v else None) in
  side true marked, side false marked

(* The bindings, and then the sequence [after]. *)
let rec _rising t after () =
  match t with
  | Leaf -> after ()
  | Node (left, k, v, right, _) -> _rising left (Seq.cons (k, v) (_rising right after)) ()

let rec _falling t after () =
  match t with
  | Leaf -> after ()
  | Node (left, k, v, right, _) -> _falling right (Seq.cons (k, v) (_falling left after)) ()

let _rising_from order key t =
  let rec from t after =
    match t with
    | Leaf -> after
    | Node (left, k, v, right, _) ->
      if order k key < 0 then from right after
      else from left (Seq.cons (k, v) (_rising right after))
  in
  from t Seq.empty

let _bindings t = _fold_back (fun k v rest -> (k, v) :: rest) t []

(* Two trees. The taller one's root splits the other. *)

let rec _merge order f a b =
  let around k x y (left_a, left_b) (right_a, right_b) =
    let right = _merge order f right_a right_b in
    let value = f k x y in
    _join_some (_merge order f left_a left_b) k value right
  in
  match a, b with
  | Node (left, k, x, right, height), _ when height >= _height b ->
    let below, y, above = _split order k b in
    around k (Some x) y (left, below) (right, above)
  | _, Node (left, k, y, right, _) ->
    let below, x, above = _split order k a in
    around k x (Some y) (below, left) (above, right)
  | _, Leaf -> Leaf

let rec _union order f a b =
  match a, b with
  | Leaf, t | t, Leaf -> t
  | Node (left, k, x, right, height), _ when height >= _height b ->
    let below, found, above = _split order k b in
    let left = _union order f left below in
    let right = _union order f right above in
    _join_some left k (match found with Some y -> f k x y | None -> Some x) right
  | _, Node (left, k, y, right, _) ->
    let below, found, above = _split order k a in
    let left = _union order f below left in
    let right = _union order f above right in
    _join_some left k (match found with Some x -> f k x y | None -> Some y) right

let _compare order order_values a b =
  let by_binding (k1, x) (k2, y) = let c = order k1 k2 in if c <> 0 then c else order_values x y in
  List.compare by_binding (_bindings a) (_bindings b)

module type OrderedType = sig
  type t

  val compare : t -> t -> int
end

module type S = sig
  type key
  type +'a t

  val empty : 'a t
  val is_empty : 'a t -> bool
  val singleton : key -> 'a -> 'a t
  val cardinal : 'a t -> int
  val mem : key -> 'a t -> bool
  val find : key -> 'a t -> 'a
  val find_opt : key -> 'a t -> 'a option
  val add : key -> 'a -> 'a t -> 'a t
  val add_to_list : key -> 'a -> 'a list t -> 'a list t
  val update : key -> ('a option -> 'a option) -> 'a t -> 'a t
  val remove : key -> 'a t -> 'a t
  val split : key -> 'a t -> 'a t * 'a option * 'a t
  val min_binding : 'a t -> key * 'a
  val min_binding_opt : 'a t -> (key * 'a) option
  val max_binding : 'a t -> key * 'a
  val max_binding_opt : 'a t -> (key * 'a) option
  val choose : 'a t -> key * 'a
  val choose_opt : 'a t -> (key * 'a) option
  val find_first : (key -> bool) -> 'a t -> key * 'a
  val find_first_opt : (key -> bool) -> 'a t -> (key * 'a) option
  val find_last : (key -> bool) -> 'a t -> key * 'a
  val find_last_opt : (key -> bool) -> 'a t -> (key * 'a) option
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val fold : (key -> 'a -> 'b -> 'b) -> 'a t -> 'b -> 'b
  val for_all : (key -> 'a -> bool) -> 'a t -> bool
  val exists : (key -> 'a -> bool) -> 'a t -> bool
  val map : ('a -> 'b) -> 'a t -> 'b t
  val mapi : (key -> 'a -> 'b) -> 'a t -> 'b t
  val filter : (key -> 'a -> bool) -> 'a t -> 'a t
  val filter_map : (key -> 'a -> 'b option) -> 'a t -> 'b t
  val partition : (key -> 'a -> bool) -> 'a t -> 'a t * 'a t
  val merge : (key -> 'a option -> 'b option -> 'c option) -> 'a t -> 'b t -> 'c t
  val union : (key -> 'a -> 'a -> 'a option) -> 'a t -> 'a t -> 'a t
  val compare : ('a -> 'a -> int) -> 'a t -> 'a t -> int
  val equal : ('a -> 'a -> bool) -> 'a t -> 'a t -> bool
  val bindings : 'a t -> (key * 'a) list
  val to_list : 'a t -> (key * 'a) list
  val of_list : (key * 'a) list -> 'a t
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_rev_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_from : key -> 'a t -> (key * 'a) Seq.t
  val add_seq : (key * 'a) Seq.t -> 'a t -> 'a t
  val of_seq : (key * 'a) Seq.t -> 'a t
end

module Make (Key : OrderedType) : S with type key = Key.t = struct
  type key = Key.t
  type 'a t = (key, 'a) _tree

  let empty = Leaf
  let is_empty m = _is_empty m
  let singleton key v = Node (Leaf, key, v, Leaf, 1)
  let cardinal m = _cardinal m
  let find_opt key m = _find Key.compare key m
  let find key m = _found (find_opt key m)
  let mem key m = Option.is_some (find_opt key m)
  let add key v m = _add Key.compare key v m
  let update key f m = _update Key.compare key f m
  let add_to_list key x m = update key (fun xs -> Some (x :: Option.value xs ~default:[])) m
  let remove key m = _remove Key.compare key m
  let split key m = _split Key.compare key m
  let min_binding_opt m = _first m
  let min_binding m = _found (_first m)
  let max_binding_opt m = _last m
  let max_binding m = _found (_last m)
  let choose_opt m = _first m
  let choose m = _found (_first m)
  let find_first_opt test m = _search true test None m
  let find_first test m = _found (find_first_opt test m)
  let find_last_opt test m = _search false test None m
  let find_last test m = _found (find_last_opt test m)
  let iter f m = _fold (fun k v () -> f k v) m ()
  let fold f m acc = _fold f m acc
  let for_all test m = not (_exists (fun k v -> not (test k v)) m)
  let exists test m = _exists test m
  let map f m = _mapi (fun _ v -> f v) m
  let mapi f m = _mapi f m
  let filter test m = _filter test m
  let filter_map f m = _filter_map f m
  let partition test m = _partition test m
  let merge f a b = _merge Key.compare f a b
  let union f a b = _union Key.compare f a b
  let compare order a b = _compare Key.compare order a b
  let equal same a b = compare (fun x y -> if same x y then 0 else 1) a b = 0
  let bindings m = _bindings m
  let to_list m = _bindings m
  let of_list pairs = List.fold_left (fun m (key, v) -> add key v m) Leaf pairs
  let to_seq m = _rising m Seq.empty
  let to_rev_seq m = _falling m Seq.empty
  let to_seq_from key m = _rising_from Key.compare key m
  let add_seq seq m = Seq.fold_left (fun m (key, v) -> add key v m) m seq
  let of_seq seq = add_seq seq Leaf
end
