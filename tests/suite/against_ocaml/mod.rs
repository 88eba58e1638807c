//! Each value of the library against the real OCaml: results, exceptions and the order of calls.
//!
//! A module's program runs under both, and their events have to be equal. A value's case is written
//! in `cases/`, or else generated from the type that OCaml gives it. What OCaml cannot judge is in
//! `stated.ml` or in a table here. So a value with no case at all fails the comparison.

mod exports;
mod generate;
mod programs;

use std::path::Path;

use crate::common::{Folder, ROOT, check};

const ROUNDS: u32 = 25;
const STATED: &str = include_str!("stated.ml");

/// Values, a use of each, and the probability that it gives `true`.
const CHANCES: [(&str, &str, &str); 2] = [
    ("Random.bool", "Random.bool () && Random.int 3 = 2 && Random.full_int 5 = 4", "1/30"),
    (
        "Random.State.bool",
        "let s = Random.State.make [||] in Random.State.(bool s && int s 3 = 0)",
        "1/6",
    ),
];

/// Values, and a use of each that makes one choice from 0 to 2³⁰ - 1.
const BITS: [(&str, &str); 2] = [
    ("Random.bits", "Random.bits ()"),
    ("Random.State.bits", "Random.State.bits (Random.State.make [||])"),
];

const ANY_INT: [&str; 2] = ["Stdlib.any_int", "Stdlib.read_int"];

/// Values, the rest of a test that depends on each, and what the reason for `unknown` names.
const UNDEFINED: [(&str, &str, &str); 21] = [
    ("Stdlib.nan", "< 1.", "nan"),
    ("Float.nan", "< 1.", "nan"),
    ("Float.succ", "1. < 1.", "Float.succ"),
    ("Float.pred", "1. < 1.", "Float.pred"),
    ("Float.next_after", "1. 2. < 1.", "Float.next_after"),
    ("Float.erf", "1. < 1.", "Float.erf"),
    ("Float.erfc", "1. < 1.", "Float.erfc"),
    ("Sys.time", "() < 1.", "Sys.time"),
    ("Hashtbl.hash", "[1] = 0", "Hashtbl.hash"),
    ("Hashtbl.seeded_hash", "1 2 = 0", "Hashtbl.hash"),
    ("Hashtbl.hash_param", "1 2 3 = 0", "Hashtbl.hash"),
    ("Hashtbl.seeded_hash_param", "1 2 3 4 = 0", "Hashtbl.hash"),
    ("MoreLabels.Hashtbl.hash", "1 = 0", "Hashtbl.hash"),
    ("Bool.hash", "true = 0", "Hashtbl.hash"),
    ("Char.hash", "'a' = 0", "Hashtbl.hash"),
    ("Int.hash", "1 = 0", "Hashtbl.hash"),
    ("Float.hash", "1. = 0", "Hashtbl.hash"),
    ("String.hash", "\"\" = 0", "Hashtbl.hash"),
    ("Printexc.to_string", "Exit = \"\"", "Printexc.to_string"),
    ("Printexc.get_backtrace", "() = \"\"", "get_backtrace"),
    ("Printexc.raw_backtrace_to_string", "(Printexc.get_raw_backtrace ()) = \"\"", "get_backtrace"),
];

/// Values that depend on OCaml's buckets, and the module that has each.
const STATISTICS: [(&str, &str); 3] = [
    ("Hashtbl.stats", "Hashtbl"),
    ("MoreLabels.Hashtbl.stats", "MoreLabels.Hashtbl"),
    ("Hashtbl.Make.stats", "Hashtbl.Make (Int)"),
];

const EXIT: &str = "Stdlib.exit";

fn values_tested_without_ocaml() -> Vec<&'static str> {
    let mut values = programs::names_with_cases(STATED);
    values.extend(CHANCES.iter().chain(&UNDEFINED).map(|row| row.0));
    values.extend(BITS.iter().chain(&STATISTICS).map(|row| row.0).chain(ANY_INT).chain([EXIT]));
    values
}

