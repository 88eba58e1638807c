(* Listeners on a bus, some of which unsubscribe themselves. *)
type 'a listener = { callback : 'a -> unit; mutable active : bool }
type 'a bus = { mutable listeners : 'a listener list }

let subscribe bus callback =
  let l = { callback; active = true } in
  bus.listeners <- bus.listeners @ [ l ];
  fun () ->
    l.active <- false;
    bus.listeners <- List.filter (( != ) l) bus.listeners

let publish bus x = List.iter (fun l -> if l.active then l.callback x) bus.listeners

let once bus f =
  let cancel = ref ignore in
  cancel := subscribe bus (fun x -> !cancel (); f x)

let main () =
  let bus = { listeners = [] } in
  for round = 1 to 4 do
    if Random.bool () then once bus (fun n -> reward (float (n - round)));
    if flip 0.4 then publish bus round
  done
