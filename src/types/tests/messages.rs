//! Every message of the front end, as a snapshot beside its input.

use super::{compile, compile_with};

pub(super) fn report(programs: &[&str]) -> String {
    let entries = programs.iter().map(|text| {
        let messages = compile(text).messages();
        assert!(!messages.is_empty(), "no message for {text}");
        format!("=== {text}\n{messages}\n")
    });
    entries.collect()
}

#[test]
fn syntax_errors() {
    let report = report(&[
        "let x = (1 + 2",
        "let x = [1; 2",
        "let x = 1 +",
        "let f x = if x > 0 1 else 2",
        "let f x = if x then emit \"a\"; emit \"b\" else ()",
        "let f x =\n  let y = x\n  y + 1",
        "let f x = x\nlet y = 1 in y",
        "let f x = match x with 0 -> 1 | _",
        "let f = fun -> 1",
        "let () = for i = 1 do () done",
        "let () = while true do ()",
        "let in = 1",
        "let x = 1 )",
        "type t = a | b",
        "type t = A of int -> int",
        "type t = { x }",
        "let x = {}",
        "let s = \"open",
        "let x = 1 (* (* *)",
        "let product = List.fold_left (*) 1",
        "let x = 1 [@@a [",
        "let () = emit “a”",
        "let x =\u{a0}1",
        "let x = 12ab",
        "let x = 0b2",
        "let x = 1e999999999",
        "let x = 1e-99999999999999999999",
        "let s = \"\\300\"",
    ]);
    insta::assert_snapshot!(report);
}

#[test]
fn features_outside_the_language() {
    let report = report(&[
        "val x : int",
        "module rec A : sig end = struct end",
        "let m = (module List : S)",
        "let o = object method m = 1 end",
        "let f o = o#m",
        "type _ t = I : int t",
        "type t = { id : 'a. 'a -> 'a }",
        "type t = ..",
        "let x = [%ext 1]",
        "#use \"other.ml\"",
        "let n = 1L",
        "let n = Int64.zero",
        "let x = Obj.magic 1",
        "let t = Thread.create ignore ()",
        "let r = Str.regexp \"a\"",
        "let x = Random.float 1.",
        "let s = read_line ()",
        "let file = open_in \"a\"",
        "let b = Sys.file_exists \"a\"",
        "let () = Unix.sleep 1",
        "let () = at_exit ignore",
        "external f : int -> int = \"c_function\"",
        "external f : int -> float = \"unknown\"",
        "let b = [1] == [1]",
        "let same a b = a == b\nlet b = same 1 1 && same 1. 1.",
        "let b = List.memq \"a\" []",
    ]);
    insta::assert_snapshot!(report);
}

#[test]
fn unknown_names() {
    let report = report(&[
        "let total = 1 let x = totl",
        "let n = List.lenght []",
        "let n = fold_left",
        "let f n = f (n - 1)",
        "let f x = x=-1",
        "let x = Other.f",
        "open Lsit",
        "type t = Heads let x = Head",
        "type t = { count : int } let f r = r.cuont",
        "type t = { count : int } let f (r : t) = r.cuont",
        "let x : itn = 1",
        "type t = 'a list",
    ]);
    insta::assert_snapshot!(report);
}

#[test]
fn type_errors() {
    let report = report(&[
        "let x = 1 + true",
        "let b = flip 1",
        "let f x = x + 1\nlet y = f 0.5",
        "let f b =\n  if b then 1\n  else \"none\"",
        "let xs = [1; 2]\nlet ys = 0.5 :: xs",
        "let f b = if b then 1",
        "let r = ref 0 let x = r + 1",
        "let x = 1 + succ",
        "let x = 1 2",
        "let f x = emit \"a\" emit \"b\"",
        "let f x = x x",
        "let r = ref [] let () = r := [1]; r := [true]",
        "type t = A let a = A type t = B let b = a = B",
        "let f x = match x with 0 -> 1 | [] -> 2",
        "type t = A of int * int let x = A 1",
        "type t = A of int * int let x = A 1 2",
        "let x = List.map Some []",
        "let x = None 1",
        "let x : list = []",
        "type t = { x : int; y : int } let r = { x = 1 }",
        "type t = { x : int } let r = { x = 1; x = 2 }",
        "type t = { x : int } let f { _ } = 1",
        "type t = A | A",
        "type t = u list and u = t",
        "let f (x, x) = x",
        "let f = function Some x | None -> 1",
        "let f x = match x with exception Exit -> 1",
        "let f = function exception Exit -> 1",
        "let rec xs = 1 :: xs",
        "let rec f x = n and n = f 1",
        "let rec (f, g) = (succ, pred)",
        "let x = Option.value (Some 1) ~defualt:1",
    ]);
    insta::assert_snapshot!(report);
}

