(* What OCaml 4.13 lacks or does otherwise, against stated expectations. Each line names the values
   that it covers. The assertions hold on all runs. *)

let expect (_ : string) (holds : unit -> bool) = assert (holds ())
let raises error work = match work () with _ -> false | exception e -> e = error
let refuses text work = raises (Invalid_argument text) work
let even n = n mod 2 = 0
let above_index i x = if x > i + 1 then Some (i, x) else None
let seq = List.to_seq
let all = List.of_seq
let first n s = all (Seq.take n s)

(* Choices *)

let () = expect "Stdlib.flip Stdlib.uniform_int Stdlib.reward Stdlib.emit" (fun () ->
  emit "event"; reward 1.; flip 1. && uniform_int 3 3 = 3)
let () = expect "Stdlib.choose Stdlib.assume" (fun () -> let b = choose () in assume b; b)
let () = expect "Stdlib.choose_int" (fun () ->
  choose_int 3 3 = 3 && refuses "choose_int" (fun () -> choose_int 1 0))
let () = expect "Random.int_in_range Random.State.int_in_range" (fun () ->
  Random.int_in_range ~min:4 ~max:4 = 4
  && Random.State.int_in_range (Random.State.make [||]) ~min:(-2) ~max:(-2) = -2
  && refuses "Random.int_in_range" (fun () -> Random.int_in_range ~min:1 ~max:0))

(* Lists and arrays *)

let () = expect "List.is_empty List.singleton ListLabels.is_empty ListLabels.singleton" (fun () ->
  List.is_empty [] && not (ListLabels.is_empty [1]) && List.singleton 1 = ListLabels.singleton 1
  && List.singleton 1 = [1])
let () = expect "List.find_index List.find_mapi ListLabels.find_index ListLabels.find_mapi"
  (fun () ->
  List.find_index even [1; 2; 4] = Some 1 && ListLabels.find_index ~f:even [1] = None
  && List.find_mapi above_index [1; 5] = Some (1, 5)
  && ListLabels.find_mapi ~f:above_index [1] = None)
let () = expect "List.take List.drop ListLabels.take ListLabels.drop" (fun () ->
  List.take 2 [1; 2; 3] = [1; 2] && ListLabels.take 5 [1] = [1] && List.take (-1) [1] = []
  && List.drop 2 [1; 2; 3] = [3] && ListLabels.drop 5 [1] = [])
let () = expect "List.take_while List.drop_while ListLabels.take_while ListLabels.drop_while"
  (fun () ->
  List.take_while even [2; 1; 4] = [2] && ListLabels.take_while ~f:even [1] = []
  && List.drop_while even [2; 1; 4] = [1; 4] && ListLabels.drop_while ~f:even [2] = [])
let () = expect "Array.find_index Array.find_mapi ArrayLabels.find_index ArrayLabels.find_mapi"
  (fun () ->
  Array.find_index even [|1; 2; 4|] = Some 1 && ArrayLabels.find_index ~f:even [|1|] = None
  && Array.find_mapi above_index [|1; 5|] = Some (1, 5)
  && ArrayLabels.find_mapi ~f:above_index [|1|] = None)
let () = expect "Array.map_inplace Array.mapi_inplace" (fun () ->
  let a = [|1; 2|] in Array.map_inplace succ a; Array.mapi_inplace ( * ) a; a = [|0; 3|])
let () = expect "ArrayLabels.map_inplace ArrayLabels.mapi_inplace" (fun () ->
  let a = [|1; 2|] in
  ArrayLabels.map_inplace ~f:succ a; ArrayLabels.mapi_inplace ~f:( * ) a; a = [|0; 3|])
let () = expect "Array.init_matrix ArrayLabels.init_matrix" (fun () ->
  Array.init_matrix 2 2 (fun i j -> 10 * i + j) = [|[|0; 1|]; [|10; 11|]|]
  && ArrayLabels.init_matrix ~dimx:1 ~dimy:0 ~f:( + ) = [|[||]|]
  && refuses "Array.init_matrix" (fun () -> Array.init_matrix 0 (-1) ( + )))
let () = expect "Array.shuffle" (fun () ->
  let a = [|1; 2; 3|] in
  Array.shuffle ~rand:(fun _ -> 0) a;
  a = [|2; 3; 1|] && refuses "Array.shuffle" (fun () -> Array.shuffle ~rand:(fun n -> n) a))

(* Sequences *)

