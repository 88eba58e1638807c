(* Three philosophers as coroutines, under a random scheduler. *)
type 'a process = Finished of 'a | Step of { ready : unit -> bool; resume : unit -> 'a process }

let rec ( let* ) p f =
  match p with
  | Finished x -> f x
  | Step { ready; resume } -> Step { ready; resume = (fun () -> let* x = resume () in f x) }

let take fork = Step { ready = (fun () -> !fork); resume = (fun () -> fork := false; Finished ()) }

let philosopher forks i =
  let left = forks.(i) and right = forks.((i + 1) mod Array.length forks) in
  let* () = take left in
  let* () = take right in
  emit ("eat_" ^ string_of_int i);
  List.iter (fun fork -> fork := true) [ left; right ];
  Finished ()

let rec schedule processes =
  let alive = List.filter_map (function Finished () -> None | Step s -> Some (s.ready, s.resume)) processes in
  let restart (ready, resume) = Step { ready; resume } in
  match List.partition (fun (ready, _) -> ready ()) alive with
  | [], [] -> ()
  | [], _ -> emit "deadlock"
  | runnable, blocked ->
    let turn = Random.int (List.length runnable) in
    let stepped = List.mapi (fun i p -> if i = turn then snd p () else restart p) runnable in
    schedule (stepped @ List.map restart blocked)

let main () =
  let forks = Array.init 3 (fun _ -> ref true) in
  schedule (List.init 3 (philosopher forks))
