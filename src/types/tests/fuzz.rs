//! Damages programs at random. Whatever comes of it is checked or refused without a panic, and what
//! is accepted runs without one. `TRACEBOUND_SOAK=seconds` goes on for that long.

use fastrand::Rng;
use itertools::Itertools;

use super::{benchmark_programs, compile, compile_with};
use crate::base::budget::ample_budget;
use crate::base::fuzz::for_seeds;
use crate::base::query::Query;
use crate::interpreter::{Subject, replay_with_fuel};
use crate::spec::automaton::Automaton;

const QUICK_ROUNDS: u64 = 3000;

const FRAGMENTS: &str = r#"( ) [ ] { } ; ;; , | -> = : :: := . .. ' " \ (* *) {| |} [@ [| _ - -. ! ~ ? # * <
    let in rec and fun function match with when as if then else try exception type of open begin end
    for to do done while assert external module true () [] None Some 0 -1 1e9 0x1p-3 0. 'a "a" é … |> @@
    == && ref incr raise Exit List. List.map Option.value ~default: Stdlib. int list main
    struct sig functor include val mutable <- lazy private nonrec :> `A #t [> [< ?by ~by |] (type a)"#;

/// Splits text into words, runs of spaces and single other characters.
fn pieces(text: &str) -> Vec<&str> {
    let (mut pieces, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let continues = |next: char| match first {
            ' ' => next == ' ',
            _ => next.is_alphanumeric() || next == '_',
        };
        let length = rest.find(|next| !continues(next)).unwrap_or(rest.len()).max(first.len_utf8());
        pieces.push(&rest[..length]);
        rest = &rest[length..];
    }
    pieces
}

fn damage(text: &str, generator: &mut Rng) -> String {
    let mut pieces = pieces(text);
    for _ in 0..generator.usize(1..4) {
        let (here, there) = (generator.usize(..pieces.len()), generator.usize(..pieces.len()));
        let fragment = generator.choice(FRAGMENTS.split_whitespace().collect::<Vec<_>>()).unwrap();
        match generator.u8(..12) {
            0 => pieces.truncate(here + 1),
            1 | 2 => pieces[here] = "",
            3 => pieces.swap(here, there),
            4 | 5 => pieces.insert(here, fragment),
            6 | 7 => pieces[here] = fragment,
            _ => pieces[here] = pieces[there],
        }
    }
    pieces.concat()
}

fn try_out(text: &str, generator: &mut Rng) -> bool {
    let compiled = compile(text);
    compiled.messages();
    let Ok(program) = &compiled.result else { return false };
    // What stands between two quotes may be an event.
    let events = text.split('"').map(str::to_owned).sorted().dedup().collect();
    let automaton = &Automaton::accepting_all(events);
    let subject = Subject { program, automaton, objective: Query::Asserts.into(), prefix: false };
    let choices: Vec<_> = (0..20).map(|_| generator.u8(..2).into()).collect();
    replay_with_fuel(subject, &[], &choices, 5000, &ample_budget());
    true
}

fn try_input(generator: &mut Rng) {
    let program = "type t = A | B of int * t type r = { p : float; s : string }
                   let main (x : (t * r option) list) = ()";
    let value = damage(r#"[B (-1, A), Some {p = 1. /. 3e0; s = "a\n"}; A, None]"#, generator);
    compile_with(program, None, &[("x", &value)]).messages();
}

#[test]
fn damaged_programs_never_panic() {
    let (benchmarks, language) =
        (benchmark_programs(), include_str!("../../interpreter/tests/language.ml"));
    let (mut rounds, mut accepted) = (0, 0);
    for_seeds(QUICK_ROUNDS, |generator| {
        let original = match rounds % 6 {
            0 | 3 => language,
            1 => include_str!("ordinary.ml"),
            _ => generator.choice(&benchmarks).unwrap(),
        };
        let text = damage(original, generator);
        try_input(generator);
        accepted += u64::from(try_out(&text, generator));
        rounds += 1;
    });
    println!("{rounds} damaged programs, of which {accepted} were accepted");
    assert!(accepted > rounds / 20 && accepted < rounds / 2);
}
