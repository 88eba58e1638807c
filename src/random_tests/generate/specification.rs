//! Random specifications, in each of the three forms.

use super::program::EVENTS;
use super::tape::Tape;

/// The lines of a task file that give a specification, if it has one.
pub(super) fn specification(tape: &mut Tape) -> String {
    match tape.below(5) {
        0 => String::new(),
        1 => format!("regex: '{}'\n", regex(tape, 3)),
        2 => format!("ltlf: '{}'\n", ltlf(tape, 3)),
        _ => format!("spec:\n{}", machine(tape)),
    }
}

fn regex(tape: &mut Tape, depth: usize) -> String {
    let inner = |tape: &mut Tape| regex(tape, depth - 1);
    match tape.below(if depth == 0 { 3 } else { 9 }) {
        0 => ".*".into(),
        1 => tape.pick(&EVENTS).into(),
        2 => tape.pick(&[".", "[a b]", "[^a]"]).into(),
        3 | 4 => format!("({} {})", inner(tape), inner(tape)),
        5 => format!("({} | {})", inner(tape), inner(tape)),
        6 => format!("({} .*)", inner(tape)),
        _ => format!("({}){}", inner(tape), tape.pick(&["*", "+", "?", "{1,2}"])),
    }
}

fn ltlf(tape: &mut Tape, depth: usize) -> String {
    let inner = |tape: &mut Tape| ltlf(tape, depth - 1);
    match tape.below(if depth == 0 { 1 } else { 5 }) {
        0 => tape.pick(&EVENTS).into(),
        1 | 2 => format!("{} ({})", tape.pick(&["F", "G", "!", "X", "WX"]), inner(tape)),
        _ => format!(
            "({}) {} ({})",
            inner(tape),
            tape.pick(&["|", "&", "U", "W", "R", "->", "<->"]),
            inner(tape)
        ),
    }
}

fn machine(tape: &mut Tape) -> String {
    let states = 1 + tape.below(3);
    let accepting: Vec<_> =
        (0..states).filter(|_| !tape.one_in(3)).map(|state| format!("s{state}")).collect();
    let mut text =
        format!("  initial: s0\n  accepting: [{}]\n  transitions:\n", accepting.join(", "));
    for state in 0..states {
        let edges = ["a", "b", "_"].map(|event| {
            let extra = tape.pick(&[
                "",
                "",
                ", reward: 1",
                ", reward: 5/2",
                ", accept: true",
                ", accept: false",
            ]);
            format!("{event}: {{to: s{}{extra}}}", tape.below(states))
        });
        text += &format!("    s{state}: {{{}}}\n", edges.join(", "));
    }
    text
}
