//! Tests of the translation: what it prints, what it refuses, and which events it finds.

use super::term::{Access, Operator};
use super::validate::validate;
use super::{Core, translate};
use crate::base::budget::ample_budget;
use crate::base::diagnostic::Failure;
use crate::base::render::{plain, render_errors};
use crate::base::thread::on_deep_stack;
use crate::types::tests::{benchmark_programs, compile};

/// The translation of a program, or the rendered refusal.
pub(crate) fn core(text: &str) -> Result<Core, String> {
    on_deep_stack(|| {
        let compiled = compile(text);
        match compiled.result.and_then(|program| translate(&program, &ample_budget())) {
            Ok(core) => {
                validate(&core.program);
                Ok(core)
            }
            Err(Failure::Invalid(errors)) => Err(plain(&render_errors(&errors, &compiled.sources))),
            Err(other) => panic!("{other:?}"),
        }
    })
}

fn transcript(programs: &[&str]) -> String {
    let entry = |text: &&str| {
        format!(
            "{text}\n----\n{}\n",
            core(text).map_or_else(|error| error, |core| core.to_string())
        )
    };
    programs.iter().map(entry).collect::<Vec<_>>().join("====\n")
}

fn events(text: &str) -> Vec<String> {
    core(text).unwrap().events.into_iter().map(|(name, _)| name).collect()
}

#[test]
fn every_benchmark_translates_to_a_well_typed_program() {
    for text in benchmark_programs() {
        assert_eq!(core(&text).err(), None, "{text}");
    }
}

#[test]
fn translations() {
    let programs = [
        include_str!("../../benchmarks/paper/coin_flip.ml"),
        include_str!("../../benchmarks/paper/ho_rw.ml"),
        include_str!("../../benchmarks/probability/zeroconf.ml"),
        include_str!("../../benchmarks/probability/fallback_jobs.ml"),
        include_str!("../../benchmarks/exists/auth_cache_safe.ml"),
        include_str!("../../benchmarks/asserts/mean_positive_safe.ml"),
        "let main xs = let sum = ref 0 in List.iter (fun x -> sum := !sum + x) xs; assert (!sum > 0)",
        "type t = { mutable n : int }\nlet make n = { n }\nlet main k = let t = make k in while t.n > 0 do t.n <- t.n - 1 done",
        "let main n = let a = [|`On n; `Off|] in a.(1) <- a.(0); match a with [|_; `On k|] -> exit (k lxor n) | _ -> ()",
        "let rec cells n = if n = 0 then [] else ref n :: cells (n - 1)\nlet main n = incr (List.hd (cells n))",
    ];
    insta::assert_snapshot!(transcript(&programs));
}

#[test]
fn refusals() {
    let programs = [
        "let main name = emit name",
        "type 'a nest = Leaf | Node of ('a * 'a) nest\nlet main () = Node Leaf = (Leaf : int nest)",
    ];
    insta::assert_snapshot!(transcript(&programs));
}

#[test]
fn only_strings_that_reach_an_emit_are_events() {
    let program = r#"
        type user = { name : string; greeting : string }
        let pick user = if user.name = "ada" then user.greeting else "plain"
        let main () =
          if List.mem "x" ["y"; "z"] then failwith "no event";
          List.iter emit (List.rev ["first"; "second"]);
          emit (pick { name = "bob"; greeting = "hello" })"#;
    assert_eq!(events(program), ["first", "hello", "plain", "second"]);
}

#[test]
fn a_string_in_an_exception_can_be_an_event() {
    assert_eq!(events(r#"let main () = try failwith "why" with Failure why -> emit why"#), ["why"]);
}

#[test]
fn a_cell_that_is_out_of_scope_is_well_typed_and_holds_no_event() {
    // Both uses share `run`, so the first has to pass the cell of the second.
    let program = |ty: &str, first: &str, then: &str| {
        format!(
            "type never = |
             type row = Row of int * int * int * int * int * int * int * int
             type grid = Grid of row * row * row * row * row * row
             type cube = Cube of grid * grid * grid * grid * grid * grid
             let run = Fun.id (fun action -> action ())
             let main (input : {ty}) =
               run ignore;
               let cell = ref {first} in
               run (fun () -> cell := !cell);
               {then}"
        )
    };
    for ty in ["string", "cube", "never"] {
        assert!(events(&program(ty, "input", "if !cell <> input then raise Exit")).is_empty());
    }
    let emitting = program("string", "(ignore (input = \"text\"); \"a\")", "emit !cell");
    assert_eq!(events(&emitting), ["a"]);
}

#[test]
fn copies_of_copies_do_not_grow_without_bound() {
    let mut text = String::from("let f0 g = g ()\n");
    for level in 1..60 {
        text += &format!("let f{level} g = f{0} g; f{0} g\n", level - 1);
    }
    assert_eq!(events(&(text + "let main () = f59 (fun () -> emit \"a\")")), ["a"]);
}

fn needs_heap(text: &str) -> bool {
    let program = core(text).unwrap().program;
    program.uses_operator(|operator| matches!(operator, Operator::Access(Access::Fresh, _)))
}

#[test]
fn only_a_place_with_several_cells_in_use_at_once_needs_the_heap() {
    let one_at_a_time = [
        "let counter () = let n = ref 0 in fun () -> incr n; !n\nlet main () = counter () () + counter () ()",
        "let make n = ref n\nlet main () = while flip 0.5 do let r = make 1 in assume (!r > 0) done",
        "let make n = ref n\nlet rec f k = let r = make k in if k > 0 then f (k - 1); assume (!r > 0)\nlet main = f",
        "exception Out of int ref\nlet f () = raise (Out (ref 1))\nlet main () = try f () with Out r -> !r",
        "let action = ref (fun () -> ())\nlet main () = !action ()",
    ];
    for program in one_at_a_time {
        assert!(!needs_heap(program), "{program}");
    }
    let several = [
        "let kept = ref []\nlet keep n = kept := ref n :: !kept\nlet main () = keep 1; keep 2",
        "let main () = let kept = ref None in for i = 1 to 2 do kept := Some (ref i) done",
        "let with_cell k = k (ref 0)\nlet nest w = w (fun a -> w (fun b -> a := !b))\nlet main () = nest with_cell",
        "let rec f k = (try let n = ref 0 in f (fun () -> incr n) with Exit -> ()); k ()\nlet main () = f ignore",
        "let main n = List.init n ref",
    ];
    for program in several {
        assert!(needs_heap(program), "{program}");
    }
}

#[test]
fn only_an_emit_of_a_computed_string_opens_the_alphabet() {
    let is_open = |body| core(&format!("let main n = {body}")).unwrap().computed_event.is_some();
    assert!(is_open("emit [|\"a\"; string_of_int n|].(0)"));
    assert!(!is_open("if string_of_int n = \"1\" then emit (\"a\" ^ \"b\")"));
    assert_eq!(events("let main n = emit [|\"a\"; \"b\" ^ \"c\"|].(n)"), ["a", "bc"]);
}
