(* Mutable values, tags, characters and strings. The real OCaml passes each assertion too. *)
type node = { name : char; mutable next : node option; call : int -> int }
type slot = Empty | Full of { mutable count : int }

let raises f = try ignore (f ()); false with Invalid_argument _ -> true

let () =
  let a = Array.make 3 0 in
  let alias = a and copy = Array.copy a and set = Array.set a 2 in
  alias.(1) <- 5;
  set 7;
  assert (a = [| 0; 5; 7 |] && copy = [| 0; 0; 0 |] && a == alias && a != Array.copy a);
  assert ([||] == Array.make 0 1 && [| 9 |] < [| 1; 1 |] && [| 1; 2 |] < [| 1; 3 |]);
  assert (raises (fun () -> a.(3)) && raises (fun () -> a.(-1) <- 0));
  assert (match a with [| _; _ |] -> false | [| _; 5; last |] -> last = 7 | _ -> false)

let () =
  let first = { name = 'a'; next = None; call = succ } in
  let twin = { first with call = pred } in
  assert (first == first && first != twin && raises (fun () -> first = first));
  assert (raises (fun () -> compare first twin));
  first.next <- Some first;
  assert (compare first first = 0 && List.mem first [ first ] && twin.next = None);
  assert (match first with { next = Some { name = 'a' .. 'c'; _ }; _ } -> true | _ -> false);
  let cell = ref succ and slot = Full { count = 1 } in
  assert (compare cell cell = 0 && raises (fun () -> cell = cell));
  (match slot with Full r -> r.count <- 2 | Empty -> ());
  assert (slot = Full { count = 2 } && slot == slot && slot != Full { count = 2 } && slot != Empty)

let () =
  let rec ring = { name = 'r'; next = Some ring; call = pred } in
  assert (match ring.next with Some next -> next == ring | None -> false)

let () =
  assert (List.sort compare [ `B 1; `Zebra; `A 2; `Apple; `A 1; `C ] = [ `C; `Zebra; `Apple; `A 1; `A 2; `B 1 ]);
  assert (match `A (1, 'x') with `B | `A (0, _) -> false | `A (_, c) -> c = 'x')

let () =
  assert (String.length "\xff\xfe" = 2 && "\xff" <> "\xfe" && "ab" < "b" && "a" < "ab");
  assert ("ab".[1] = 'b' && Char.code 'a' = 97 && Char.chr 255 > 'z');
  assert (match "a" ^ "b" with "ab" -> true | _ -> false);
  assert (Printf.sprintf "%03d %.2f" (-5 land 12) (sqrt 2.) = "008 1.41");
  assert (sqrt 2. <= sqrt 2. && exp 1. > 2.718 && truncate (log 100.) = 4 && 1e300 < infinity)
