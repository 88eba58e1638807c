(* A least-recently-used cache as a doubly linked list and a table. Each miss costs 1. *)
type 'a entry = { key : 'a; mutable prev : 'a entry option; mutable next : 'a entry option }

type 'a t = {
  capacity : int;
  table : ('a, 'a entry) Hashtbl.t;
  mutable first : 'a entry option;
  mutable last : 'a entry option;
}

let create capacity = { capacity; table = Hashtbl.create capacity; first = None; last = None }

let unlink c e =
  (match e.prev with Some p -> p.next <- e.next | None -> c.first <- e.next);
  (match e.next with Some n -> n.prev <- e.prev | None -> c.last <- e.prev);
  e.prev <- None;
  e.next <- None

let push_front c e =
  e.next <- c.first;
  Option.iter (fun f -> f.prev <- Some e) c.first;
  c.first <- Some e;
  if Option.is_none c.last then c.last <- Some e

let touch c key =
  match Hashtbl.find_opt c.table key with
  | Some e -> unlink c e; push_front c e
  | None ->
    reward 1.;
    if Hashtbl.length c.table = c.capacity then begin
      let victim = Option.get c.last in
      unlink c victim;
      Hashtbl.remove c.table victim.key
    end;
    let e = { key; prev = None; next = None } in
    Hashtbl.add c.table key e;
    push_front c e

let main () =
  let cache = create 2 in
  while flip 0.9 do touch cache [| "a"; "a"; "b"; "c" |].(Random.int 4) done
