//! The types, inputs and limits of programs.

use super::{compile, compile_with};
use crate::base::limits::NESTING;
use crate::base::thread::on_deep_stack;
use crate::base::value::Value;
use crate::types::PRELUDE;
use crate::types::tree::{Item, Program};

fn type_of_it(text: &str) -> String {
    let program = compile(text).result.unwrap();
    program.show_type(program.bindings.iter().rfind(|binding| binding.name == "it").unwrap().ty)
}

fn inputs(program: &Program) -> String {
    let shown = program
        .free_inputs()
        .map(|input| format!("{}: {}", input.name, program.show_type(input.ty)));
    shown.collect::<Vec<_>>().join(", ")
}

#[test]
fn the_most_general_type_is_inferred() {
    for (text, ty) in [
        ("let it f g x = f (g x)", "('a -> 'b) -> ('c -> 'a) -> 'c -> 'b"),
        ("let it = let id x = x in id 1, id [()]", "int * unit list"),
        ("let it x = let f y = x, y in f 1, f true", "'a -> ('a * int) * ('a * bool)"),
        ("let it x = let f y = [x; y] in f 1", "int -> int list"),
        ("let it (x : 'a) (y : 'a) = ref (Ok (x, y))", "'a -> 'a -> ('a * 'a, 'b) result ref"),
        ("let it = ref [] let () = it := [1]", "int list ref"),
        (
            "let it = function Ok _ -> Ok () | Error _ as e -> e",
            "('a, 'b) result -> (unit, 'b) result",
        ),
        ("let it () = assert false", "unit -> 'a"),
        ("type 'a pair = 'a * 'a let it ((a, _) : _ pair) = a", "'a * 'a -> 'a"),
        ("type 'a t = { v : 'a; n : int } let it r = { r with v = () }", "'a t -> unit t"),
        ("type a = { x : int; y : int } type b = { x : int } let it = { x = 1; y = 2 }", "a"),
        ("type a = A type b = A let it = A, (A : a)", "b * a"),
        ("let flip = 1 let it = flip, Random.bool", "int * (unit -> bool)"),
        (
            "type 'a option = Some let it = List.find_opt ((=) Some)",
            "'a option list -> 'a option option",
        ),
    ] {
        assert_eq!(type_of_it(text), ty, "{text}");
    }
}

#[test]
fn the_inputs_are_the_parameters_of_the_entry() {
    for (text, expected) in [
        ("let main x (y : float) () = x", "x: int, y: float"),
        ("let main (a, (b, ())) pair = fst pair && b", "a: int, b: bool, pair: bool * int"),
        ("type t = { a : int; b : bool } let main { b; a = n } = ()", "n: int, b: bool"),
        ("let main _ = function [] -> () | _ -> ()", "arg1: int, arg2: int list"),
        ("let f a b c = a + b + c let main = f 1", "b: int, c: int"),
        ("let main = let k = 1 in fun n -> n + k", "n: int"),
        ("let main = List.fold_left ( +. ) 0.", "arg1: float list"),
        ("let rec main n = main n", "n: int"),
        ("let main x x = x", "x': int, x: int"),
        ("let main arg2 _ = arg2", "arg2: int, arg2': int"),
        ("let main ~size:n ?(rate = 0.5) ~on () = on && float n > rate", "size: int, on: bool"),
        ("let main ?(n = 1) = function [] -> n | _ -> 0", "arg1: int list"),
        ("let main a = a let main b = main b", "b: int"),
        ("let main = 1", ""),
        ("let other n = n", ""),
        ("", ""),
    ] {
        assert_eq!(inputs(&compile(text).result.unwrap()), expected, "{text}");
    }
    let named = compile_with("let go m n = m + n let main () = ()", Some("go"), &[("m", "1")]);
    assert_eq!(inputs(&named.result.unwrap()), "n: int");
    let text = "module M : sig val go : int -> bool -> int end = struct let go m _ = m end";
    assert_eq!(
        inputs(&compile_with(text, Some("M.go"), &[]).result.unwrap()),
        "m: int, arg2: bool"
    );
}

