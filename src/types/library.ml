(* The library that every program sees.

   Each function calls its arguments in the order that OCaml's does, and raises the same exceptions.
   Solvers have to reason about this code, so it is plain structural recursion wherever it can be.

   An item defines one name, and is checked when a program first reaches it. It sees all of its own
   module and then all of Stdlib, whatever their order. An [external] names a primitive. *)

module Stdlib = struct
  (* BuiltinException knows the positions of the first five. *)
  exception Failure of string
  exception Invalid_argument of string
  exception Division_by_zero
  exception Assert_failure of (string * int * int)
  exception Match_failure of (string * int * int)
  exception Not_found
  exception Exit
  exception End_of_file

  type 'a option = None | Some of 'a
  type ('a, 'e) result = Ok of 'a | Error of 'e

  external emit : string -> unit = "emit"
  external flip : float -> bool = "flip"
  external uniform_int : int -> int -> int = "uniform_int"
  external reward : float -> unit = "reward"
  external choose : unit -> bool = "choose"
  external any_int : unit -> int = "any_int"
  external read_int : unit -> int = "any_int"
  external assume : bool -> unit = "assume"

  external raise : exn -> 'a = "raise"
  external raise_notrace : exn -> 'a = "raise"
  let failwith message = raise (Failure message)
  let invalid_arg message = raise (Invalid_argument message)

  external ( = ) : 'a -> 'a -> bool = "equal"
  external ( <> ) : 'a -> 'a -> bool = "not_equal"
  external ( == ) : 'a -> 'a -> bool = "equal"
  external ( != ) : 'a -> 'a -> bool = "not_equal"
  external ( < ) : 'a -> 'a -> bool = "less"
  external ( <= ) : 'a -> 'a -> bool = "less_equal"
  external ( > ) : 'a -> 'a -> bool = "greater"
  external ( >= ) : 'a -> 'a -> bool = "greater_equal"
  external compare : 'a -> 'a -> int = "compare"
  let min a b = if a <= b then a else b
  let max a b = if a >= b then a else b

  external not : bool -> bool = "not"
  let ( && ) a b = if a then b else false
  let ( || ) a b = if a then true else b
  let ( & ) a b = a && b
  let ( or ) a b = a || b

  external ( + ) : int -> int -> int = "add"
  external ( - ) : int -> int -> int = "subtract"
  external ( * ) : int -> int -> int = "multiply"
  external ( / ) : int -> int -> int = "divide"
  external ( mod ) : int -> int -> int = "modulo"
  external ( ~- ) : int -> int = "negate"
  let ( ~+ ) (n : int) = n
  let succ n = n + 1
  let pred n = n - 1
  let abs n = if n >= 0 then n else -n

  external ( +. ) : float -> float -> float = "add"
  external ( -. ) : float -> float -> float = "subtract"
  external ( *. ) : float -> float -> float = "multiply"
  external ( /. ) : float -> float -> float = "divide"
  external ( ~-. ) : float -> float = "negate"
  external float : int -> float = "float_of_int"
  external float_of_int : int -> float = "float_of_int"
  external int_of_float : float -> int = "int_of_float"
  external truncate : float -> int = "int_of_float"
  let ( ~+. ) (x : float) = x
  let abs_float x = if x >= 0. then x else -.x
  let floor x = let whole = float (truncate x) in if whole > x then whole -. 1. else whole
  let ceil x = let whole = float (truncate x) in if whole < x then whole +. 1. else whole
  let mod_float x y = x -. y *. float (truncate (x /. y))

  external ref : 'a -> 'a ref = "new_cell"
  external ( ! ) : 'a ref -> 'a = "read_cell"
  external ( := ) : 'a ref -> 'a -> unit = "write_cell"
  let incr cell = cell := !cell + 1
  let decr cell = cell := !cell - 1

  let ( |> ) x f = f x
  let ( @@ ) f x = f x
  let ignore _ = ()
  let fst (a, _) = a
  let snd (_, b) = b
  let rec ( @ ) xs ys = match xs with [] -> ys | x :: rest -> x :: (rest @ ys)

  let print_string (_ : string) = ()
  let print_endline (_ : string) = ()
  let print_int (_ : int) = ()
  let print_float (_ : float) = ()
  let print_newline () = ()
  let prerr_string (_ : string) = ()
  let prerr_endline (_ : string) = ()
  let prerr_int (_ : int) = ()
  let prerr_float (_ : float) = ()
  let prerr_newline () = ()
  let flush_all () = ()
end

module Random = struct
  let bool () = flip 0.5
  let int bound = uniform_int 0 (bound - 1)
  let init (_ : int) = ()
  let self_init () = ()
end

module Either = struct
  type ('a, 'b) t = Left of 'a | Right of 'b

  let left x = Either.Left x
  let right x = Either.Right x
end

