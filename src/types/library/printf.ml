(* Formatted text. What goes to a channel is dropped, but [%a] and [%t] call their printers. *)

let ksprintf finish format = format._run (fun text printer -> text ^ printer ()) "" finish
let kprintf finish format = ksprintf finish format
let sprintf format = ksprintf (fun text -> text) format

let _print finish channel format =
  format._run (fun _ printer -> let () = printer channel in "") "" (fun _ -> finish channel)

let kfprintf finish (channel : out_channel) format = _print finish channel format
let fprintf channel format = kfprintf ignore channel format
let printf format = fprintf stdout format
let eprintf format = fprintf stderr format

let kbprintf finish buffer format =
  let print text printer = Buffer.add_string buffer text; let () = printer buffer in "" in
  format._run print "" (fun text -> Buffer.add_string buffer text; finish buffer)

let bprintf buffer format = kbprintf ignore buffer format

let ikfprintf finish (channel : 'b) (format : ('a, 'b, 'c, 'd) format4) =
  format._run (fun _ _ -> "") "" (fun _ -> finish channel)

let ifprintf channel format = ikfprintf ignore channel format

let ikbprintf finish (buffer : Buffer.t) (format : ('a, Buffer.t, unit, 'd) format4) =
  ikfprintf finish buffer format

let ibprintf buffer format = ikbprintf ignore buffer format
