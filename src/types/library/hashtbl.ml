(* Tables. Nothing is hashed: bindings are sorted by key, the newest of a key first.

   A small table is a list, so that equal contents are equal states. A large one is the number of
   its bindings and a tree with those of each key. *)

type ('k, 'v) _store = private Few of ('k * 'v) list | Many of int * ('k, ('k * 'v) list) Map._tree
type ('k, 'v) t = private { mutable _store : ('k, 'v) _store }

type statistics = {
  num_bindings : int;
  num_buckets : int;
  max_bucket_length : int;
  bucket_histogram : int array;
}

let hash _ = _undefined_int "depend on the value of `Hashtbl.hash`"
let seeded_hash (_ : int) x = hash x
let hash_param (_ : int) (_ : int) x = hash x
let seeded_hash_param (_ : int) (_ : int) (_ : int) x = hash x
let randomize () = ()

(* The two forms *)

let _few = 32

let _bindings store =
  match store with
  | Few bindings -> bindings
  | Many (_, tree) -> Map._fold_back (fun _ bindings rest -> bindings @ rest) tree []

let _push key v tree =
  Map._update compare key (fun older -> Some ((key, v) :: Option.value older ~default:[])) tree

let _of_sorted bindings =
  let count = List.length bindings in
  if count <= _few then Few bindings
  else Many (count, List.fold_right (fun (key, v) tree -> _push key v tree) bindings Map.Leaf)

(* Puts a binding before the first one whose key passes the test. *)
let rec _insert test binding bindings =
  match bindings with
  | ((k, _) as first) :: rest when not (test k) -> first :: _insert test binding rest
  | _ -> binding :: bindings

(* A list with all the bindings of a key. *)
let _around table key =
  match table._store with
  | Few bindings -> bindings
  | Many (_, tree) -> Option.value (Map._find compare key tree) ~default:[]

(* Whole tables *)

let create ?random:(_ = false) (_ : int) = { _store = Few [] }
let clear table = table._store <- Few []
let reset table = clear table
let copy table = { _store = table._store }
let rebuild ?random:(_ = false) table = copy table
let length table = match table._store with Few bindings -> List.length bindings | Many (n, _) -> n

let stats table =
  let unknown = _undefined_int "depend on the buckets of `Hashtbl.stats`" in
  { num_bindings = length table;
    num_buckets = unknown;
    max_bucket_length = unknown;
    bucket_histogram = Array.make unknown 0 }

(* By key *)

let find table key = List.assoc key (_around table key)
let find_opt table key = List.assoc_opt key (_around table key)
let mem table key = List.mem_assoc key (_around table key)

let find_all table key =
  List.filter_map (fun (k, v) -> if _alike k key then Some v else None) (_around table key)

let add table key v =
  table._store <-
    match table._store with
    | Few bindings -> _of_sorted (_insert (fun k -> compare key k <= 0) (key, v) bindings)
    | Many (count, tree) -> Many (count + 1, _push key v tree)

let remove table key =
  match table._store with
  | Few bindings -> table._store <- Few (List.remove_assoc key bindings)
  | Many (count, tree) ->
    let older found = match found with Some (_ :: (_ :: _ as rest)) -> Some rest | _ -> None in
    if mem table key then
      let store = Many (count - 1, Map._update compare key older tree) in
      table._store <- if count - 1 <= _few then Few (_bindings store) else store

let replace table key v =
  match table._store with
  | Many (count, tree) when mem table key ->
    let renew found = Option.map (fun bindings -> (key, v) :: List.tl bindings) found in
    table._store <- Many (count, Map._update compare key renew tree)
  | Many _ -> add table key v
  | Few _ -> remove table key; add table key v

(* Visiting *)

let iter f table = List.iter (fun (key, v) -> f key v) (_bindings table._store)
let fold f table acc = List.fold_left (fun acc (key, v) -> f key v acc) acc (_bindings table._store)
let to_seq table = List.to_seq (_bindings table._store)
let to_seq_keys table = Seq.map fst (to_seq table)
let to_seq_values table = Seq.map snd (to_seq table)

(* If [f] raises, what it has done so far stays. *)
let filter_map_inplace f table =
  let store bindings =
    table._store <- match table._store with Few _ -> Few bindings | Many _ -> _of_sorted bindings
  in
  let rec visit kept bindings =
    match bindings with
    | [] -> store (List.rev kept)
    | (key, v) :: rest ->
      match f key v with
      | Some v -> visit ((key, v) :: kept) rest
      | None -> visit kept rest
      | exception error -> store (List.rev_append kept bindings); raise error
  in
  visit [] (_bindings table._store)

let add_seq table seq = Seq.iter (fun (key, v) -> add table key v) seq
let replace_seq table seq = Seq.iter (fun (key, v) -> replace table key v) seq
let of_seq seq = let table = create 0 in replace_seq table seq; table

module type HashedType = sig
  type t

  val equal : t -> t -> bool
  val hash : t -> int
end

module type S = sig
  type key
  type 'a t

  val create : int -> 'a t
  val clear : 'a t -> unit
  val reset : 'a t -> unit
  val copy : 'a t -> 'a t
  val length : 'a t -> int
  val stats : 'a t -> statistics
  val find : 'a t -> key -> 'a
  val find_opt : 'a t -> key -> 'a option
  val find_all : 'a t -> key -> 'a list
  val mem : 'a t -> key -> bool
  val add : 'a t -> key -> 'a -> unit
  val remove : 'a t -> key -> unit
  val replace : 'a t -> key -> 'a -> unit
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val fold : (key -> 'a -> 'b -> 'b) -> 'a t -> 'b -> 'b
  val filter_map_inplace : (key -> 'a -> 'a option) -> 'a t -> unit
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_keys : 'a t -> key Seq.t
  val to_seq_values : 'a t -> 'a Seq.t
  val add_seq : 'a t -> (key * 'a) Seq.t -> unit
  val replace_seq : 'a t -> (key * 'a) Seq.t -> unit
  val of_seq : (key * 'a) Seq.t -> 'a t
end

type ('k, 'v) _table = ('k, 'v) t

(* [Key.hash] mostly rests on [hash], which has no value here. So only [Key.equal] can find a key,
   and the table stays a list at any size. *)
module Make (Key : HashedType) : S with type key = Key.t = struct
  type key = Key.t
  type 'a t = (key, 'a) _table

  let create (_ : int) = { _store = Few [] }
  let clear table = clear table
  let reset table = reset table
  let copy table = copy table
  let length table = length table
  let stats table = stats table
  let _value_at key (k, v) = if Key.equal key k then Some v else None
  let find_opt table key = List.find_map (_value_at key) (_bindings table._store)
  let find_all table key = List.filter_map (_value_at key) (_bindings table._store)
  let find table key = Map._found (find_opt table key)
  let mem table key = Option.is_some (find_opt table key)

  let add table key v =
    (* These keys may hold functions. *)
    let precedes k = try compare key k <= 0 with Invalid_argument _ -> true in
    let hides = mem table key in
    let test k = if hides then Key.equal key k else precedes k in
    table._store <- Few (_insert test (key, v) (_bindings table._store))

  let remove table key =
    let rec without bindings =
      match bindings with
      | [] -> []
      | (k, v) :: rest -> if Key.equal k key then rest else (k, v) :: without rest
    in
    table._store <- Few (without (_bindings table._store))

  let replace table key v = remove table key; add table key v
  let iter f table = iter f table
  let fold f table acc = fold f table acc
  let filter_map_inplace f table = filter_map_inplace f table
  let to_seq table = to_seq table
  let to_seq_keys table = to_seq_keys table
  let to_seq_values table = to_seq_values table
  let add_seq table seq = Seq.iter (fun (key, v) -> add table key v) seq
  let replace_seq table seq = Seq.iter (fun (key, v) -> replace table key v) seq
  let of_seq seq = let table = create 0 in replace_seq table seq; table
end
