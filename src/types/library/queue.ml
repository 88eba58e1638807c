(* Queues. *)

(* The length, the first elements, and the others in reverse. The first list is empty only if the
   queue is. A short queue has all its elements there, so that equal contents are equal states. *)
type 'a t = private { mutable _queue : int * 'a list * 'a list }

exception Empty

let _short = 32
let create () = { _queue = 0, [], [] }
let clear q = q._queue <- 0, [], []
let copy q = { _queue = q._queue }
let length q = let n, _, _ = q._queue in n
let is_empty q = length q = 0
let _elements q = let _, front, back = q._queue in front @ List.rev back

let add x q =
  let n, front, back = q._queue in
  q._queue <- if n < _short then n + 1, front @ [x], [] else n + 1, front, x :: back

let take q =
  match q._queue with
  | _, [], _ -> raise Empty
  | n, x :: front, back ->
    if n = _short + 1 || List.is_empty front then q._queue <- n - 1, front @ List.rev back, []
    else q._queue <- n - 1, front, back;
    x

let peek q = match q._queue with _, [], _ -> raise Empty | _, x :: _, _ -> x
let peek_opt q = match q._queue with _, [], _ -> None | _, x :: _, _ -> Some x
let take_opt q = if is_empty q then None else Some (take q)
let drop q = ignore (take q)
let push x q = add x q
let pop q = take q
let top q = peek q

(* As in OCaml, this goes on to what [f] adds, unless [f] is at the last element by then. *)
let fold f acc q =
  let rec from seen acc xs =
    match xs with
    | [] -> acc
    | x :: rest ->
      let rest =
        if List.is_empty rest && length q > seen then List.drop seen (_elements q) else rest
      in
      from (seen + 1) (f acc x) rest
  in
  from 1 acc (_elements q)

let iter (f : 'a -> unit) q = fold (fun () x -> f x) () q
let transfer source target = List.iter (fun x -> add x target) (_elements source); clear source
let to_seq q = List.to_seq (_elements q)
let add_seq q seq = Seq.iter (fun x -> add x q) seq
let of_seq seq = let q = create () in add_seq q seq; q
