(* Every assertion here holds in OCaml too: `ocaml -w -a language.ml` runs them. *)
[@@@warning "-a"]

(* Comments (* nest *), and hold strings "*)", {|*)|}, quotes '"' and a prime's trace. *)
(* A name's prime starts no character: x'"' *) assert false (* " *)
(* Nor does a doubled one: ''"' *) assert false (* " *)
(* {%extension id| *) assert false (* |id} *)

(* Literals *)
let () =
  assert (0xFF = 255 && 0o17 = 15 && 0b101 = 5 && 1_000 = 1000 && 0xe-1 = 13);
  assert (1e3 = 1000. && 25E-2 = 0.25 && 1.e+1 = 10. && 0x1.8p1 = 3. && 1_0.5_0 = 10.5);
  assert ("\065\x42\o103\u{e9}" = "ABCé" && {|a\n|} = "a\\n" && {x|"|}|x} = "\"|}");
  assert ("a\
           b" = "ab" && "\t\ \'" = "\009 '")

(* Precedence *)
let ( +| ) a b = (a * 10) + b
let ( @| ) a b = (a * 10) + b
let ( **| ) a b = (a * 10) + b
let ( !! ) n = n + 1
let () =
  assert (10 - 3 - 2 = 5 && 2 + 3 * 4 = 14 && 100 / 10 / 5 = 2 && 7 mod 4 * 2 = 6);
  assert (1 +| 2 +| 3 = 123 && 1 @| 2 @| 3 = 33 && 1 +| 2 * 2 = 14 && 2 * 1 **| 2 = 24);
  assert (- 2 **| 3 = -17 && - succ 1 = -2 && 3 - -1 = 4 && 3 -1 = 2 && - - 1 = 1 && +1 = 1);
  assert (-. 1. = -1. && 2. *. -. 3. = -6. && -. abs_float 2. +. 1. = -1. && ~- 2 = -2);
  assert (succ !! 1 = 3 && ( + ) 1 2 = 3 && ( * ) 2 3 = 6 && ( mod ) 7 4 = 3 && ( - ) 3 1 = 2);
  assert (1 + 1 :: [3] @ [4] = [2; 3; 4] && (1 < 2 = true) && not true = false);
  assert (true || false && false);
  assert (( :: ) (1, []) = [1]);
  assert (List.map2 ( && ) [true; true] [true; false] = [true; false]);
  assert (-7 / 2 = -3 && -7 mod 2 = -1 && 7 mod -2 = 1 && int_of_float (-2.5) = -2);
  assert (1 + (let x = 2 in x * 3) = 7 && (1 + if false then 1 else 2 * 3) = 7);
  assert ((2 * match 1 with 0 -> 0 | n -> n + 1) = 4);
  assert (([1; 2] |> List.map @@ fun x -> x + 1) = [2; 3]);
  assert (3 |> succ |> ( * ) 2 = 8);
  assert ((if false then (1, 2) else 3, 4) = (3, 4)) [@ignored [1; 2]]
[@@inline]

type 'a box = { item : 'a; count : int ref }

let () =
  let r = ref 0 and pair = ref (0, 0) in
  if false then r := 1; r := !r + 2;
  if true then if false then r := 10 else r := !r + 1;
  pair := 1, 2;
  assert (!r = 3 && !pair = (1, 2));
  if false then let x = 1 in r := x; r := 5
let () =
  let b = ref { item = 1; count = ref 7 } in
  assert (!b.item = 1 && !(!b.count) = 7);
  begin incr !b.count; decr !b.count; decr !b.count; end;
  assert (!b = { item = 1; count = ref 6 });
  assert ({ !b with item = "other type" }.item = "other type")

(* Definitions *)
let x = 1
let x = 2 and y = x
let a, b = y, x
let (c, d) as both = b, a
let first :: _ = [5]
let rec even n = n = 0 || odd (n - 1) and odd n = n <> 0 && even (n - 1)
let rec plain = 4
let id : 'a. 'a -> 'a = fun x -> x
let twice (f : 'a -> 'a) x : 'a = f (f x)
let swap, same = (fun (a, b) -> b, a), id
let size = let rec go n = function [] -> n | _ :: t -> go (n + 1) t in fun l -> go 0 l
;; assert ((a, b, both, first, plain) = (1, 2, (2, 1), 5, 4) && even 10 && odd 7);;
let n = 3 in assert (twice succ n = 5 && twice not true && (fun x : int -> x) 1 = 1);;
assert (same 1 = 1 && same true && swap (1, "a") = ("a", 1) && size [1] = size ["a"])

