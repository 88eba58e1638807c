//! Each text is read as the plainer one beside it.

use super::{parse, shape, shape_of};
use crate::base::source::{Sources, Span};
use crate::syntax::tree::{Expr, ExprKind, Item, Literal, Statement};
use crate::syntax::{modules_named, parse_interface, parse_structure};

fn assert_alike(pairs: &[(&str, &str)]) {
    for (text, plain) in pairs {
        assert_eq!(shape_of(text), shape_of(plain), "{text}");
    }
}

#[test]
fn expressions_have_ocamls_precedences() {
    assert_alike(&[
        ("a + b * c ** d ** e - f", "(a + (b * (c ** (d ** e)))) - f"),
        ("a @ b :: c + d = e || f && g", "((a @ (b :: (c + d))) = e) || (f && g)"),
        ("a lsl b land c lor d", "((a lsl b) land c) lor d"),
        ("- f x ** y", "(- (f x)) ** y"),
        ("f @@ g x |> h", "(f @@ (g x)) |> h"),
        ("a := b, c; d", "(a := (b, c)); d"),
        (
            "if a then r.x <- b, c else s.(0) <- d; e",
            "(if a then (r.x <- (b, c)) else (s.(0) <- d)); e",
        ),
        ("a + r.x <- b := c", "a + (r.x <- (b := c))"),
        ("!r.x.(i) y", "(((!r).x).(i)) y"),
        ("f a ## b.x ## c", "f ((a ## (b.x)) ## c)"),
        ("f ~a:b.x ?c:!d e", "f ~a:(b.x) ?c:(!d) e"),
        ("`A b :: lazy c :: f `D e", "(`A b) :: ((lazy c) :: (f (`D) e))"),
        ("a + let* x = b in c; d", "a + (let* x = b in (c; d))"),
        ("a + b [@x] * c", "(a + b) * c"),
        ("a ^ b [@x] * c", "a ^ (b * c)"),
        ("M.(a).x", "(M.(a)).x"),
        ("{M.r with x = 1}", "{(M.r) with x = 1}"),
    ]);
    assert_ne!(shape_of("a - b - c"), shape_of("a - (b - c)"));
}

#[test]
fn patterns_types_and_modules_have_ocamls_precedences() {
    assert_alike(&[
        ("function A `B c :: d, e | f as g -> 0", "function (((A (`B c)) :: d), e | f) as g -> 0"),
        ("function Some lazy x | exception E -> 0", "function Some (lazy x) | (exception E) -> 0"),
        ("(f : a:b * c -> ?d:e list -> f as 'g)", "(f : (a:(b * c) -> (?d:(e list) -> f)) as 'g)"),
        ("module M = F (A) (B)", "module M = (F (A)) (B)"),
        (
            "module type S = A -> B -> C with type t = u",
            "module type S = A -> (B -> (C with type t = u))",
        ),
        ("module type S = A -> B", "module type S = functor (_ : A) -> B"),
    ]);
}