module List = struct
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
  let rec mem a xs = match xs with [] -> false | x :: rest -> x = a || mem a rest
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
    match pairs with [] -> raise Not_found | (k, v) :: rest -> if k = key then v else assoc key rest

  let rec assq key pairs =
    match pairs with [] -> raise Not_found | (k, v) :: rest -> if k == key then v else assq key rest

  let rec assoc_opt key pairs =
    match pairs with [] -> None | (k, v) :: rest -> if k = key then Some v else assoc_opt key rest

  let rec assq_opt key pairs =
    match pairs with [] -> None | (k, v) :: rest -> if k == key then Some v else assq_opt key rest

  let rec mem_assoc key pairs =
    match pairs with [] -> false | (k, _) :: rest -> k = key || mem_assoc key rest

  let rec mem_assq key pairs =
    match pairs with [] -> false | (k, _) :: rest -> k == key || mem_assq key rest

  let rec remove_assoc key pairs =
    match pairs with
    | [] -> []
    | (k, v) :: rest -> if k = key then rest else (k, v) :: remove_assoc key rest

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
end

module Option = struct
  type 'a t = 'a option

  let none = None
  let some x = Some x
  let is_none o = match o with None -> true | Some _ -> false
  let is_some o = match o with None -> false | Some _ -> true
  let get o = match o with None -> invalid_arg "option is None" | Some x -> x
  let bind o f = match o with None -> None | Some x -> f x
  let join o = match o with None -> None | Some inner -> inner
  let map f o = match o with None -> None | Some x -> Some (f x)
  let iter f o = match o with None -> () | Some x -> f x
  let to_list o = match o with None -> [] | Some x -> [x]

  (* Programs give these three their labels: ~default, ~none and ~some. *)
  let value o default = match o with None -> default | Some x -> x
  let fold none some o = match o with None -> none | Some x -> some x
  let to_result none o = match o with None -> Error none | Some x -> Ok x

  let equal same a b = match a, b with Some x, Some y -> same x y | None, None -> true | _ -> false

  let compare order a b =
    match a, b with Some x, Some y -> order x y | None, None -> 0 | None, _ -> -1 | _ -> 1
end

module Result = struct
  type ('a, 'e) t = ('a, 'e) result

  let ok x = Ok x
  let error e = Error e
  let is_ok r = match r with Ok _ -> true | Error _ -> false
  let is_error r = not (is_ok r)

  (* Programs give this its label: ~default. *)
  let value r default = match r with Ok x -> x | Error _ -> default

  let bind r f = match r with Ok x -> f x | Error e -> Error e
  let map f r = match r with Ok x -> Ok (f x) | Error e -> Error e
  let map_error f r = match r with Ok x -> Ok x | Error e -> Error (f e)
  let to_option r = match r with Ok x -> Some x | Error _ -> None
end

module Fun = struct
  let id x = x
  let const x _ = x
  let flip f x y = f y x
  let negate test x = not (test x)
  let compose f g x = f (g x)
end

module Bool = struct
  type t = bool

  external not : bool -> bool = "not"
  external equal : bool -> bool -> bool = "equal"
  external compare : bool -> bool -> int = "compare"
  let to_int b = if b then 1 else 0
  let to_float b = if b then 1. else 0.
end

module Int = struct
  type t = int

  external add : int -> int -> int = "add"
  external sub : int -> int -> int = "subtract"
  external mul : int -> int -> int = "multiply"
  external div : int -> int -> int = "divide"
  external rem : int -> int -> int = "modulo"
  external neg : int -> int = "negate"
  external equal : int -> int -> bool = "equal"
  external compare : int -> int -> int = "compare"
  external to_float : int -> float = "float_of_int"
  external of_float : float -> int = "int_of_float"
  let zero = 0
  let one = 1
  let minus_one = -1
  let succ n = Stdlib.succ n
  let pred n = Stdlib.pred n
  let abs n = Stdlib.abs n
  let min (a : int) b = Stdlib.min a b
  let max (a : int) b = Stdlib.max a b
end

module Float = struct
  type t = float

  external add : float -> float -> float = "add"
  external sub : float -> float -> float = "subtract"
  external mul : float -> float -> float = "multiply"
  external div : float -> float -> float = "divide"
  external neg : float -> float = "negate"
  external equal : float -> float -> bool = "equal"
  external compare : float -> float -> int = "compare"
  external of_int : int -> float = "float_of_int"
  external to_int : float -> int = "int_of_float"
  let zero = 0.
  let one = 1.
  let minus_one = -1.
  let abs x = abs_float x
  let rem x y = mod_float x y
  let floor x = Stdlib.floor x
  let ceil x = Stdlib.ceil x
  let trunc x = float (truncate x)
  let round x = trunc (if x >= 0. then x +. 0.5 else x -. 0.5)
  let is_integer x = trunc x = x
  let min (a : float) b = Stdlib.min a b
  let max (a : float) b = Stdlib.max a b
end

module String = struct
  type t = string

  external equal : string -> string -> bool = "equal"
  external compare : string -> string -> int = "compare"
end
