//! A small random transition system, and OCaml programs of several shapes that have its traces.

use itertools::Itertools;

use crate::base::number::Rational;
use crate::random_tests::generate::{EVENTS, Tape};

pub(super) struct Model {
    /// A run starts at the first.
    pub states: Vec<State>,
    shape: Shape,
}

#[derive(Clone, Copy)]
pub(super) enum State {
    Step(Step),
    End,
    Crash,
    Drop,
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    /// It comes before the event.
    pub detour: Option<Detour>,
    pub event: Option<&'static str>,
    /// The chance of the first successor, or `None` if the step chooses.
    pub quarters: Option<usize>,
    pub successors: [usize; 2],
}

/// A call without events, of which some run never returns.
#[derive(Clone, Copy)]
pub(super) struct Detour {
    call: &'static str,
    /// The chance that it returns.
    pub halves: usize,
}

const DETOURS: [Detour; 5] = [
    Detour { call: "retry ()", halves: 2 },
    Detour { call: "tree 0.25", halves: 2 },
    Detour { call: "tree 0.5", halves: 2 },
    Detour { call: "tree (2. /. 3.)", halves: 1 },
    Detour { call: "walk 1", halves: 2 },
];

const DEFINITIONS: &str = "let rec retry () = if flip 0.5 then retry ()
let rec tree p = if flip p then (tree p; tree p)
let rec walk n = if n > 0 then walk (if flip 0.75 then n - 1 else n + 1)
";

#[derive(Clone, Copy)]
enum Shape {
    TailCalls,
    LoopWithCell,
    StepFunction,
    /// No call is a tail call, so the stack grows as long as the run lasts.
    Stack,
    /// The same between the states from this one on, which return to a loop.
    Rounds(usize),
}

pub(super) fn fraction(numerator: usize, denominator: usize) -> Rational {
    Rational::from(numerator) / Rational::from(denominator)
}

impl Model {
    pub fn random(tape: &mut Tape, chooses: bool) -> Self {
        let count = 3 + tape.below(4);
        let shape = match tape.below(7) {
            0..=2 => Shape::TailCalls,
            3 => Shape::LoopWithCell,
            4 => Shape::StepFunction,
            5 => Shape::Stack,
            _ => Shape::Rounds(tape.below(count)),
        };
        let state = |position: usize| match tape.below(if position == 0 { 1 } else { 16 }) {
            12 | 13 => State::End,
            14 => State::Crash,
            15 => State::Drop,
            _ => {
                // Mostly forwards, to one of two last states, or nearly every run would meet every state.
                let successor = |tape: &mut Tape| match tape.one_in(5) {
                    true => tape.below(count),
                    false if position + 2 >= count => position,
                    false => position + 1 + tape.below(count - position - 1),
                };
                State::Step(Step {
                    detour: tape.one_in(16).then(|| tape.pick(&DETOURS)),
                    event: (!tape.one_in(4)).then(|| tape.pick(&EVENTS)),
                    quarters: (!chooses || tape.one_in(2)).then(|| 1 + tape.below(3)),
                    successors: [successor(tape), successor(tape)],
                })
            }
        };
        Self { states: (0..count).map(state).collect(), shape }
    }

    pub fn program(&self) -> String {
        let functions = |go: &dyn Fn(usize) -> String, end: &str| {
            let define =
                |(name, state): (usize, &State)| format!("s{name} () = {}", state.code(go, end));
            format!("let rec {}\n", self.states.iter().enumerate().map(define).join("\nand "))
        };
        let cases = |go: &dyn Fn(usize) -> String, end: &str| {
            let case =
                |(name, state): (usize, &State)| format!("| {name} -> {}\n", state.code(go, end));
            self.states.iter().enumerate().map(case).join("") + "| _ -> assert false"
        };
        let text = match self.shape {
            Shape::TailCalls => functions(&|to| format!("s{to} ()"), "()") + "let main () = s0 ()",
            Shape::LoopWithCell => format!(
                "let main () = let at = ref 0 in try while true do match !at with\n{} done with Exit -> ()",
                cases(&|to| format!("at := {to}"), "raise Exit")
            ),
            Shape::StepFunction => format!(
                "let step = function\n{}\nlet rec run at = run (step at)\nlet main () = run 0",
                cases(&|to| to.to_string(), "exit 0")
            ),
            Shape::Stack => {
                functions(&|to| format!("1 - s{to} ()"), "0") + "let main () = assume (s0 () < 2)"
            }
            Shape::Rounds(first) => {
                let go = |to: usize| match to >= first {
                    true => to.to_string(),
                    false => format!("abs (s{to} ())"),
                };
                let calls =
                    (0..self.states.len()).map(|at| format!("{at} -> s{at} ()")).join(" | ");
                let run =
                    format!("let rec run at = run (match at with {calls} | _ -> assert false)");
                format!("{}{run}\nlet main () = run 0", functions(&go, "exit 0"))
            }
        };
        format!("{DEFINITIONS}{text}\n")
    }
}

impl State {
    fn code(&self, go: &dyn Fn(usize) -> String, end: &str) -> String {
        let step = match self {
            Self::Step(step) => step,
            Self::End => return end.to_owned(),
            Self::Crash => return "failwith \"crash\"".to_owned(),
            Self::Drop => return format!("(assume false; {end})"),
        };
        let detour = step.detour.map(|it| format!("{}; ", it.call)).unwrap_or_default();
        let event = step.event.map(|it| format!("emit \"{it}\"; ")).unwrap_or_default();
        let test = step.quarters.map_or("choose ()".to_owned(), |it| format!("flip 0.{}", 25 * it));
        let [first, second] = step.successors.map(go);
        format!("({detour}{event}if {test} then {first} else {second})")
    }
}
