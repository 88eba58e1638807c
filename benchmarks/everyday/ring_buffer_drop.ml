(* A bounded buffer overwrites its oldest entry. Each loss costs 1. *)
module Ring : sig
  type 'a t
  exception Empty
  val create : capacity:int -> 'a t
  val push : ?on_drop:('a -> unit) -> 'a t -> 'a -> unit
  val pop : 'a t -> 'a
end = struct
  type 'a t = { slots : 'a option array; mutable head : int; mutable length : int }
  exception Empty

  let create ~capacity = { slots = Array.make capacity None; head = 0; length = 0 }
  let capacity t = Array.length t.slots

  let pop t =
    match t.slots.(t.head) with
    | None -> raise Empty
    | Some x ->
      t.slots.(t.head) <- None;
      t.head <- (t.head + 1) mod capacity t;
      t.length <- t.length - 1;
      x

  let push ?(on_drop = ignore) t x =
    if t.length = capacity t then on_drop (pop t);
    t.slots.((t.head + t.length) mod capacity t) <- Some x;
    t.length <- t.length + 1
end

let main () =
  let ring = Ring.create ~capacity:3 in
  while flip 0.95 do
    if flip 0.6 then Ring.push ring "packet" ~on_drop:(fun _ -> reward 1.)
    else try print_endline (Ring.pop ring) with Ring.Empty -> ()
  done
