(* A stack machine in a state monad, on a program of which each instruction may be skipped. *)
module type MONAD = sig
  type 'a t
  val return : 'a -> 'a t
  val bind : 'a t -> ('a -> 'b t) -> 'b t
end

module Syntax (M : MONAD) = struct
  let ( let* ) = M.bind
  let ( >>= ) = M.bind
  let rec iter f = function [] -> M.return () | x :: xs -> f x >>= fun () -> iter f xs
end

module State = struct
  type 'a t = int list -> 'a * int list
  let return x s = (x, s)
  let bind m f s = let x, s = m s in f x s
  let push n s = ((), n :: s)
  let pop = function [] -> (0, []) | n :: s -> (n, s)
end

open State
open Syntax (State)

let execute = function
  | `Push n -> push n
  | `Add -> let* a = pop in let* b = pop in push (a + b)
  | `Mul -> let* a = pop in let* b = pop in push (a * b)

let main () =
  let code = List.filter (fun _ -> flip 0.75) [ `Push 2; `Push 3; `Add; `Push 4; `Mul ] in
  let top, _ = (iter execute code >>= fun () -> pop) [] in
  reward (float_of_int top)
