(* Arrays. The unsafe accesses are checked like the others. *)

type 'a t = 'a array

external length : 'a array -> int = "array_length"
external copy : 'a array -> 'a array = "array_copy"
external _make : int -> 'a -> 'a array = "array_make"
external _get : 'a array -> int -> 'a = "array_get"
external _set : 'a array -> int -> 'a -> unit = "array_set"
let get a i = if i < 0 || i >= length a then invalid_arg "index out of bounds" else _get a i
let set a i x = if i < 0 || i >= length a then invalid_arg "index out of bounds" else _set a i x
let unsafe_get a i = get a i
let unsafe_set a i x = set a i x

(* Making *)

(* OCaml refuses a length that its machine cannot hold, but a claim about all lengths does not mean
   those. So such a run meets the limit on arrays and is left open, even if nothing reads the array. *)
let _is_bad_length n = n < 0 || n > Sys.max_array_length && _get (_make n true) 0
let make n x = if _is_bad_length n then invalid_arg "Array.make" else _make n x
let create n x = make n x

let create_float n = if _is_bad_length n then invalid_arg "Float.Array.create" else _make n 0.

let make_float n = create_float n

(* Of a length that is not negative. *)
let _init n f =
  if n = 0 then [||]
  else begin
    let a = make n (f 0) in
    for i = 1 to n - 1 do _set a i (f i) done;
    a
  end

let init n f = if n < 0 then invalid_arg "Array.init" else _init n f

let make_matrix rows columns x =
  if rows < 0 then invalid_arg "Array.make" else _init rows (fun _ -> make columns x)

let create_matrix rows columns x = make_matrix rows columns x

let init_matrix rows columns f =
  if rows < 0 || columns < 0 then invalid_arg "Array.init_matrix"
  else _init rows (fun i -> _init columns (fun j -> f i j))

let append a b =
  let n = length a in
  _init (n + length b) (fun i -> if i < n then _get a i else _get b (i - n))

let sub a start count =
  if _outside (length a) start count then invalid_arg "Array.sub"
  else _init count (fun i -> _get a (start + i))

let fill a start count x =
  if _outside (length a) start count then invalid_arg "Array.fill"
  else for i = start to start + count - 1 do _set a i x done

let blit source from target start count =
  if _outside (length source) from count || _outside (length target) start count then
    invalid_arg "Array.blit"
  else if from < start then
    for i = count - 1 downto 0 do _set target (start + i) (_get source (from + i)) done
  else for i = 0 to count - 1 do _set target (start + i) (_get source (from + i)) done

(* Iterating *)

