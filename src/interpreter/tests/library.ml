(* Every assertion here holds in OCaml too: `ocaml -w -a library.ml` runs them.

   A fingerprint mixes the arguments of each call that the library makes, in order, with its result
   or its exception. The expected fingerprints are those that OCaml 4.13's own library gives. *)
let print = ref 0
let note n = print := (!print * 31 + n + 1000) mod 1000003
let notes xs = note 77; List.iter note xs
let truth b = note (if b then 1 else 0)
let maybe = function None -> note 55 | Some n -> note n
let pairs xs = List.iter (fun (a, b) -> note a; note b) xs
let halves (xs, ys) = notes xs; notes ys

let triple x = note x; 3 * x
let mix x y = note x; note y; x - 2 * y
let small x = note x; x < 20
let below x y = note x; note y; x < y
let halve x = note x; if x mod 2 = 0 then Some (x / 2) else None
let order x y = note x; note y; x / 4 - y / 4
let table xs = List.mapi (fun i x -> x mod 5, i) xs
let first xs = match xs with [] -> None | x :: _ -> Some x

let seed = ref 1
let next bound = seed := !seed * 75 mod 65537; !seed mod bound
let rec random_list n = if n = 0 then [] else let x = next 30 in x :: random_list (n - 1)

(* Runs [test] on many pairs of lists, of which one in three differ in length. *)
let fingerprint name test =
  print := 0;
  seed := 1;
  for round = 0 to 59 do
    let size = round mod 14 in
    let xs = random_list size in
    let ys = random_list (if round mod 3 = 0 then next 6 else size) in
    try test xs ys with
    | Invalid_argument message -> note (if message = name then 1 else 2)
    | Failure ("hd" | "tl" | "nth") -> note 3
    | Not_found -> note 4
  done;
  !print

let check expected name test = if fingerprint name test <> expected then failwith name

let () =
  check 484294 "List.length" (fun xs _ -> note (List.length xs));
  check 391009 "List.compare_lengths" (fun xs ys -> note (List.compare_lengths xs ys));
  check 885084 "List.compare_length_with"
    (fun xs _ -> note (List.compare_length_with xs (next 8 - 2)));
  check 56047 "List.cons" (fun xs _ -> notes (List.cons 1 xs));
  check 207139 "List.hd" (fun xs _ -> note (List.hd xs));
  check 245729 "List.tl" (fun xs _ -> notes (List.tl xs));
  check 499620 "List.nth" (fun xs _ -> note (List.nth xs (next 9 - 2)));
  check 797271 "List.nth" (fun xs _ -> maybe (List.nth_opt xs (next 9 - 2)));
  check 715176 "List.rev" (fun xs _ -> notes (List.rev xs));
  check 389828 "List.init" (fun _ _ -> notes (List.init (next 6 - 1) triple));
  check 912183 "List.append" (fun xs ys -> notes (List.append xs ys));
  check 737123 "List.rev_append" (fun xs ys -> notes (List.rev_append xs ys));
  check 912183 "List.concat" (fun xs ys -> notes (List.concat [xs; []; ys]));
  check 395427 "List.flatten" (fun xs ys -> notes (List.flatten [xs; ys; xs]));
  check 670670 "List.equal" (fun xs ys -> truth (List.equal below xs ys));
  check 918556 "List.compare" (fun xs ys -> note (List.compare order xs ys));
  check 662476 "List.iteri" (fun xs _ -> List.iteri (fun i x -> note (i * x)) xs);
  check 294754 "List.map" (fun xs _ -> notes (List.map triple xs));
  check 380931 "List.mapi" (fun xs _ -> notes (List.mapi mix xs));
  check 414126 "List.rev_map" (fun xs _ -> notes (List.rev_map triple xs));
  check 102460 "List.filter_map" (fun xs _ -> notes (List.filter_map halve xs));
  check 522580 "List.concat_map" (fun xs _ -> notes (List.concat_map (fun x -> [triple x; x]) xs));
  check 424305 "List.fold_left_map"
    (fun xs _ -> let a, zs = List.fold_left_map (fun a x -> mix a x, a) 1 xs in notes (a :: zs));
  check 579382 "List.fold_left" (fun xs _ -> note (List.fold_left mix 1 xs));
  check 821939 "List.fold_right" (fun xs _ -> note (List.fold_right mix xs 1));
  check 988311 "List.iter2" (fun xs ys -> List.iter2 (fun x y -> note (x - y)) xs ys);
  check 954029 "List.map2" (fun xs ys -> notes (List.map2 mix xs ys));
  check 721270 "List.rev_map2" (fun xs ys -> notes (List.rev_map2 mix xs ys));
  check 434080 "List.fold_left2"
    (fun xs ys -> note (List.fold_left2 (fun a x y -> a + mix x y) 1 xs ys));
  check 901923 "List.fold_right2"
    (fun xs ys -> note (List.fold_right2 (fun x y a -> a + mix x y) xs ys 1));
  check 445412 "List.for_all" (fun xs _ -> truth (List.for_all small xs));
  check 46059 "List.exists" (fun xs _ -> truth (List.exists small xs));
  check 631981 "List.for_all2" (fun xs ys -> truth (List.for_all2 below xs ys));
  check 674890 "List.exists2" (fun xs ys -> truth (List.exists2 below xs ys));
  check 76943 "List.mem" (fun xs _ -> truth (List.mem 7 xs));
  check 76943 "List.memq" (fun xs _ -> truth (List.memq 7 xs));
  check 761769 "List.find" (fun xs _ -> note (List.find small xs));
  check 572187 "List.find_opt" (fun xs _ -> maybe (List.find_opt small xs));
  check 288247 "List.find_map" (fun xs _ -> maybe (List.find_map halve xs));
  check 571489 "List.filter" (fun xs _ -> notes (List.filter small xs));
  check 571489 "List.find_all" (fun xs _ -> notes (List.find_all small xs));
  check 195343 "List.filteri" (fun xs _ -> notes (List.filteri below xs));
  check 105792 "List.partition" (fun xs _ -> halves (List.partition small xs));
  check 105792 "List.partition_map"
    (fun xs _ -> halves (List.partition_map (fun x -> Either.(if small x then left x else right x)) xs));
  check 420541 "List.assoc" (fun xs _ -> note (List.assoc 2 (table xs)));
  check 420541 "List.assq" (fun xs _ -> note (List.assq 2 (table xs)));
  check 896064 "List.assoc_opt" (fun xs _ -> maybe (List.assoc_opt 2 (table xs)));
  check 896064 "List.assq_opt" (fun xs _ -> maybe (List.assq_opt 2 (table xs)));
  check 791333 "List.mem_assoc" (fun xs _ -> truth (List.mem_assoc 2 (table xs)));
  check 791333 "List.mem_assq" (fun xs _ -> truth (List.mem_assq 2 (table xs)));
  check 575086 "List.remove_assoc" (fun xs _ -> pairs (List.remove_assoc 2 (table xs)));
  check 575086 "List.remove_assq" (fun xs _ -> pairs (List.remove_assq 2 (table xs)));
  check 686973 "List.split" (fun xs _ -> halves (List.split (table xs)));
  check 140868 "List.combine" (fun xs ys -> pairs (List.combine xs ys));
  check 445995 "List.sort" (fun xs ys -> notes (List.sort order (List.append xs ys)));
  check 102741 "List.stable_sort" (fun xs _ -> notes (List.stable_sort order xs));
  check 102741 "List.fast_sort" (fun xs _ -> notes (List.fast_sort order xs));
  check 397947 "List.sort_uniq" (fun xs ys -> notes (List.sort_uniq order (List.append xs ys)));
  check 897556 "List.merge" (fun xs ys -> notes (List.merge order xs ys));
  check 224871 "option is None" (fun xs _ -> note (Option.get (first xs)));
  check 153943 "Option.value" (fun xs _ -> note (first xs |> Option.value ~default:9));
  check 141490 "Option.fold" (fun xs _ -> note (Option.fold (first xs) ~some:triple ~none:9));
  check 162809 "Option.to_result"
    (fun xs _ -> note (Result.value ~default:8 (Option.to_result ~none:"none" (first xs))));
  check 591948 "Option.bind" (fun xs _ -> maybe (Option.bind (first xs) halve));
  check 591948 "Option.join" (fun xs _ -> maybe (Option.join (Option.map halve (first xs))));
  check 697306 "Option.iter" (fun xs _ -> Option.iter note (first xs));
  check 439034 "Option.to_list" (fun xs _ -> notes (Option.to_list (first xs)));
  check 655419 "Option.equal" (fun xs ys -> truth (Option.equal below (first xs) (first ys)));
  check 953196 "Option.compare" (fun xs ys -> note (Option.compare order (first xs) (first ys)));
  check 404227 "floor" (fun _ _ -> note (truncate (floor (float (next 30 - 15) /. 4.))));
  check 760202 "ceil" (fun _ _ -> note (truncate (ceil (float (next 30 - 15) /. 4.))));
  check 626968 "Float.round"
    (fun _ _ -> note (truncate (Float.round (float (next 30 - 15) /. 4.))));
  check 271967 "mod_float" (fun _ _ -> note (truncate (mod_float (float (next 30 - 15)) 4.)))
