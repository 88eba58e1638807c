(* A discrete-event simulation of one server, with a heap of callbacks. *)
module Heap = struct
  type 'a t = Leaf | Node of { time : int; item : 'a; left : 'a t; right : 'a t }

  let rec merge a b =
    match (a, b) with
    | Leaf, h | h, Leaf -> h
    | Node x, Node y when x.time <= y.time -> Node { x with left = merge x.right b; right = x.left }
    | _ -> merge b a

  let add time item = merge (Node { time; item; left = Leaf; right = Leaf })
end

let now = ref 0
let agenda : (unit -> unit) Heap.t ref = ref Heap.Leaf
let after delay f = agenda := Heap.add (!now + delay) f !agenda
let waiting = Queue.create ()
let busy = ref false

let rec serve () =
  match Queue.take waiting with
  | exception Queue.Empty -> busy := false
  | arrived ->
    busy := true;
    reward (float (!now - arrived));
    after (1 + Random.int 3) serve

let rec arrive left () =
  Queue.add !now waiting;
  if not !busy then serve ();
  if left > 1 then after (1 + Random.int 2) (arrive (left - 1))

let rec run () =
  match !agenda with
  | Leaf -> ()
  | Node { time; item; left; right } -> now := time; agenda := Heap.merge left right; item (); run ()

let main () = after 0 (arrive 4); run ()