let () = expect "Seq.singleton Seq.is_empty Seq.uncons Seq.length" (fun () ->
  all (Seq.singleton 1) = [1] && Seq.is_empty Seq.empty && not (Seq.is_empty (seq [1]))
  && Option.map (fun (x, rest) -> x, all rest) (Seq.uncons (seq [1; 2])) = Some (1, [2])
  && Seq.length (seq [1; 2]) = 2)
let () = expect "Seq.repeat Seq.ints Seq.iterate Seq.cycle Seq.init" (fun () ->
  first 2 (Seq.repeat 7) = [7; 7] && first 2 (Seq.ints 3) = [3; 4]
  && first 3 (Seq.iterate (( * ) 2) 1) = [1; 2; 4] && first 3 (Seq.cycle (seq [1; 2])) = [1; 2; 1]
  && all (Seq.cycle Seq.empty) = [] && all (Seq.init 3 succ) = [1; 2; 3]
  && refuses "Seq.init" (fun () -> Seq.init (-1) succ))
let () = expect "Seq.forever Seq.take Seq.drop Seq.memoize" (fun () ->
  let calls = ref 0 in
  let counted = Seq.memoize (Seq.forever (fun () -> incr calls; !calls)) in
  first 2 counted = [1; 2] && !calls = 2 && first 2 (Seq.drop 1 counted) = [2; 3] && !calls = 3
  && refuses "Seq.take" (fun () -> Seq.take (-1) counted)
  && refuses "Seq.drop" (fun () -> Seq.drop (-1) counted))
let () = expect "Seq.once Seq.to_dispenser Seq.of_dispenser" (fun () ->
  let s = Seq.once (seq [1]) in
  let next = Seq.to_dispenser (seq [1; 2; 3]) in
  all s = [1] && raises Seq.Forced_twice (fun () -> all s)
  && next () = Some 1 && all (Seq.of_dispenser next) = [2; 3])
let () = expect "Seq.iteri Seq.fold_lefti Seq.mapi Seq.scan" (fun () ->
  let sum = ref 0 in
  Seq.iteri (fun i x -> sum := !sum + i * x) (seq [5; 6; 7]);
  !sum = 20 && Seq.fold_lefti (fun acc i x -> (i, x) :: acc) [] (seq [5; 6]) = [1, 6; 0, 5]
  && all (Seq.mapi ( - ) (seq [5; 7])) = [-5; -6]
  && all (Seq.scan ( - ) 0 (seq [1; 2])) = [0; -1; -3])
let () = expect "Seq.for_all Seq.exists Seq.find Seq.find_map Seq.find_mapi Seq.find_index"
  (fun () ->
  let from = Seq.ints in
  not (Seq.for_all even (from 0)) && Seq.for_all even (seq [2]) && Seq.exists even (from 1)
  && Seq.find even (from 3) = Some 4 && Seq.find_map (above_index 3) (from 0) = Some (3, 5)
  && Seq.find_mapi above_index (seq [1; 5]) = Some (1, 5) && Seq.find_index even (from 3) = Some 1)
let () = expect "Seq.take_while Seq.drop_while Seq.group" (fun () ->
  all (Seq.take_while even (seq [2; 1; 4])) = [2]
  && all (Seq.drop_while even (seq [2; 1; 4])) = [1; 4]
  && all (Seq.map all (Seq.group ( = ) (seq [1; 1; 2; 1]))) = [[1; 1]; [2]; [1]])
let () = expect "Seq.partition Seq.partition_map Seq.unzip Seq.split" (fun () ->
  let both (a, b) = all a, all b in
  let side n = if even n then Either.Left n else Either.Right (-n) in
  both (Seq.partition even (seq [1; 2; 3])) = ([2], [1; 3])
  && both (Seq.partition_map side (seq [1; 2])) = ([2], [-1])
  && both (Seq.unzip (seq [1, 2; 3, 4])) = ([1; 3], [2; 4])
  && both (Seq.split (seq [1, 2])) = ([1], [2]))
let () = expect "Seq.zip Seq.map2 Seq.iter2 Seq.fold_left2 Seq.for_all2 Seq.exists2" (fun () ->
  let a = seq [1; 2] and b = Seq.ints 5 and sum = ref 0 in
  Seq.iter2 (fun x y -> sum := !sum + x - y) a b;
  !sum = -8 && all (Seq.zip a b) = [1, 5; 2, 6] && all (Seq.map2 ( - ) b a) = [4; 4]
  && Seq.fold_left2 (fun acc x y -> acc + x * y) 0 a b = 17
  && Seq.for_all2 ( < ) a b && not (Seq.exists2 ( > ) a b))
