(* Sequences, whose elements are computed anew each time that they are asked for. *)

type 'a t = unit -> 'a node
and 'a node = Nil | Cons of 'a * 'a t

exception Forced_twice

(* Making *)

let empty () = Nil
let return x () = Cons (x, empty)
let singleton x () = Cons (x, empty)
let cons x rest () = Cons (x, rest)
let rec repeat x () = Cons (x, repeat x)
let rec forever f () = let x = f () in Cons (x, forever f)
let rec ints n () = Cons (n, ints (n + 1))

let rec unfold f state () =
  match f state with None -> Nil | Some (x, next) -> Cons (x, unfold f next)

let rec of_dispenser next () =
  match next () with None -> Nil | Some x -> Cons (x, of_dispenser next)

let init n f =
  let rec from i () = if i = n then Nil else let x = f i in Cons (x, from (i + 1)) in
  if n < 0 then invalid_arg "Seq.init" else from 0

let iterate f x =
  let rec after x () = let y = f x in Cons (y, after y) in
  cons x (after x)

(* Consuming *)

let is_empty seq = match seq () with Nil -> true | Cons _ -> false
let uncons seq = match seq () with Nil -> None | Cons (x, rest) -> Some (x, rest)
let rec iter (f : 'a -> unit) seq = match seq () with Nil -> () | Cons (x, rest) -> f x; iter f rest

let rec fold_left f acc seq =
  match seq () with Nil -> acc | Cons (x, rest) -> fold_left f (f acc x) rest

let length seq = fold_left (fun n _ -> n + 1) 0 seq
let iteri (f : int -> 'a -> unit) seq = ignore (fold_left (fun i x -> f i x; i + 1) 0 seq)
let fold_lefti f acc seq = snd (fold_left (fun (i, acc) x -> i + 1, f acc i x) (0, acc) seq)

let rec for_all test seq =
  match seq () with Nil -> true | Cons (x, rest) -> test x && for_all test rest

let rec exists test seq =
  match seq () with Nil -> false | Cons (x, rest) -> test x || exists test rest

let rec find_map f seq =
  match seq () with
  | Nil -> None
  | Cons (x, rest) -> match f x with None -> find_map f rest | found -> found

let find test seq = find_map (fun x -> if test x then Some x else None) seq

let to_dispenser seq =
  let left = ref seq in
  fun () -> match !left () with Nil -> None | Cons (x, rest) -> left := rest; Some x

(* Transforming *)

let rec map f seq () =
  match seq () with Nil -> Nil | Cons (x, rest) -> let y = f x in Cons (y, map f rest)

let mapi f seq =
  let rec from i seq () =
    match seq () with Nil -> Nil | Cons (x, rest) -> let y = f i x in Cons (y, from (i + 1) rest)
  in
  from 0 seq

let find_mapi f seq = find_map (fun found -> found) (mapi f seq)
let find_index test seq = find_mapi (fun i x -> if test x then Some i else None) seq

let rec filter test seq () =
  match seq () with
  | Nil -> Nil
  | Cons (x, rest) -> if test x then Cons (x, filter test rest) else filter test rest ()

let rec filter_map f seq () =
  match seq () with
  | Nil -> Nil
  | Cons (x, rest) ->
    match f x with None -> filter_map f rest () | Some y -> Cons (y, filter_map f rest)

let scan f acc seq =
  let rec after acc seq () =
    match seq () with Nil -> Nil | Cons (x, rest) -> let acc = f acc x in Cons (acc, after acc rest)
  in
  cons acc (after acc seq)

let take n seq =
  let rec first n seq () =
    if n = 0 then Nil
    else match seq () with Nil -> Nil | Cons (x, rest) -> Cons (x, first (n - 1) rest)
  in
  if n < 0 then invalid_arg "Seq.take" else first n seq

let drop n seq =
  let rec skip n seq () =
    match seq () with Cons (_, rest) when n > 0 -> skip (n - 1) rest () | node -> node
  in
  if n < 0 then invalid_arg "Seq.drop" else skip n seq

let rec take_while test seq () =
  match seq () with Cons (x, rest) when test x -> Cons (x, take_while test rest) | _ -> Nil

let rec drop_while test seq () =
  match seq () with Cons (x, rest) when test x -> drop_while test rest () | node -> node

let rec group same seq () =
  match seq () with
  | Nil -> Nil
  | Cons (x, rest) ->
    Cons (cons x (take_while (same x) rest), group same (drop_while (same x) rest))

let rec memoize seq =
  let first () = match seq () with Nil -> Nil | Cons (x, rest) -> Cons (x, memoize rest) in
  let node = Lazy.from_fun first in
  fun () -> Lazy.force node

let rec once seq =
  let used = ref false in
  fun () ->
    if !used then raise Forced_twice;
    used := true;
    match seq () with Nil -> Nil | Cons (x, rest) -> Cons (x, once rest)

let partition test seq = filter test seq, filter (fun x -> not (test x)) seq
let unzip pairs = map fst pairs, map snd pairs
let split pairs = unzip pairs

let partition_map f seq =
  filter_map (fun x -> Either.find_left (f x)) seq,
  filter_map (fun x -> Either.find_right (f x)) seq

(* Combining *)

let rec append first second () =
  match first () with Nil -> second () | Cons (x, rest) -> Cons (x, append rest second)

let rec flat_map f seq () =
  match seq () with Nil -> Nil | Cons (x, rest) -> let ys = f x in append ys (flat_map f rest) ()

let concat_map f seq = flat_map f seq
let concat seqs = flat_map (fun seq -> seq) seqs

let cycle seq () =
  let rec again () = append seq again () in
  match seq () with Nil -> Nil | Cons (x, rest) -> Cons (x, append rest again)

let rec zip xs ys () =
  match xs () with
  | Nil -> Nil
  | Cons (x, xs) -> match ys () with Nil -> Nil | Cons (y, ys) -> Cons ((x, y), zip xs ys)

let map2 f xs ys = map (fun (x, y) -> f x y) (zip xs ys)
let iter2 f xs ys = iter (fun (x, y) -> f x y) (zip xs ys)
let fold_left2 f acc xs ys = fold_left (fun acc (x, y) -> f acc x y) acc (zip xs ys)
let for_all2 test xs ys = for_all (fun (x, y) -> test x y) (zip xs ys)
let exists2 test xs ys = exists (fun (x, y) -> test x y) (zip xs ys)

let rec interleave xs ys () =
  match xs () with Nil -> ys () | Cons (x, rest) -> Cons (x, interleave ys rest)

let sorted_merge order xs ys () =
  let rec merge a b =
    match a, b with
    | Nil, node | node, Nil -> node
    | Cons (x, xs), Cons (y, ys) ->
      if order x y <= 0 then Cons (x, fun () -> merge (xs ()) b)
      else Cons (y, fun () -> merge a (ys ()))
  in
  let a = xs () in
  merge a (ys ())

let rec equal same xs ys =
  let a = xs () in
  match a, ys () with
  | Nil, Nil -> true
  | Cons (x, xs), Cons (y, ys) -> same x y && equal same xs ys
  | _ -> false

let rec compare order xs ys =
  let a = xs () in
  match a, ys () with
  | Nil, Nil -> 0
  | Nil, _ -> -1
  | _, Nil -> 1
  | Cons (x, xs), Cons (y, ys) -> let c = order x y in if c <> 0 then c else compare order xs ys
