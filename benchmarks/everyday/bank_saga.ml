(* The steps of an order are undone in reverse when one of them fails. *)
type error = [ `Declined of string | `Timeout ]
type step = { name : string; run : unit -> (unit, error) result; undo : unit -> unit }

let ( >>= ) = Result.bind
let stock = ref 1 and balance = ref 10

let step name ?(reliability = 0.9) cell amount =
  { name;
    run = (fun () ->
      if not (flip reliability) then Error `Timeout
      else if !cell < amount then Error (`Declined name)
      else Ok (cell := !cell - amount));
    undo = (fun () -> cell := !cell + amount) }

let pp_error out : [< error ] -> unit = function
  | `Timeout -> output_string out "timeout"
  | `Declined what -> Printf.fprintf out "%s declined" what

let saga steps =
  let finished = Stack.create () in
  let attempt so_far s = so_far >>= s.run >>= fun () -> Ok (Stack.push s finished) in
  match List.fold_left attempt (Ok ()) steps with
  | Ok () -> ()
  | Error e ->
    Printf.eprintf "failed: %a\n" pp_error e;
    Stack.iter (fun s -> s.undo (); emit "compensated") finished

let main () =
  for _ = 1 to 2 do saga [ step "reserve" stock 1; step "charge" ~reliability:0.7 balance 6 ] done
