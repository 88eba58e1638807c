//! Tests of the translation: what it prints, what it refuses, and which events it finds.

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
    ];
    insta::assert_snapshot!(transcript(&programs));
}

#[test]
fn refusals() {
    let programs = [
        "let counter () = let n = ref 0 in fun () -> incr n; !n\nlet main () = counter () ()",
        "let rec f k = let n = ref 0 in k (); if flip 0.5 then f (fun () -> incr n)\nlet main () = f ignore",
        "exception Out of int ref\nlet f () = raise (Out (ref 1))\nlet main () = try f () with Out r -> !r",
        "let action = ref (fun () -> ())\nlet main () = !action ()",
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

#[test]
fn a_cell_cannot_leave_its_scope_inside_another_value() {
    let escapes = [
        "let kept = ref []\nlet keep n = kept := ref n :: !kept\nlet main () = keep 1; keep 2",
        "let main () = let kept = ref None in for i = 1 to 2 do kept := Some (ref i) done",
        "let wrap f () = f ()\nlet make () = let n = ref 0 in wrap (fun () -> incr n)\nlet main () = make () ()",
        "let make n = let cell = ref n in (+) 1, [fun () -> !cell]\nlet main () = make 1",
    ];
    for program in escapes {
        assert!(core(program).unwrap_err().contains("outlives"), "{program}");
    }
    let reentries = [
        "let with_cell k = k (ref 0)\nlet nest w = w (fun a -> w (fun b -> a := !b))\nlet main () = nest with_cell",
        "let rec f k = (try let n = ref 0 in f (fun () -> incr n) with Exit -> ()); k ()\nlet main () = f ignore",
    ];
    for program in reentries {
        assert!(core(program).unwrap_err().contains("entered again"), "{program}");
    }
}
