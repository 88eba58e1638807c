(* Asserts what inference elaborates. It holds under OCaml too, so no operand order matters. *)

let log = ref []
let note text = log := text :: !log
let noted () = let all = List.rev !log in log := []; all

(* Labels *)

let scale ?(by = note "default"; 2) ~offset x = (x * by) + offset

let () =
  assert (scale 3 ~offset:1 = 7 && noted () = ["default"]);
  assert (scale ~offset:1 ~by:5 3 = 16 && scale ?by:(Some 1) ~offset:0 3 = 3 && noted () = []);
  let later = scale ?by:None ~offset:0 in
  assert (noted () = []);
  assert (List.map later [1; 2] = [2; 4] && noted () = ["default"; "default"]);
  assert (List.map (scale ~offset:1) [1] = [3] && (4 |> scale ~offset:1) = 9 && noted () <> [])

let staged first = note "first"; fun ~second ~third -> first + (10 * second) + (100 * third)

let () =
  let awaiting = staged 1 ~third:(Fun.id 3) in
  assert (noted () = ["first"]);
  assert (awaiting ~second:2 = 321 && awaiting ~second:0 = 301 && noted () = [])

let sum ?(start = 0) = function [] -> start | xs -> List.fold_left ( + ) start xs
let tagged value ~tag = tag, value
let with_one = tagged ~tag:1
let () = assert (sum [] = 0 && sum ~start:1 [2] = 3 && with_one 'c' = (1, 'c') && with_one () = (1, ()))

(* Mutable fields and inline records *)

type account = { name : string; mutable balance : int }
type job = Idle | Running of { id : int; mutable steps : int }

let step = function Running r -> r.steps <- r.steps + 1; Running r | Idle -> Idle

let () =
  let a = { balance = 1; name = "a" } in
  let alias = a and copy = { a with name = "b" } in
  alias.balance <- 2;
  assert (a.balance = 2 && copy.balance = 1 && a == alias && a != copy);
  let cell = { contents = 1 } in
  cell.contents <- cell.contents + 1;
  assert (match cell with { contents = 2 } -> !cell = 2 | _ -> false);
  let job = Running { id = 7; steps = 0 } in
  ignore (step (step job));
  match job with
  | Running ({ steps = 2; _ } as r) -> assert (step (Running { r with id = 8 }) <> job && r.steps = 2)
  | _ -> assert false

(* Recursive values and lazy patterns *)

type node = { value : int; mutable next : node option }
type 'a stream = Cons of 'a * 'a stream Lazy.t

let rec first = { value = 1; next = Some second } and second = { next = Some first; value = 2 }
let rec ones = Cons (1, lazy ones)

let rec fib =
  let known = Hashtbl.create 8 in
  fun n ->
    if not (Hashtbl.mem known n) then begin
      let value = if n < 2 then n else let a = fib (n - 1) in a + fib (n - 2) in
      Hashtbl.add known n value
    end;
    Hashtbl.find known n

let () =
  assert (Option.get (Option.get first.next).next == first && fib 10 = 55);
  let (Cons (_, lazy (Cons (x, _)))) = ones in
  assert (x = 1);
  let sign = function lazy 0 | lazy 1 -> 0 | lazy n when n > 0 -> 1 | _ -> -1 in
  assert (sign (lazy (note "forced"; 5)) = 1 && noted () = ["forced"] && sign (lazy 1) = 0)

(* Exceptions *)

exception Renamed = Not_found

let rec catcher depth throw =
  let exception Stop of int in
  let own () = raise (Stop depth) in
  try if depth = 0 then throw () else catcher (depth - 1) (if depth = 2 then own else throw)
  with Stop 0 | Exit -> 0 | Stop n -> (10 * depth) + n

let find (type a) wanted (xs : a list) =
  let exception Found of a in
  try List.iter (fun x -> if wanted x then raise (Found x)) xs; None with Found x -> Some x

let () =
  assert (catcher 3 (fun () -> 0) = 22);
  assert (find (( < ) 1) [1; 2; 3] = Some 2 && find Fun.id [false; true] = Some true);
  assert (try List.assoc 1 [] with Renamed -> true)

(* Polymorphic variants *)

type small = [ `Zero | `One ]
type number = [ small | `Many of int ]

let of_small = function `Zero -> 0 | `One -> 1
let count : number -> int = function #small as s -> of_small s | `Many n -> n
let rec length = function `Nil -> 0 | `Cons (_, rest) -> 1 + length rest

let () =
  let small : small list = [`Zero; `One] in
  assert (List.map count (`Many 5 :: (small :> number list)) = [5; 0; 1]);
  assert (length (`Cons (1, `Nil)) + length (`Cons ("a", `Cons ("b", `Nil))) = 3)

(* Modules *)

module type STACK = sig
  type 'a t
  exception Empty
  val empty : 'a t
  val push : 'a -> 'a t -> 'a t
  val top : 'a t -> 'a
end

module Pile : STACK = struct
  type 'a t = 'a list
  exception Empty
  let empty = []
  let push = List.cons
  let top = function [] -> raise Empty | x :: _ -> x
end

module Counter () = struct
  exception Full
  let count = ref 0
  let next () = incr count; if !count > 1 then raise Full
end

module A = Counter ()
module B = Counter ()

module Sealed : sig
  type t
  val one : t
  module Pair (X : sig type u val x : u end) : sig val pair : t * X.u val size : t -> int end
end = struct
  type t = int
  let one = 1
  module Pair (X : sig type u val x : u end) = struct let pair = 2, X.x let size n = n end
end

module P = Sealed.Pair (struct type u = char let x = 'x' end)

let unique (type a) (xs : a list) =
  let module S = Set.Make (struct type t = a let compare = compare end) in
  S.elements (S.of_list xs)

let () =
  assert (Pile.(top (push 1 empty)) = 1 && Pile.(top (push "a" empty)) = "a");
  assert (try Pile.top Pile.empty with Pile.Empty -> true);
  A.next ();
  B.next ();
  assert (try A.next (); false with B.Full -> false | A.Full -> true);
  assert (P.size (fst P.pair) + P.size Sealed.one = 3 && snd P.pair = 'x');
  assert (unique [2; 1; 2] = [1; 2] && unique ["b"; "a"] = ["a"; "b"])

(* Formats *)

let () =
  Printf.printf "%d%s" (note "printed"; 1) "";
  assert (noted () = ["printed"] && Printf.sprintf "%03d|%s|%c" 7 "a" 'b' = "007|a|b");
  assert (__LINE__ > 100)

(* Computed values that are polymorphic *)

module Bag : sig type 'a t val empty : 'a t val add : 'a -> 'a t -> 'a t val size : _ t -> int end =
struct
  type 'a t = { items : 'a list; size : int }
  let of_list items = { items; size = List.length items }
  let empty = of_list []
  let add x bag = of_list (x :: bag.items)
  let size bag = bag.size
end

let both n =
  let nothing = if n > 0 then List.rev [] else raise Exit in
  fun () -> List.length (1 :: nothing) + List.length ("a" :: nothing)

let () =
  assert (Bag.(size (add 1 empty) + size (add 'c' empty)) = 2 && both 1 () = 2);
  assert (match both 0 with _ -> false | exception Exit -> true)

module Ints = struct
  type t = [] | ( :: ) of int * t
  let rec sum = function [] -> 0 | n :: rest -> n + sum rest
end

let () = assert (Ints.sum [1; 2] = 3)