#[test]
fn entries_and_inputs() {
    let typed = "type r = { x : int; y : float } type v = Left | Both of int * int
let main (count : int) (p : float) (s : string) (b : bool) (xs : int list) (r : r) (v : v) = ()";
    let mut report = report(&[
        "let main f = f 1",
        "let main r = incr r",
        "type t = Step of (int -> int) let main (steps : t list) = ()",
    ]);
    report += &compile_with("let start () = ()", Some("strat"), &[]).messages();
    report += &compile_with("let main () = ()", None, &[("n", "1")]).messages();
    report += &compile_with(typed, None, &[("p", "1"), ("p", "2")]).messages();
    for input in [
        ("cuont", "1"),
        ("other", "1"),
        ("count", "0.5"),
        ("count", "7/2"),
        ("count", ""),
        ("p", "0,5"),
        ("p", "1/0"),
        ("s", "abc"),
        ("b", "True"),
        ("xs", "[1, 2]"),
        ("r", "{x = 1}"),
        ("r", "{x = 1; z = 2}"),
        ("v", "Lfet"),
        ("v", "Both 1"),
    ] {
        let messages = compile_with(typed, None, &[input]).messages();
        report += &format!("\n=== {}={}\n{messages}", input.0, input.1);
    }
    insta::assert_snapshot!(report);
}

#[test]
fn operands_that_do_not_commute() {
    let report = report(&[
        "let x = (emit \"a\", emit \"b\")",
        "let die () = uniform_int 1 6\nlet x = die () - die ()",
        "let r = ref 0\nlet next () = incr r; !r\nlet x = !r + next ()",
        "let x = try raise Exit + failwith \"no\" with Exit -> 1",
        "let x = [emit \"a\"; assert false]",
        "let rec map f = function [] -> [] | x :: rest -> f x :: map f rest\nlet x = map emit [\"a\"]",
        "let x = List.map emit [\"a\"] @ List.map emit [\"b\"]",
        "let rec go n = if n = 0 then (emit \"a\"; 1) else go (n - 1) + go (n - 1)",
        "type t = { a : bool; b : bool } let x = { b = flip 0.5; a = choose () }",
        "let x = Option.value (emit \"a\"; None) ~default:(emit \"b\")",
    ]);
    insta::assert_snapshot!(report);
}

#[test]
fn operands_that_commute_get_no_warning() {
    for text in [
        "let x = (emit \"a\", flip 0.5, reward 1., reward 2.)",
        "let a = ref 0 and b = ref 0 let x = (incr a, !b + !b)",
        "let x = flip 0.5 && flip 0.5",
        "let sum n = let s = ref 0 in for i = 1 to n do s := !s + i done; !s let x = sum 1 + sum 2",
        "let get i = assert (i > 0); i let x = get 1 + List.hd [] + 1 / get 2",
        "let say a b = emit a; emit b let x = (say \"a\", say \"b\")",
        "let xs = List.map emit [\"a\"] let x = List.length xs + List.length xs",
        "let x = List.map emit [] let y = (List.map succ [1], List.map succ [2])",
        "let safe () = try raise Exit with Exit -> 1 let x = (safe (), emit \"a\")",
        "let x = let a = flip 0.5 in let b = flip 0.5 in Some (a, b)",
    ] {
        assert_eq!(compile(text).messages(), "", "{text}");
    }
}
