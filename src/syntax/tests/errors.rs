//! Errors: that each is named, and that the parser goes on without making up more.

use itertools::Itertools;

use super::parse;
use crate::base::fuzz::{assert_presentable, for_seeds, mutant};
use crate::base::limits::{ERRORS, NESTING};
use crate::base::thread::on_deep_stack;
use crate::syntax::tree::{Item, ModuleKind, Statement};

/// Each refused item, and the feature that its error names.
const REFUSED: [(&str, &str); 23] = [
    ("let o = object method m = let y = 1 in y end", "objects and classes"),
    ("let f o = o#m", "objects and classes"),
    ("let o = new M.c 1", "objects and classes"),
    ("class c = object\nval x = 1\nend", "objects and classes"),
    ("class type c = object end", "objects and classes"),
    ("type t = < m : int >", "objects and classes"),
    ("let m = (module M : S with type t = int)", "first-class modules"),
    ("let f (module M : S) = let open M in x", "first-class modules"),
    ("module M = (val m : S)", "first-class modules"),
    ("type t = (module S)", "first-class modules"),
    (
        "module rec A : sig\nval x : t\nend = struct\nlet x = 1\nend\nand B : S = C",
        "recursive modules",
    ),
    ("type _ t =\n| I : int t\n| B : bool t", "GADTs"),
    ("type t = ..", "extensible types"),
    ("type M.t += A | B", "extensible types"),
    ("type _ Effect.t += Ask : int Effect.t", "effect handlers"),
    ("let x = try f () with\n| effect Ask, k -> 1\n| exception E -> 2", "effect handlers"),
    ("let x = [%ext let y = 1]", "extension nodes"),
    ("let x = {%ext|text|}", "extension nodes"),
    ("let%test name = let%lwt x = y in z", "extension nodes"),
    ("[%%ext type t]", "extension nodes"),
    ("let n = 1L", "fixed-width integers"),
    ("let f a = a.{0}", "bigarrays"),
    (";; #use \"other.ml\";;", "toplevel directives"),
];

fn lines_of_errors(text: &str) -> Vec<usize> {
    let parsed = parse(text);
    parsed.errors.iter().map(|error| parsed.sources.line(error.labels[0].0)).collect()
}

#[test]
fn each_refused_feature_is_named_once_whatever_follows_it() {
    for ((first, one), (second, other)) in REFUSED.into_iter().cartesian_product(REFUSED) {
        let inside = format!("{first}\n{second}\nlet last = 0");
        for text in [format!("module M = struct\n{inside}\nend"), inside] {
            let messages = parse(&text).errors.into_iter().map(|error| error.message).collect_vec();
            assert_eq!(
                messages,
                [one, other].map(|it| format!("{it} are not supported")),
                "{text}"
            );
        }
    }
}

#[test]
fn a_syntax_error_costs_only_its_own_item() {
    let broken = [
        "let x = (1 + 2",
        "let x = 1 )",
        "let x = [1; 2",
        "let f x =\n  let y = x\n  let z = y in\n  z",
        "let f x =\n  emit x\n  let y = 1 in\n  y",
        "let f x =\n  if x then a; b\n  else begin\n    let y = 1 in y\n  end",
        "let f x = begin\n  for i = 1 to 2 do () done",
        "let f x = match x with\n  | 0 1\n  | exception E -> 2",
        "let () = emit “a”",
        "let c = 'é'",
        "type t = a | b",
        "type t = { x : int, y : int }",
        "module m = struct\n  let x = 1\nend",
        "exception e",
    ];
    for (first, second) in broken.into_iter().cartesian_product(broken) {
        let inside = format!("{first}\nlet sound = 1\n{second}\nlet last = 0");
        let nested = format!("module M = struct\n  {}\nend", inside.replace('\n', "\n  "));
        for text in [inside, nested] {
            let parsed = parse(&text);
            assert_eq!(parsed.errors.len(), 2, "{text}\n{:#?}", parsed.errors);
            let items = match parsed.items.as_slice() {
                [Item::Statement(Statement::Module(_, module))] => match &module.kind {
                    ModuleKind::Structure(items) => items,
                    other => panic!("{other:?}"),
                },
                items => items,
            };
            assert!(matches!(items, [_, Item::Statement(_), _, Item::Statement(_)]), "{text}");
        }
    }
}