(* Types and patterns *)
type never = |
type tree = Leaf | Node of forest * label and forest = tree list and label = int
type ('k, 'v) entry = Pair of ('k * 'v) | Two of 'k * 'v | Nothing
type point = { x : int; y : int }
type shifted = { x : int; z : int; }
type light = Red | Green
type wine = White | Red

let absurd (n : never) = match n with _ -> .
let rec total = function Leaf -> 0 | Node (trees, n) -> List.fold_left (fun s t -> s + total t) n trees
let key = function Pair (k, _) | Two (k, _) -> k | Nothing -> -1
let sign = function -1 | -2 as n -> n | 0 -> 0 | n when n > 0 -> 1 | _ -> -9
let stop (l : light) = match l with Red -> true | Green -> false
let () =
  assert (total (Node ([Leaf; Node ([], 2)], 1)) = 3 && stop Red);
  assert (List.map key [Pair (1, ()); Two (2, ()); Nothing] = [1; 2; -1]);
  assert (match Two (1, 2) with Two _ -> true | _ -> false);
  assert (List.map sign [-2; 0; 5; -3] = [-2; 0; 1; -9]);
  assert (match Some (-0.5), "s" with Some -0.5, ("r" | "s") -> true | _ -> false);
  assert (match [1, 2; 3, 4] with [a, _; _, d;] -> a + d = 5 | _ -> false);
  assert (match Some (Some 1) :: [] with Some Some n :: _ -> n = 1 | _ -> false);
  assert (match 1, 2 with n, 3 | 1, n -> n = 2 | _ -> false);
  let x = 1 and y = 2 in
  let p = { y; x } in
  let { y = height; _ } = p and across (p : point) = p.x in
  assert (height = 2 && across { p with x = 9 } = 9 && { x = 1; z = 2 }.x = 1)

(* Comparison *)
let () =
  assert (Nothing < Pair (0, 0) && Pair (9, 9) < Two (0, 0) && None < Some 0 && false < true);
  assert ([] < [0] && [1; 2] < [1; 3] && [2] > [1; 9] && "ab" < "b" && (1, "z") < (2, "a"));
  assert (compare 5 3 = 1 && compare [1] [1] = 0 && max (1, 2) (1, 3) = (1, 3));
  assert (1 == 1 && Green != Red && [succ] != [] && (1, succ) <> (2, succ));
  assert (try succ = pred with Invalid_argument "compare: functional value" -> true)

(* Exceptions and loops *)
exception Found of int * string
let () =
  assert ((try raise (Found (1, "a")) with Exit -> 0 | Found (n, _) -> n) = 1);
  assert (try (try 1 / 0 = 0 with Not_found -> false) with Division_by_zero -> true);
  assert (try assert false with Assert_failure _ -> true);
  assert (try (function 0 -> false) 1 with Match_failure (_, _, _) -> true);
  assert (try let [_] = [] in false with Match_failure _ -> true);
  assert (match List.hd [] with _ -> false | exception Failure m when m = "hd" -> true);
  assert (match raise Exit with None | exception Exit -> true | Some () -> false);
  assert (try match 1 with _ -> raise Exit | exception Exit -> false with Exit -> true);
  assert (1 + (try 10 + raise_notrace Exit with e -> if e = Exit then 1 else 0) = 2);
  let seen = ref [] and n = ref 0 in
  for i = 1 to 3 do seen := i :: !seen done;
  for i = 2 downto 1 do seen := i :: !seen; done;
  for _ = 1 to 0 do assert false done;
  while incr n; !n < 4 do () done;
  assert (!seen = [1; 2; 3; 2; 1] && !n = 4)

(* Modules of the library *)
let length = 0
let () =
  assert (List.(length (rev [1; 2])) = 2 && length = 0);
  assert (let open List in hd [1] = 1);
  let min _ _ = 0 in
  assert (Stdlib.min 1 2 = 1 && Stdlib.( + ) 1 1 = 2 && Stdlib.List.length [] = min 1 1)
open Option
let () = assert (is_some (some 1))
let () = assert ((Option.Some 1 : int t) = Some 1 && Result.Ok 1 <> Error ())
type side = Right | Left
let () = assert (Either.(Left () < Right ()) && Right < Left)
exception Exit
let () = assert (try Stdlib.(raise Exit) with Exit -> false | Stdlib.Exit -> true)
