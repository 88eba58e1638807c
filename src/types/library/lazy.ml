(* Values that are computed at most once. *)

type 'a t = 'a lazy_t

exception Undefined

let from_fun compute = { _suspension = Delayed compute }
let from_val x = { _suspension = Forced x }
let is_val l = match l._suspension with Forced _ -> true | _ -> false

let force l =
  match l._suspension with
  | Forced x -> x
  | Raised error -> raise error
  | Forcing -> raise Undefined
  | Delayed compute ->
    l._suspension <- Forcing;
    match compute () with
    | x -> l._suspension <- Forced x; x
    | exception error -> l._suspension <- Raised error; raise error

(* After an exception, this leaves the value undefined. *)
let force_val l =
  match l._suspension with
  | Delayed compute ->
    l._suspension <- Forcing;
    let x = compute () in
    l._suspension <- Forced x;
    x
  | Raised error -> l._suspension <- Forcing; raise error
  | _ -> force l

let map f l = from_fun (fun () -> f (force l))
let map_val f l = if is_val l then from_val (f (force l)) else map f l
let lazy_from_fun compute = from_fun compute
let lazy_from_val x = from_val x
let lazy_is_val l = is_val l