#[test]
fn one_item_can_have_several_errors() {
    assert_eq!(lines_of_errors("let x =\n  f 1L\n  (object end)\n  [%ext]\n  + )"), [2, 3, 4, 5]);
}

#[test]
fn a_missing_quote_is_one_error() {
    assert_eq!(lines_of_errors("let a = \"x\nlet b = \"y, )\"\nlet c = \"z\""), [3]);
}

#[test]
fn a_hole_lists_what_it_may_define() {
    for (text, values, others) in [
        ("let rec f x = let a = 1 and b = ) in a and g y = 1", "f g", ""),
        ("let (a, {x = b}) = )", "a x b", ""),
        ("let ( +! ) a b = )", "+!", ""),
        ("let a = 1 +\nlet b = 2", "a b", ""),
        ("type 'a t = A : int t | B of {x : M.u}", "", "t A B x"),
        ("module rec A : S = struct let x = 1 end and B : S = F (A)", "", "A S B S F"),
    ] {
        let parsed = parse(&format!("{text}\ntype last"));
        let [Item::Hole(hole), _] = parsed.items.as_slice() else { panic!("{text}") };
        let names = [&hole.values, &hole.others].map(|it| it.iter().map(|it| &it.text).join(" "));
        assert_eq!(names, [values, others], "{text}");
        assert!(!hole.defines_anything);
    }
    let parsed = parse("include (val m)\ntype last");
    assert!(matches!(&parsed.items[0], Item::Hole(hole) if hole.defines_anything));
}

#[test]
fn the_parser_stops_after_more_errors_than_are_shown() {
    assert_eq!(parse(&"let x = )\n".repeat(1_000)).errors.len(), ERRORS + 1);
}

#[test]
fn every_kind_of_nesting_is_limited() {
    let nestings = [
        ("", "M.", "x", ""),
        ("", "lazy (", "x", ")"),
        ("", "let* x = y in ", "x", ""),
        ("let* x = y", " and* x = y", " in x", ""),
        ("", "", "a", ".(0)"),
        ("", "", "a", " ## b"),
        ("", "a.(0) <- ", "a", ""),
        ("", "fun ?(x = ", "1", ") -> x"),
        ("let f ", "(type a) ", "= 1", ""),
        ("let ", "M.[|", "x", "|]"),
        ("type t = ", "[`A of ", "t", "]"),
        ("type t = ", "", "t", " as 'a"),
        ("type t = ", "F(", "X", ")"),
        ("", "module M = struct ", "", " end"),
        ("module M = ", "", "F", " (X)"),
        ("module M ", "(X : S) ", "= M", ""),
        ("module type S = ", "sig include ", "S", " end"),
        ("module type S = ", "S -> ", "S", ""),
        ("module type S = ", "", "S", " with type t = u"),
    ];
    on_deep_stack(|| {
        for (start, opening, middle, closing) in nestings {
            let count = NESTING + 1;
            let text = [start, &opening.repeat(count), middle, &closing.repeat(count)].concat();
            let errors = parse(&text).errors;
            assert!(errors[0].message.contains("past the limit"), "{opening}{closing}: {errors:?}");
        }
    });
}

#[test]
fn no_text_makes_the_parser_panic() {
    let samples = REFUSED.map(|(text, _)| text);
    let pieces = [
        "let ", " in ", " end ", " struct ", " sig ", "module ", "type ", "(", ")", "[|", "{",
        "\"", "'", "\\", "~", "?", ":", ".", ".%", "`", "#", "\n", ";;", "(*", "[@", "é", " and ",
        "%",
    ];
    for_seeds(5_000, |random| {
        let parsed = parse(&mutant(random, &samples, &pieces));
        parsed.errors.iter().for_each(|error| assert_presentable(error, &parsed.sources));
    });
}
