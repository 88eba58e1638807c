//! Modules, labels, state and variants: what they mean, what is refused, and the limits.

use super::messages::report;
use super::{compile, compile_with};
use crate::base::thread::on_deep_stack;

#[test]
fn unmet_signatures() {
    let report = report(&[
        "module M : sig val f : int -> int end = struct let g x = x end",
        "module M : sig val f : 'a -> 'a end = struct let f x = x + 1 end",
        "module M : sig val r : 'a list ref end = struct let r = ref [] end",
        "module M : sig val f : a:int -> int end = struct let f a = a + 1 end",
        "module M : sig val f : [> `A ] -> int end = struct let f `A = 1 end",
        "module M : sig type t end = struct end",
        "module M : sig type 'a t end = struct type t = int end",
        "module M : sig type t = int end = struct type t = bool end",
        "module M : sig type t = A | B end = struct type t = B | A end",
        "module M : sig type t = { x : int } end = struct type t = { mutable x : int } end",
        "module M : sig exception E of int end = struct exception E of bool end",
        "module M : sig module N : sig val x : int end end = struct module N = struct end end",
        "module M : sig module type S = sig val x : int end end = struct module type S = sig end end",
        "module M : sig type t end with type u = int = struct type t end",
        "module S = Set.Make (struct type t = int end)",
        "module S = Set.Make (struct type t = int let compare a b = a < b end)",
        "module F (X : sig type t val x : t end) = struct let y = X.x + 1 end",
        "module M : sig end = struct let x = 1 end let y = M.x",
        "module M : sig type t val x : t end = struct type t = int let x = 1 end let y = M.x + 1",
        "module F () = struct type t = A end module A = F () module B = F () let x = A.A = B.A",
        "module M : sig type t = private A end = struct type t = A end let x = M.A",
        "type t = int option = None | Any of int",
        "let x = Set.Make.empty",
        "module M = List (Int)",
        "let x = Stdlib._repeat 1 'a'",
        "let x = Bytes.empty._bytes",
    ]);
    insta::assert_snapshot!(report);
}

#[test]
fn labels_rows_and_state() {
    let report = report(&[
        "let f ~size = size + 1 let x = f ~szie:1",
        "let f ~a ~b = a + b let x = f ~a:1 2",
        "let f ~a ~b = a + b let x = 1 + f ~a:1",
        "let apply g = g ~a:1 ~b:2 let x = apply (fun ~b ~a -> a + b)",
        "let f = function `On -> 1 | `Off -> 0 let x = f `Of",
        "let f `A = 1 let g y = f (if y then Fun.id `A else Fun.id `B)",
        "let f (x : [`A | `B]) = (x :> [`A])",
        "type t = [> `A ]",
        "type t = { x : int } let f r = r.x <- 1",
        "type t = A of { x : int } let f (A r) = r",
        "let r = ref [] let s = [| r |] let () = r := [1]; s.(0) := [true]",
        "let x = emit \"a\"; [] let y = 1 :: x, true :: x",
        "let make () = let r = ref [] in fun x -> r := [x] let f = make () let () = f 1; f true",
        "let make () = let exception E in E let b = List.mem (make ()) [make ()]",
        "let x = Printf.sprintf \"%d\" 0.5",
        "let rec f = g (fun () -> f) and g h = h ()",
        "type 'a t = L | N of ('a * 'a) t\nlet rec depth : 'a. 'a t -> int = function L -> 0 | N t -> 1 + depth t",
        "let f (type a) (x : a) = let module M = struct type t = T of a end in M.T x",
        "type t = A | B of int let f (x : t) y = x == y",
    ]);
    insta::assert_snapshot!(report);
}

#[test]
fn the_check_goes_on_after_an_error() {
    let report = report(&[
        "let a = 1 + true\nlet b = a ^ a\nlet c = not 1",
        "let x = first 1 + second 2 + Third 3",
        "type t = A of itn | B\nlet f = function A n -> n + 1 | C m -> m.size | B -> 0.5",
        "type t = A | A\nlet x : t = A",
        "open Missing\nlet x = anything Any",
        "module M = Missing.F (Int)\nlet x = M.y\nlet z = nothing",
        "module F (X : sig end) = struct let x = 1 + () end\nmodule A = F (Int)\nlet y = A.x",
    ]);
    insta::assert_snapshot!(report);
}

#[test]
fn warnings() {
    let report = report(&[
        "let count = ref 0 let helper () = incr count let mian n = assert (n < 5)",
        "let bound = 1 lsl 30 let x = Random.int bound",
        "let main () = Hashtbl.iter (fun _ event -> emit event) (Hashtbl.create 1)",
        "module T = Hashtbl.Make (struct include Int let hash x = x end) let main () = T.to_seq (T.create 1)",
        "let main () = let t = Hashtbl.create 1 in Hashtbl.add t [|1|] (); Hashtbl.add t [|2|] ()",
    ]);
    insta::assert_snapshot!(report);
    for text in [
        "let f n = assert (n < 5) let () = f 1",
        "let f n = n + 1 let x = f 1",
        "let f n = n + 1 let x = flip 0.5",
        "let x = Random.int 1073741823",
        "module M = Map.Make (Int) let x = M.fold (fun _ _ n -> n) M.empty 0",
    ] {
        assert_eq!(compile(text).messages(), "", "{text}");
    }
}

#[test]
fn a_fixed_input_may_have_any_type() {
    let text = "type r = { mutable n : int } let main ?by (xs : float array) c r mode k =
        match mode with `Fast -> c = 'a' && r.n > k && by = Some 1 | `Slow -> false";
    let fixed = [("xs", "[|0.5|]"), ("c", "'a'"), ("r", "{n = 1}"), ("mode", "`Fast"), ("by", "2")];
    let program = compile_with(text, None, &fixed).result.unwrap();
    let names = program.inputs.iter().map(|input| program.bindings[input.binding].name.as_str());
    assert_eq!(Vec::from_iter(names), ["by", "k"]);
    assert!(compile_with(text, None, &fixed[1..]).messages().contains("cannot hold an array"));
    assert!(compile_with(text, None, &[("xs", "[1.]")]).messages().contains("`float array`"));
}

#[test]
fn what_keeps_doubling_is_refused() {
    let doubled = |first: &str, next: fn(usize) -> String| {
        let text: String = [first.to_owned()].into_iter().chain((1..=40).map(next)).collect();
        on_deep_stack(|| compile(&text).messages())
    };
    let functors = doubled("module F0 () = struct let x = ref 0 end", |n| {
        format!(" module F{n} () = struct module A = F{0} () module B = F{0} () end", n - 1)
    });
    let signatures = doubled("module type S0 = sig val x : int end", |n| {
        format!(" module type S{n} = sig module A : S{0} module B : S{0} end", n - 1)
    });
    let patterns = doubled("let f = function ()", |n| {
        format!(", (lazy 0 | lazy 1){}", if n == 40 { " -> ()" } else { "" })
    });
    for messages in [functors, signatures, patterns] {
        assert!(messages.contains("limit of 1000000 nodes"), "{messages}");
    }
}
