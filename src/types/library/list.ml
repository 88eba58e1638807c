(* Lists. Solvers have to reason about this code, so it is plain structural recursion. *)

type 'a t = 'a list

let rec length xs = match xs with [] -> 0 | _ :: rest -> 1 + length rest
let compare_lengths xs ys = Stdlib.compare (length xs) (length ys)
let compare_length_with xs n = Stdlib.compare (length xs) n
let is_empty xs = match xs with [] -> true | _ :: _ -> false
let singleton x = [x]
let cons x xs = x :: xs
let hd xs = match xs with [] -> failwith "hd" | x :: _ -> x
let tl xs = match xs with [] -> failwith "tl" | _ :: rest -> rest

let rec nth xs n =
  if n < 0 then invalid_arg "List.nth"
  else match xs with [] -> failwith "nth" | x :: rest -> if n = 0 then x else nth rest (n - 1)

let rec nth_opt xs n =
  if n < 0 then invalid_arg "List.nth"
  else match xs with [] -> None | x :: rest -> if n = 0 then Some x else nth_opt rest (n - 1)

let append xs ys = xs @ ys
let rec rev_append xs ys = match xs with [] -> ys | x :: rest -> rev_append rest (x :: ys)
let rev xs = rev_append xs []
let rec concat xss = match xss with [] -> [] | xs :: rest -> xs @ concat rest
let flatten xss = concat xss

let init n f =
  let rec from i = if i >= n then [] else let x = f i in x :: from (i + 1) in
  if n < 0 then invalid_arg "List.init" else from 0

let rec equal same xs ys =
  match xs, ys with
  | [], [] -> true
  | x :: xs, y :: ys -> same x y && equal same xs ys
  | _ -> false

let rec compare order xs ys =
  match xs, ys with
  | [], [] -> 0
  | [], _ -> -1
  | _, [] -> 1
  | x :: xs, y :: ys -> let c = order x y in if c <> 0 then c else compare order xs ys

(* Iterating *)