#[test]
fn sugar_is_written_out() {
    assert_alike(&[
        ("a.(i) <- s.[j; k]", "Array.set a i (String.get s (j; k))"),
        ("a.%(i) <- b.M.!{j; k}", "( .%()<- ) a i (M.( .!{;..} ) b [|j; k|])"),
        ("lazy a", "Made'Stdlib.Lazy.from_fun (fun () -> a)"),
        ("let* x in y", "( let* ) x (fun x -> y)"),
        (
            "let+ x = a and* y = b in c",
            "( let+ ) (let made'left = a in ( and* ) made'left b) (fun (x, y) -> c)",
        ),
        ("M.[a], M.[||], M.{x}, M.()", "M.([a]), M.([||]), M.({x}), (let open! M in ())"),
        ("{M.x; y : t = a; z :> u}", "{M.x = x; y = (a : t); z = (z :> u)}"),
        ("f ~a ?b ~(c : t)", "f ~a:a ?b:b ~c:(c : t)"),
        (
            "let f ~a ?(b : t = c) ?d = e",
            "let f = fun ~a:a -> fun ?b:((b : t) = c) -> fun ?d:d -> e",
        ),
        ("let f ~a : t = b", "let f ~a:a = (b : t)"),
        ("let x : t :> u = a", "let x = ((a : t) :> u)"),
        ("let f : type a. a -> a t = g", "let f : 'a. 'a -> 'a t = fun (type a) -> (g : a -> a t)"),
        ("(::) (a, b)", "a :: b"),
        ("function (::) (a, b) -> 0", "function a :: b -> 0"),
        ("function 'd' .. 'a' -> 0", "function ('a' | 'b') | ('c' | 'd') -> 0"),
        ("function {M.x; _} -> 0", "function {M.x = x} -> 0"),
        ("module F (X : S) () : T = M", "module F = functor (X : S) -> functor () -> (M : T)"),
        ("#!/usr/bin/env ocaml\n# 3 \"a.mll\"\n(** a *) let[@inline] x = 1 [@@a [b]]", "let x = 1"),
    ]);
}

#[test]
fn characters_and_strings_are_bytes() {
    let literal = |text: &str| match parse(text).items.remove(0) {
        Item::Statement(Statement::Evaluate(Expr { kind: ExprKind::Literal(it), .. })) => it,
        other => panic!("{text}: {other:?}"),
    };
    for text in ["'A'", r"'\065'", r"'\x41'", r"'\o101'"] {
        assert_eq!(literal(text), Literal::Char(65));
    }
    for (text, byte) in [(r"'\''", b'\''), ("'\"'", b'"'), (r"'\\'", b'\\'), ("'\n'", b'\n')] {
        assert_eq!(literal(text), Literal::Char(byte));
    }
    assert_eq!(literal("\"\\255\\u{e9}\\\n  é\""), Literal::String(b"\xff\xc3\xa9\xc3\xa9".into()));
    assert_eq!(literal(r"{a|\n|}|a}"), Literal::String(br"\n|}".into()));
}

const INTERFACE: &str = "
open Map.Make(String)
type (+'a, -'b, _) t = private A of { mutable x : 'c. 'c -> 'a } | B constraint 'a = int
type nonrec 'a u = 'a M.t = [] | (::) of 'a * 'a u and v = F(X)(Y.Z).t and empty = |
type w := [< `A of & int & t | v > `A ] and x := [> ]
exception E of { code : int }
val ( .%[]<- ) : ?a:int -> b:[ | `B ] -> unit
external f : int -> int = \"f\" \"f_native\"
module M : module type of N with type 'a O.t := 'a list and module P = F(Q)
module F (X : S) () : sig include S with module type T = U end
module A = B.C
module D := F(G)
module type S
module type T := sig end
";

#[test]
fn an_interface_has_all_its_parts() {
    let (mut sources, mut errors) = (Sources::default(), Vec::new());
    let source = sources.add("a.mli", INTERFACE);
    let parts = parse_interface(&sources, sources.whole(source), &mut errors);
    assert_eq!((errors, parts.len()), (Vec::new(), INTERFACE.trim().lines().count()));
    let modules = modules_named(&sources, sources.whole(source), true);
    assert_eq!(modules.join(" "), "Map String M F X Y N O P Q B G");
}

#[test]
fn a_part_of_a_source_is_parsed_alone() {
    let (mut sources, mut errors) = (Sources::default(), Vec::new());
    let source = sources.add("library", "(* let x = 1 let y");
    let items = parse_structure(&sources, Span::new(source, 3..12), &mut errors);
    assert_eq!((shape(&items), errors), (shape_of("let x = 1"), Vec::new()));
    let Item::Statement(Statement::Let { definitions, .. }) = &items[0] else { panic!() };
    assert_eq!(definitions[0].value.span.range(), 11..12);
}