let iter (f : 'a -> unit) a = for i = 0 to length a - 1 do f (_get a i) done
let iteri (f : int -> 'a -> unit) a = for i = 0 to length a - 1 do f i (_get a i) done
let map f a = _init (length a) (fun i -> f (_get a i))
let mapi f a = _init (length a) (fun i -> f i (_get a i))
let map_inplace f a = for i = 0 to length a - 1 do _set a i (f (_get a i)) done
let mapi_inplace f a = for i = 0 to length a - 1 do _set a i (f i (_get a i)) done

let fold_left f acc a =
  let rec from i acc = if i >= length a then acc else from (i + 1) (f acc (_get a i)) in
  from 0 acc

let fold_right f a acc =
  let rec from i acc = if i < 0 then acc else from (i - 1) (f (_get a i) acc) in
  from (length a - 1) acc

let fold_left_map f acc a =
  let last = ref acc in
  let results = map (fun x -> let acc, y = f !last x in last := acc; y) a in
  !last, results

(* Searching *)

let exists test a =
  let rec from i = i < length a && (test (_get a i) || from (i + 1)) in
  from 0

let for_all test a =
  let rec from i = i >= length a || (test (_get a i) && from (i + 1)) in
  from 0

let mem x a = exists (fun y -> _alike y x) a
let memq x a = exists (fun y -> y == x) a

let find_mapi f a =
  let rec from i =
    if i >= length a then None else match f i (_get a i) with None -> from (i + 1) | found -> found
  in
  from 0

let find_map f a = find_mapi (fun _ x -> f x) a
let find_opt test a = find_mapi (fun _ x -> if test x then Some x else None) a
let find_index test a = find_mapi (fun i x -> if test x then Some i else None) a

(* Two arrays *)

let iter2 (f : 'a -> 'b -> unit) a b =
  if length a <> length b then invalid_arg "Array.iter2: arrays must have the same length"
  else for i = 0 to length a - 1 do f (_get a i) (_get b i) done

let map2 f a b =
  if length a <> length b then invalid_arg "Array.map2: arrays must have the same length"
  else _init (length a) (fun i -> f (_get a i) (_get b i))

let for_all2 test a b =
  let rec from i = i >= length a || (test (_get a i) (_get b i) && from (i + 1)) in
  if length a <> length b then invalid_arg "Array.for_all2" else from 0

let exists2 test a b =
  let rec from i = i < length a && (test (_get a i) (_get b i) || from (i + 1)) in
  if length a <> length b then invalid_arg "Array.exists2" else from 0

let split pairs = map fst pairs, map snd pairs

let combine a b =
  if length a <> length b then invalid_arg "Array.combine"
  else _init (length a) (fun i -> _get a i, _get b i)

(* Lists and sequences *)

let to_list a = fold_right (fun x xs -> x :: xs) a []

let of_list xs =
  match xs with
  | [] -> [||]
  | first :: _ ->
    let a = _make (List.fold_left (fun n _ -> n + 1) 0 xs) first in
    List.iteri (fun i x -> _set a i x) xs;
    a

let concat arrays = of_list (List.concat_map to_list arrays)
let to_seq a = Seq.init (length a) (fun i -> _get a i)
let to_seqi a = Seq.init (length a) (fun i -> i, _get a i)
let of_seq seq = of_list (List.of_seq seq)

(* Reordering *)

let _swap a i j = let x = _get a i in _set a i (_get a j); _set a j x

let shuffle ~rand a =
  for i = length a - 1 downto 1 do
    let j = rand (i + 1) in
    if j < 0 || j > i then invalid_arg "Array.shuffle" else _swap a i j
  done

(* A heap sort in which a node has three children. It is not stable, so it has to make OCaml's very
   moves to leave equal elements where OCaml does. *)
let sort order a =
  let larger size i j = if j < size && order (_get a i) (_get a j) < 0 then j else i in
  let largest_child size i = larger size (larger size (3 * i + 1) (3 * i + 2)) (3 * i + 3) in
  let rec sink i x =
    let child = largest_child (length a) i in
    if child < length a && order (_get a child) x > 0 then (_set a i (_get a child); sink child x)
    else _set a i x
  in
  let rec lower_hole size i =
    let child = largest_child size i in
    if child < size then (_set a i (_get a child); lower_hole size child) else i
  in
  let rec lift i x =
    let parent = (i - 1) / 3 in
    if i > 0 && order (_get a parent) x < 0 then (_set a i (_get a parent); lift parent x)
    else _set a i x
  in
  for i = (length a + 1) / 3 - 1 downto 0 do sink i (_get a i) done;
  for last = length a - 1 downto 2 do
    let x = _get a last in
    _set a last (_get a 0);
    lift (lower_hole last 0) x
  done;
  if length a > 1 then _swap a 0 1

(* To compare the same pairs as OCaml: insertion up to five elements, and the second half first. *)
let stable_sort order a =
  let rec insert start i x =
    if i > start && order (_get a (i - 1)) x > 0 then begin
      _set a i (_get a (i - 1));
      insert start (i - 1) x
    end
    else _set a i x
  in
  let rec merge first i j stop next =
    if i < length first then
      if j = stop || order (_get first i) (_get a j) <= 0 then begin
        _set a next (_get first i);
        merge first (i + 1) j stop (next + 1)
      end
      else begin
        _set a next (_get a j);
        merge first i (j + 1) stop (next + 1)
      end
  in
  let rec run start stop =
    if stop - start <= 5 then for i = start + 1 to stop - 1 do insert start i (_get a i) done
    else begin
      let middle = (start + stop) / 2 in
      run middle stop;
      run start middle;
      merge (sub a start (middle - start)) 0 middle stop start
    end
  in
  run 0 (length a)

let fast_sort order a = stable_sort order a