let () = expect "Seq.interleave Seq.sorted_merge Seq.equal Seq.compare" (fun () ->
  let by_tens a b = a / 10 - b / 10 in
  all (Seq.interleave (seq [1; 2; 3]) (seq [9])) = [1; 9; 2; 3]
  && all (Seq.sorted_merge by_tens (seq [12; 30]) (seq [1; 11; 20])) = [1; 12; 11; 20; 30]
  && Seq.equal ( = ) (seq [1]) (seq [1]) && not (Seq.equal ( = ) (seq [1]) (seq [1; 2]))
  && Seq.compare ( - ) (seq [1; 5]) (seq [1; 2]) = 3 && Seq.compare ( - ) Seq.empty (seq [1]) = -1)

(* Containers *)

module Ints = Set.Make (Int)
module Table = Map.Make (Int)
module Labelled : MoreLabels.Map.S with type key = int = MoreLabels.Map.Make (Int)
module _ : MoreLabels.Set.S = MoreLabels.Set.Make (Int)
module _ : MoreLabels.Hashtbl.S = MoreLabels.Hashtbl.Make (Int)

let () = expect "Set.Make.to_list" (fun () -> Ints.to_list (Ints.of_list [2; 1; 2]) = [1; 2])
let () = expect "Map.Make.of_list Map.Make.to_list Map.Make.add_to_list" (fun () ->
  let m = Table.of_list [2, [0]; 1, [0]; 2, [5]] in
  Table.to_list (Table.add_to_list 3 7 (Table.add_to_list 2 6 m)) = [1, [0]; 2, [6; 5]; 3, [7]])
let () = expect "MoreLabels.Map.Make.add_to_list" (fun () ->
  Labelled.bindings (Labelled.add_to_list ~key:1 ~data:2 Labelled.empty) = [1, [2]])
let () = expect "Stack.drop Queue.drop" (fun () ->
  let s = Stack.of_seq (seq [1; 2]) and q = Queue.of_seq (seq [1; 2]) in
  Stack.drop s; Queue.drop q;
  Stack.pop s = 1 && Queue.pop q = 2
  && raises Stack.Empty (fun () -> Stack.drop s) && raises Queue.Empty (fun () -> Queue.drop q))

(* Tables are visited by key, and equal contents are equal values, whatever came and went. *)
let () = expect "" (fun () ->
  let table = Hashtbl.create 0 and queue = Queue.create () in
  for i = 1 to 50 do Hashtbl.add table (i * 7 mod 25) i; Queue.add i queue done;
  let keys = all (Hashtbl.to_seq_keys table) in
  for key = 2 to 24 do Hashtbl.remove table key; Hashtbl.remove table key done;
  for _ = 1 to 48 do ignore (Queue.pop queue) done;
  let fresh = Hashtbl.create 9 in
  Hashtbl.add_seq fresh (seq [1, 18; 0, 25; 1, 43; 0, 50]);
  keys = List.init 50 (fun i -> i / 2) && all (Hashtbl.to_seq table) = [0, 50; 0, 25; 1, 43; 1, 18]
  && table = fresh && queue = Queue.of_seq (seq [49; 50]))

(* The rest *)

let () = expect "Fun.compose" (fun () -> Fun.compose succ (( * ) 2) 3 = 7)
let () = expect "Format.pp_print_array" (fun () ->
  let seen = ref [] in
  let print _ x = seen := x :: !seen in
  Format.pp_print_array ~pp_sep:(fun out () -> print out 0) print Format.std_formatter [|1; 2|];
  !seen = [2; 0; 1])

(* These are the values of Hashtbl.hash in OCaml 4.13. *)
let () = expect "Int.hash" (fun () ->
  List.map Int.hash [0; 1; -1; 1 lsl 40; min_int]
  = [129913994; 883721435; 911466517; 268849449; 69827754])
let () = expect "String.hash" (fun () ->
  List.map String.hash [""; "a"; "abcd"; "caf\233 au lait"] = [0; 721651713; 65890154; 222949397])
let () = expect "Bool.hash Char.hash" (fun () ->
  Bool.hash true = 883721435 && Char.hash 'a' = 791031830)

let () = expect "Sys.interactive" (fun () -> not !Sys.interactive)