/// How tracebound's run of a module's program first differs from OCaml's.
fn difference(module: &str, names: &[&str]) -> Option<String> {
    let folder = Folder::new();
    let cases = Path::new(ROOT).join("tests/suite/against_ocaml/cases");
    let written = programs::written_cases(&cases, module);
    let program = programs::program(&folder.path(""), module, names, &written, ROUNDS);
    let expected = programs::events_in_ocaml(&folder.path(""), &program);
    assert!(!expected.is_empty(), "{module} has no cases");

    let output =
        folder.with("cases.ml", program).run(&["run", "cases.ml", "--choices", "", "--json"]);
    if output.stdout.is_empty() {
        return Some(output.stderr);
    }
    let mut run = output.json();
    let trace = run["trace"].take();
    let events = trace.as_array().unwrap();
    match events.iter().zip(&expected).find(|(ours, theirs)| ours != theirs) {
        Some((ours, theirs)) => Some(format!("here:  {}\nOCaml: {theirs}", ours.as_str().unwrap())),
        None if run["outcome"] == "terminated" && events.len() == expected.len() => None,
        None => Some(format!("{run}\nbefore {:?}", expected.get(events.len()))),
    }
}

#[test]
fn each_value_behaves_as_in_ocaml() {
    let elsewhere = values_tested_without_ocaml();
    let exports = exports::exports(&Path::new(ROOT).join("src/types/library"));
    assert!(exports["Map.Make"].contains(&"add".to_owned()) && exports["Stdlib"].len() > 100);
    let mut differences = String::new();
    for (module, names) in &exports {
        let is_compared = |name: &&str| !elsewhere.contains(&format!("{module}.{name}").as_str());
        let names = Vec::from_iter(names.iter().map(String::as_str).filter(is_compared));
        if let Some(difference) = difference(module, &names) {
            differences += &format!("\n{module}\n{difference}\n");
        }
    }
    assert!(differences.is_empty(), "{differences}");
}

#[test]
fn what_ocaml_lacks_behaves_as_stated() {
    check(STATED, &["--query", "asserts"]).assert_verdict("holds");
}

#[test]
fn random_choices_are_uniform() {
    for (_, condition, chance) in CHANCES {
        let program = format!("let () = if {condition} then emit \"yes\"");
        check(&program, &["--regex", "yes"]).assert_exactly(chance);
    }
}

#[test]
fn choices_have_their_ranges() {
    let replay = |call: &str, choice: i64| {
        let program = format!("let () = assert ({call} = {choice})");
        let choices = format!("--choices={choice}");
        Folder::new().with("a.ml", program).run(&["run", "a.ml", &choices, "--json"])
    };
    for (_, call) in BITS {
        assert_eq!(replay(call, (1 << 30) - 1).json()["outcome"], "terminated");
        replay(call, 1 << 30).assert_refused("is not an outcome");
    }
    for name in ANY_INT {
        assert_eq!(replay(&format!("{name} ()"), -1 << 40).json()["outcome"], "terminated");
    }
}

#[test]
fn a_test_of_an_undefined_value_is_unknown() {
    for (value, rest, reason) in UNDEFINED {
        let output = check(&format!("let () = assert ({value} {rest})"), &["--query", "asserts"]);
        assert!(output.assert_verdict("unknown").stdout.contains(reason), "{output:#?}");
    }
}

#[test]
fn the_statistics_of_a_table_are_unknown() {
    for (_, module) in STATISTICS {
        let buckets = "(M.stats (M.create 1)).Hashtbl.num_buckets";
        let program = format!("module M = {module} let () = assert ({buckets} > 0)");
        let output = check(&program, &["--query", "asserts"]);
        assert!(output.assert_verdict("unknown").stdout.contains("Hashtbl.stats"), "{output:#?}");
    }
}

#[test]
fn an_undefined_value_may_be_printed() {
    let program = r#"let () = Printf.printf "%s %d %f %s" (Printexc.to_string Exit)
        (Hashtbl.hash 1) (Sys.time ()) (Format.asprintf "@[%d@]" 1)"#;
    check(program, &["--query", "asserts"]).assert_verdict("holds");
}

#[test]
fn exit_passes_handlers() {
    for (status, verdict) in [(0, "holds"), (1, "fails")] {
        let leave =
            format!("Fun.protect ~finally:(fun () -> {EXIT} 2) (fun () -> {EXIT} {status})");
        let program = format!("let () = try {leave} with _ -> {EXIT} (1 - {status})");
        check(&program, &["--query", "asserts"]).assert_verdict(verdict);
    }
}