#[test]
fn inputs_are_read_and_written_exactly() {
    let types = "type 'a tree = Leaf | Node of 'a tree * 'a type r = { n : int; p : float option }
        module M = struct type t = Pair of { a : int; b : bool } end";
    for (ty, given, written) in [
        ("int", "-7", "-7"),
        ("int", "2 * 0x10", "32"),
        ("float", "0.003", "0.003"),
        ("float", "3", "3."),
        ("float", "-1/4", "-0.25"),
        ("float", "-1 /. 3.", "(-1. /. 3.)"),
        ("string", r#""é\"\n\000""#, r#""é\"\n\u{0}""#),
        ("(int * bool) list", "[1, true; -2, false]", "[(1, true); (-2, false)]"),
        ("int list list", "[] :: [[1]]", "[[]; [1]]"),
        ("int option option", "Some (Some (-1))", "Some (Some (-1))"),
        ("unit option tree", "Node (Leaf, Some ())", "Node (Leaf, Some ())"),
        ("r", "{p = Some (2/3); n = 1}", "{n = 1; p = Some (2. /. 3.)}"),
        ("M.t", "Pair {b = true; a = 1}", "M.Pair {a = 1; b = true}"),
        ("exn", "Failure \"a b\"", "Failure \"a b\""),
    ] {
        let text = format!("{types} let main (x : {ty}) = ()");
        let read = |value| {
            let program = compile_with(&text, None, &[("x", value)]).result.unwrap();
            let (input, value) =
                (program.inputs[0].binding, program.inputs[0].fixed.clone().unwrap());
            (program.show_value(&value, program.bindings[input].ty), value)
        };
        assert_eq!(read(given).0, written);
        assert_eq!(read(given), read(written));
        assert_eq!(compile(&format!("{types} let x : {ty} = {written}")).messages(), "");
    }
}

#[test]
fn an_int_input_has_no_quotient_that_ocaml_would_truncate() {
    let read =
        |ty, value| compile_with(&format!("let main (x : {ty}) = ()"), None, &[("x", value)]);
    assert!(read("int", "7 / 2 * 2").messages().contains("not a value of type `int`"));
    for (ty, value, exact) in
        [("int", "8 / 2 * 3", Value::Int(12.into())), ("float", "7 / 2 * 2", Value::Real(7.into()))]
    {
        assert_eq!(read(ty, value).result.unwrap().inputs[0].fixed, Some(exact));
    }
}

#[test]
fn only_the_library_that_is_reached_is_kept() {
    let program = compile("let x = List.rev [1 + 1]").result.unwrap();
    let names: Vec<_> = program.bindings.iter().map(|binding| binding.name.as_str()).collect();
    assert!(names.contains(&"List.rev") && names.contains(&"List.rev_append"));
    assert!(matches!(program.items[..], [Item::Recursive(_), Item::Let(..), Item::Let(..)]));
}

#[test]
fn the_prelude_defines_every_effect() {
    for effect in
        ["emit", "flip", "uniform_int", "reward", "choose", "any_int", "assume", "read_int"]
    {
        assert!(PRELUDE.contains(&format!("\nlet {effect} ")), "{effect}");
    }
}

fn deep_messages(text: &str) -> String {
    on_deep_stack(|| compile(&format!("{text} let main = ()")).messages())
}

#[test]
fn nesting_is_allowed_up_to_its_limit() {
    let shapes = [
        ("let x = ", "(", "1", ")"),
        ("let x = ", "1 + ", "1", ""),
        ("let x = ", "1 :: ", "[]", ""),
        ("let x = ", "- ", "1", ""),
        ("let x = ", "if true then 1 else ", "1", ""),
        ("let x = ", "match 1 with _ -> ", "1", ""),
        ("let x = ", "let y = ", "1", " in y"),
        ("type t = { t : t } let f x = ", "", "x", ".t"),
        ("let f ", "(", "x", ")"),
        ("let f = function ", "1 | ", "1 -> ()", ""),
        ("let f = function [", "1; ", "] -> ()", ""),
        ("type t = ", "(", "int", ")"),
        ("type t = int", "", "", " list"),
    ];
    for (start, before, inside, after) in shapes {
        let end = if start == "let f " { " = x" } else { "" };
        let text =
            |depth| [start, &before.repeat(depth), inside, &after.repeat(depth), end].concat();
        assert_eq!(deep_messages(&text(NESTING / 2 - 10)), "", "{}", text(2));
        assert!(
            deep_messages(&text(10 * NESTING)).contains("limit of 10000 levels"),
            "{}",
            text(2)
        );
    }
}

#[test]
fn length_is_not_nesting() {
    for (start, repeated, end) in [
        ("let () = ", "emit \"a\"; ", "()"),
        ("let x = 0 let y = ", "let x = x + 1 in ", "x"),
        ("let x = [", "1; ", "]"),
        ("let f = function ", "| 1 -> 1 ", ""),
        ("", "let f x = x ", ""),
    ] {
        assert_eq!(deep_messages(&[start, &repeated.repeat(2 * NESTING), end].concat()), "");
    }
}

#[test]
fn many_short_literals_of_large_numbers_are_refused() {
    assert!(
        deep_messages(&"let x = 0x1p1000000 ".repeat(100_000)).contains("together past the limit")
    );
}

#[test]
fn a_type_that_keeps_doubling_is_refused() {
    for text in [
        format!("let x = 1 {}", "let x = (x, x) ".repeat(40)),
        format!("let f x = (x, x) {}", "let f x = f (f x) ".repeat(40)),
        format!("let id x = x let y = {}1", "id ".repeat(40)),
        format!("let d x = (x, x) let y = {}1{}", "d (".repeat(40), ")".repeat(40)),
        (1..40).fold("type t0 = int".to_owned(), |text, n| {
            format!("{text} type t{n} = t{0} * t{0}", n - 1)
        }),
    ] {
        assert!(deep_messages(&text).contains("limit of 10000 nodes"), "{text}");
    }
}
