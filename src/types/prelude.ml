(* The effect functions of tracebound, in plain OCaml.

     tracebound emit prelude > prelude.ml
     ocaml -I . -open Prelude prelude.cmo program.ml     (after: ocamlc -c prelude.ml)

   Events are printed as they happen, and every choice is made at random. Numbers are OCaml's
   machine numbers here, and operands are evaluated in OCaml's order. Nothing calls [main]. *)

let () = Random.self_init ()

(** The sum of the run's rewards so far. *)
let total_reward = ref 0.

(** Appends an event to the run's trace. *)
let emit (event : string) : unit = print_endline event

(** [true] with probability [p]. *)
let flip (p : float) : bool =
  if p < 0. || p > 1. then invalid_arg "flip";
  p = 1. || Random.float 1. < p

(** Uniform between both bounds, inclusive. *)
let uniform_int (low : int) (high : int) : int =
  if low > high then invalid_arg "uniform_int";
  low + Int64.to_int (Random.int64 (Int64.of_int (high - low + 1)))

(** Adds to the run's reward. *)
let reward (amount : float) : unit =
  if amount < 0. then invalid_arg "reward";
  total_reward := !total_reward +. amount

(** A nondeterministic choice. *)
let choose () : bool = Random.bool ()

(** A nondeterministic choice between both bounds, inclusive. *)
let choose_int (low : int) (high : int) : int =
  if low > high then invalid_arg "choose_int";
  uniform_int low high

(** Any integer. Small ones are the likeliest here. *)
let any_int () : int =
  let rec size n = if flip 0.1 then n else size (n + 1) in
  if choose () then size 0 else -size 1

(** Drops the run when the condition is false. No handler sees this. *)
let assume (condition : bool) : unit =
  if not condition then begin
    prerr_endline "the run is dropped";
    exit 0
  end

let read_int = any_int

module Random = struct
  include Random

  (** [Random.int 0] is any integer. *)
  let int (bound : int) : int =
    if bound < 0 then invalid_arg "Random.int"
    else if bound = 0 then any_int ()
    else uniform_int 0 (bound - 1)
end
