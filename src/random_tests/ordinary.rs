//! Ordinary OCaml means the same to the real OCaml, to the interpreter and to the engines.

use std::fmt::Write;
use std::process::Command;
use std::sync::Mutex;

use proptest::prelude::*;

use super::generate::Kind;
use super::trial::{Cases, Tally, Trial, ask, for_random_questions, overlap};
use crate::base::budget::ample_budget;
use crate::base::number::Integer;
use crate::engine::Method;
use crate::engine::explore::tests::best_on_the_way;
use crate::interpreter::{Outcome, StepKind, replay};

#[test]
fn explore_finds_the_value_of_programs_full_of_aliases() {
    let (settled, with_heap) = (Tally::default(), Tally::default());
    for_random_questions(Cases { quick: 300, soak: 30_000 }, Kind::Ordinary, |trial| {
        let (known, answer) = (trial.known(), ask(&trial.task, Method::Explore, 60.0)?);
        overlap(&answer.findings.bounds, &known, "explore")?;
        prop_assert!(answer.is_settled(), "{}", answer.to_json());
        settled.add(known.lower == known.upper);
        // Without a slice, every mutable value takes part.
        let whole = &trial.prepared.question.product;
        with_heap.add(whole.program.beyond_solvers().is_some_and(|why| why.contains("mutable")));
        overlap(&best_on_the_way(whole, &[], 3_000), &known, "explore without a slice")
    });
    settled.expect_percent(80, "known exactly");
    with_heap.expect_percent(20, "with a heap");
}

/// The effects for OCaml: each prints itself, and a choice takes the next of the given outcomes.
const EFFECTS: &str = r#"
let outcomes = ref []
let choose () = match !outcomes with next :: rest -> outcomes := rest; next | [] -> assert false
let flip (_ : float) = choose ()
let emit event = Printf.printf "event %s\n" event
let reward amount = Printf.printf "reward %.0f\n" amount
let run given program =
  flush stdout;
  if Unix.fork () = 0 then begin
    outcomes := given;
    (try program () with _ -> exit 1);
    exit 0
  end;
  print_endline (if snd (Unix.wait ()) = Unix.WEXITED 0 then "terminated" else "crashed")
"#;

/// One run in the interpreter: its choices as a list for OCaml, and what OCaml should print.
fn interpreted(trial: &Trial) -> (String, String) {
    let mut random = fastrand::Rng::with_seed(trial.question.program.len() as u64);
    let choices: Vec<Integer> = (0..10_000).map(|_| random.bool().into()).collect();
    let run = replay(trial.prepared.replayer.subject(), &[], &choices, &ample_budget());
    let (mut made, mut printed) = (Vec::new(), String::new());
    for step in &run.steps {
        match &step.kind {
            StepKind::Choice { outcome, .. } => made.push(outcome.is_one().to_string()),
            StepKind::Event(event, _) => writeln!(printed, "event {event}").unwrap(),
            StepKind::Reward(amount) => writeln!(printed, "reward {amount}").unwrap(),
        }
    }
    printed += match run.outcome {
        Outcome::Terminated => "terminated\n",
        Outcome::Crashed(..) => "crashed\n",
        other => panic!("{other:?} in {}", trial.question),
    };
    (format!("[{}]", made.join("; ")), printed)
}

#[test]
fn the_real_ocaml_runs_programs_full_of_aliases_as_the_interpreter_does() {
    let runs = Mutex::new(Vec::new());
    for_random_questions(Cases { quick: 300, soak: 5_000 }, Kind::Ordinary, |trial| {
        runs.lock().unwrap().push((trial.question.program.clone(), interpreted(trial)));
        Ok(())
    });
    let (runs, mut script) = (runs.into_inner().unwrap(), EFFECTS.to_owned());
    for (program, (choices, _)) in &runs {
        let body = format!("let module Program = struct\n{program}end in Program.main ()");
        writeln!(script, ";; run {choices} (fun () -> {body}); print_endline \"--\"").unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("runs.ml");
    std::fs::write(&path, script).unwrap();
    let mut ocaml = Command::new("ocaml");
    let output = ocaml.args(["-w", "-a", "-I", "+unix", "unix.cma"]).arg(&path).output();
    let output = output.expect("the tests need OCaml, which `make test-tools` installs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let printed = String::from_utf8(output.stdout).unwrap();
    let printed: Vec<_> = printed.split_terminator("--\n").collect();
    assert_eq!(printed.len(), runs.len());
    for ((program, (choices, expected)), printed) in runs.iter().zip(printed) {
        assert_eq!(printed, expected, "with the choices {choices} in\n{program}");
    }
}
