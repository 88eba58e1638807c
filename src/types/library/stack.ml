(* Stacks. *)

(* The elements from the top down, and their number. *)
type 'a t = private { mutable _stack : 'a list * int }

exception Empty

let create () = { _stack = [], 0 }
let clear s = s._stack <- [], 0
let copy s = { _stack = s._stack }
let length s = snd s._stack
let is_empty s = match s._stack with [], _ -> true | _ -> false
let push x s = let xs, n = s._stack in s._stack <- x :: xs, n + 1
let top s = match s._stack with [], _ -> raise Empty | x :: _, _ -> x
let top_opt s = match s._stack with [], _ -> None | x :: _, _ -> Some x
let pop s = match s._stack with [], _ -> raise Empty | x :: rest, n -> s._stack <- rest, n - 1; x
let pop_opt s = if is_empty s then None else Some (pop s)
let drop s = ignore (pop s)
let iter f s = List.iter f (fst s._stack)
let fold f acc s = List.fold_left f acc (fst s._stack)
let to_seq s = List.to_seq (fst s._stack)
let add_seq s seq = Seq.iter (fun x -> push x s) seq
let of_seq seq = let s = create () in add_seq s seq; s