let rec iter (f : 'a -> unit) xs = match xs with [] -> () | x :: rest -> f x; iter f rest

let iteri (f : int -> 'a -> unit) xs =
  let rec from i xs = match xs with [] -> () | x :: rest -> f i x; from (i + 1) rest in
  from 0 xs

let rec map f xs = match xs with [] -> [] | x :: rest -> let y = f x in y :: map f rest

let mapi f xs =
  let rec from i xs =
    match xs with [] -> [] | x :: rest -> let y = f i x in y :: from (i + 1) rest
  in
  from 0 xs

let rev_map f xs = rev (map f xs)

let rec filter_map f xs =
  match xs with
  | [] -> []
  | x :: rest -> match f x with None -> filter_map f rest | Some y -> y :: filter_map f rest

let rec concat_map f xs =
  match xs with [] -> [] | x :: rest -> let ys = f x in ys @ concat_map f rest

let rec fold_left f acc xs = match xs with [] -> acc | x :: rest -> fold_left f (f acc x) rest
let rec fold_right f xs acc = match xs with [] -> acc | x :: rest -> f x (fold_right f rest acc)

let rec fold_left_map f acc xs =
  match xs with
  | [] -> acc, []
  | x :: rest ->
    let acc, y = f acc x in
    let acc, ys = fold_left_map f acc rest in
    acc, y :: ys

(* Iterating over two lists *)

let rec iter2 (f : 'a -> 'b -> unit) xs ys =
  match xs, ys with
  | [], [] -> ()
  | x :: xs, y :: ys -> f x y; iter2 f xs ys
  | _ -> invalid_arg "List.iter2"

let rec map2 f xs ys =
  match xs, ys with
  | [], [] -> []
  | x :: xs, y :: ys -> let z = f x y in z :: map2 f xs ys
  | _ -> invalid_arg "List.map2"

let rev_map2 f xs ys =
  let rec onto acc xs ys =
    match xs, ys with
    | [], [] -> acc
    | x :: xs, y :: ys -> onto (f x y :: acc) xs ys
    | _ -> invalid_arg "List.rev_map2"
  in
  onto [] xs ys

let rec fold_left2 f acc xs ys =
  match xs, ys with
  | [], [] -> acc
  | x :: xs, y :: ys -> fold_left2 f (f acc x y) xs ys
  | _ -> invalid_arg "List.fold_left2"

let rec fold_right2 f xs ys acc =
  match xs, ys with
  | [], [] -> acc
  | x :: xs, y :: ys -> f x y (fold_right2 f xs ys acc)
  | _ -> invalid_arg "List.fold_right2"

let rec for_all2 test xs ys =
  match xs, ys with
  | [], [] -> true
  | x :: xs, y :: ys -> test x y && for_all2 test xs ys
  | _ -> invalid_arg "List.for_all2"

let rec exists2 test xs ys =
  match xs, ys with
  | [], [] -> false
  | x :: xs, y :: ys -> test x y || exists2 test xs ys
  | _ -> invalid_arg "List.exists2"

let rec split pairs =
  match pairs with [] -> [], [] | (x, y) :: rest -> let xs, ys = split rest in x :: xs, y :: ys

let rec combine xs ys =
  match xs, ys with
  | [], [] -> []
  | x :: xs, y :: ys -> (x, y) :: combine xs ys
  | _ -> invalid_arg "List.combine"

(* Searching *)

let rec for_all test xs = match xs with [] -> true | x :: rest -> test x && for_all test rest
let rec exists test xs = match xs with [] -> false | x :: rest -> test x || exists test rest
let rec mem a xs = match xs with [] -> false | x :: rest -> _alike x a || mem a rest
let rec memq a xs = match xs with [] -> false | x :: rest -> x == a || memq a rest

let rec find test xs =
  match xs with [] -> raise Not_found | x :: rest -> if test x then x else find test rest

let rec find_opt test xs =
  match xs with [] -> None | x :: rest -> if test x then Some x else find_opt test rest

let rec find_map f xs =
  match xs with [] -> None | x :: rest -> match f x with None -> find_map f rest | found -> found

let find_mapi f xs =
  let rec from i xs =
    match xs with
    | [] -> None
    | x :: rest -> match f i x with None -> from (i + 1) rest | found -> found
  in
  from 0 xs

let find_index test xs = find_mapi (fun i x -> if test x then Some i else None) xs

let rec filter test xs =
  match xs with [] -> [] | x :: rest -> if test x then x :: filter test rest else filter test rest

let find_all test xs = filter test xs

let filteri test xs =
  let rec from i xs =
    match xs with
    | [] -> []
    | x :: rest -> if test i x then x :: from (i + 1) rest else from (i + 1) rest
  in
  from 0 xs

let rec partition test xs =
  match xs with
  | [] -> [], []
  | x :: rest ->
    let passes = test x in
    let yes, no = partition test rest in
    if passes then x :: yes, no else yes, x :: no

let rec partition_map f xs =
  match xs with
  | [] -> [], []
  | x :: rest ->
    let side = f x in
    let lefts, rights = partition_map f rest in
    match side with Either.Left y -> y :: lefts, rights | Either.Right z -> lefts, z :: rights

let rec take n xs = match xs with x :: rest when n > 0 -> x :: take (n - 1) rest | _ -> []
let rec drop n xs = match xs with _ :: rest when n > 0 -> drop (n - 1) rest | _ -> xs

let rec take_while test xs =
  match xs with x :: rest when test x -> x :: take_while test rest | _ -> []

let rec drop_while test xs = match xs with x :: rest when test x -> drop_while test rest | _ -> xs

(* Association lists *)

let rec assoc key pairs =
  match pairs with
  | [] -> raise Not_found
  | (k, v) :: rest -> if _alike k key then v else assoc key rest

let rec assq key pairs =
  match pairs with [] -> raise Not_found | (k, v) :: rest -> if k == key then v else assq key rest

let rec assoc_opt key pairs =
  match pairs with
  | [] -> None
  | (k, v) :: rest -> if _alike k key then Some v else assoc_opt key rest

let rec assq_opt key pairs =
  match pairs with [] -> None | (k, v) :: rest -> if k == key then Some v else assq_opt key rest

let rec mem_assoc key pairs =
  match pairs with [] -> false | (k, _) :: rest -> _alike k key || mem_assoc key rest

let rec mem_assq key pairs =
  match pairs with [] -> false | (k, _) :: rest -> k == key || mem_assq key rest

let rec remove_assoc key pairs =
  match pairs with
  | [] -> []
  | (k, v) :: rest -> if _alike k key then rest else (k, v) :: remove_assoc key rest

let rec remove_assq key pairs =
  match pairs with
  | [] -> []
  | (k, v) :: rest -> if k == key then rest else (k, v) :: remove_assq key rest

(* Sorting. To compare the same pairs as OCaml, runs of two and three are sorted directly, and the
   halves of a longer run are sorted the other way round and merged from their far ends. *)

let rec merge order xs ys =
  match xs, ys with
  | [], rest | rest, [] -> rest
  | x :: xs', y :: ys' ->
    if order x y <= 0 then x :: merge order xs' ys else y :: merge order xs ys'

let sort order xs =
  let before rising x y = (order x y <= 0) = rising in
  let rec merge_back rising xs ys acc =
    match xs, ys with
    | [], rest | rest, [] -> rev_append rest acc
    | x :: xs', y :: ys' ->
      if before rising x y then merge_back rising xs' ys (x :: acc)
      else merge_back rising xs ys' (y :: acc)
  in
  let rec run rising xs =
    match xs with
    | [] | [_] -> xs
    | [a; b] -> if before rising a b then xs else [b; a]
    | [a; b; c] ->
      if before rising a b then
        if before rising b c then xs else if before rising a c then [a; c; b] else [c; a; b]
      else if before rising a c then [b; a; c]
      else if before rising b c then [b; c; a]
      else [c; b; a]
    | _ ->
      let half = length xs / 2 in
      let first = run (not rising) (take half xs) in
      let second = run (not rising) (drop half xs) in
      merge_back (not rising) first second []
  in
  run true xs

let stable_sort order xs = sort order xs
let fast_sort order xs = sort order xs

let sort_uniq order xs =
  let rank sign x y = sign * Stdlib.compare (order x y) 0 in
  let rec merge_back sign xs ys acc =
    match xs, ys with
    | [], rest | rest, [] -> rev_append rest acc
    | x :: xs', y :: ys' ->
      match rank sign x y with
      | 0 -> merge_back sign xs' ys' (x :: acc)
      | -1 -> merge_back sign xs' ys (x :: acc)
      | _ -> merge_back sign xs ys' (y :: acc)
  in
  let two sign a b = match rank sign a b with 0 -> [a] | -1 -> [a; b] | _ -> [b; a] in
  let insert sign low high c =
    match rank sign high c with
    | 0 -> [low; high]
    | -1 -> [low; high; c]
    | _ -> two sign low c @ [high]
  in
  let rec run sign xs =
    match xs with
    | [] | [_] -> xs
    | [a; b] -> two sign a b
    | [a; b; c] ->
      (match rank sign a b with
       | 0 -> two sign b c
       | -1 -> insert sign a b c
       | _ -> insert sign b a c)
    | _ ->
      let half = length xs / 2 in
      let first = run (-sign) (take half xs) in
      let second = run (-sign) (drop half xs) in
      merge_back (-sign) first second []
  in
  run 1 xs

(* Sequences *)

let rec to_seq xs () = match xs with [] -> Seq.Nil | x :: rest -> Seq.Cons (x, to_seq rest)
let of_seq seq = rev (Seq.fold_left (fun xs x -> x :: xs) [] seq)
