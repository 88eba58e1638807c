(* What the cases share. [make_t] makes a value from the seed, and [see_t] notes it. Every effect is
   sequenced by [let] or [;], since OCaml evaluates operands in another order. *)

let seed = ref 1
let notes = ref ""
let note text = notes := !notes ^ " " ^ text
let below n = seed := !seed * 48271 mod 2147483647; !seed / 16 mod n
let pick choices = List.nth choices (below (List.length choices))
let may_raise () = if below 60 = 0 then raise Exit

(* One event for each round. Each has its own seed, so that a difference does not spread. *)
let case name round =
  for i = 1 to rounds do
    seed := i * 1000003 + String.length name;
    notes := name;
    round ();
    emit !notes
  done

let once name check = notes := name; check (); emit !notes

let see_string s = note (Printf.sprintf "%S" s)

let rec see_exn error =
  match error with
  | Failure text -> note "Failure"; see_string text
  | Invalid_argument text -> note "Invalid_argument"; see_string text
  | Fun.Finally_raised inner -> note "Finally_raised"; see_exn inner
  | Not_found -> note "Not_found"
  | Exit -> note "Exit"
  | Division_by_zero -> note "Division_by_zero"
  | Queue.Empty -> note "Queue.Empty"
  | Stack.Empty -> note "Stack.Empty"
  | Lazy.Undefined -> note "Lazy.Undefined"
  | _ -> raise error

let outcome see work = try (let result = work () in note "gives"; see result) with e -> see_exn e

let make_unit () = ()
let see_unit () = note "()"
let make_bool () = below 2 = 0
let see_bool b = note (if b then "true" else "false")
let make_int () = if below 8 = 0 then below 300 - 100 else below 8 - 1
let see_int n = note (string_of_int n)
let make_exn () = pick [Exit; Not_found; Failure "made"]

(* What stands for a type variable. *)
let make_any () = if below 2 = 0 then below 6 else below 100
let see_any = see_int

(* What is passed for a function of type ['a -> 'a -> int]. Values that differ may tie. *)
let rough_order a b = 7 * (a / 2 - b / 2)

(* Eighths are the same in both kinds of arithmetic. OCaml's zero may be negative. *)
let make_float () = float (below 81 - 40) /. 8.
let see_float x = note (Printf.sprintf "%.6f" (x +. 0.))
let make_fraction () = float (below 15 - 7) /. 8.
let make_positive () = float (below 40 + 1) /. 8.
let make_nonzero () = let x = make_positive () in if make_bool () then x else -.x

let see_fpclass c =
  note (List.assoc c [FP_normal, "n"; FP_subnormal, "s"; FP_zero, "0"; FP_infinite, "i"])

let make_char () = if below 4 = 0 then Char.chr (below 256) else "aabbAZz \n\t\\'\"0".[below 14]
let see_char c = see_int (Char.code c)

(* Sizes repeat often, for the functions of two lists, and some pass 32, where forms change. *)
let make_size () = match below 8 with 0 -> below 50 | 1 | 2 | 3 -> 4 | _ -> below 9

let rec make_several n make =
  if n = 0 then [] else let x = make () in x :: make_several (n - 1) make

let make_list make () = make_several (make_size ()) make
let see_list see xs = note "["; List.iter see xs; note "]"
let make_array make () = Array.of_list (make_list make ())
let see_array see a = see_list see (Array.to_list a)
let make_string () = String.concat "" (List.map (String.make 1) (make_list make_char ()))
let make_bytes () = Bytes.of_string (make_string ())
let see_bytes b = see_string (Bytes.to_string b)
let make_buffer () = let b = Buffer.create 1 in Buffer.add_string b (make_string ()); b
let see_buffer b = see_string (Buffer.contents b)
let make_out_channel () = stdout
let see_out_channel c = see_bool (c == stdout)
let see_in_channel c = see_bool (c == stdin)
let make_ref make () = ref (make ())
let see_ref see cell = see !cell
let make_option make () = if below 3 = 0 then None else Some (make ())
let see_option see o = match o with None -> note "None" | Some x -> note "Some"; see x
let make_result ok error () = if make_bool () then Ok (ok ()) else Error (error ())
let see_result ok error r = match r with Ok x -> note "Ok"; ok x | Error e -> note "Error"; error e
let make_either a b () = if make_bool () then Either.Left (a ()) else Either.Right (b ())
let see_either a b e = match e with Either.Left x -> note "L"; a x | Either.Right y -> note "R"; b y

let make_seq make () =
  let rec from xs () =
    note "next";
    match xs with [] -> Seq.Nil | x :: rest -> Seq.Cons (x, from rest)
  in
  from (make_list make ())

let see_seq see seq =
  let rec first n seq =
    if n > 0 then
      match seq () with Seq.Nil -> note "end" | Seq.Cons (x, rest) -> see x; first (n - 1) rest
  in
  first 60 seq

let see_node see node = see_seq see (fun () -> node)

(* The argument of the functors. Keys that differ may be equal. *)
module Key = struct
  type t = int

  let compare a b = 3 * (a / 2 - b / 2)
  let equal a b = a / 2 = b / 2
  let hash a = a / 2
end

let make_key () = if below 2 = 0 then below 12 else below 200
let see_key = see_int
let make_elt = make_key
let see_elt = see_int

(* Cases of functions whose arguments have a narrower domain than their type. *)

let unary name f make see_argument see =
  case name (fun () -> let x = make () in see_argument x; outcome see (fun () -> f x))

let binary name f make_x make_y see_x see_y see =
  case name (fun () ->
    let x = make_x () in
    let y = make_y () in
    see_x x; see_y y; outcome see (fun () -> f x y))

let real name f make = unary name f make see_float see_float
let real2 name f make_x make_y = binary name f make_x make_y see_float see_float see_float
let make_wide () = let high = below 2000000 - 1000000 in high * 1000000007 + below 9
let shift name f most = binary name f make_wide (fun () -> below (most + 1)) see_int see_int see_int
let make_text pieces () = String.concat "" (make_several (1 + below 4) (fun () -> pick pieces))

let make_decimal =
  make_text ["1"; "25"; "0"; "7"; "."; ".5"; "-"; "+"; "_"; "e1"; "E-1"; "0x"; "p2"; " "]
