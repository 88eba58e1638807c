//! The reader of the Hanoi format, and what becomes of the automata that it reads.

use fastrand::Rng;
use itertools::Itertools;

use super::endless::{assert_faithful, random_lasso, run};
use super::{EVENTS, Form, build, try_build};
use crate::base::fuzz::{for_seeds, mutant};
use crate::spec::automaton::Tail;

/// Automata in each of the format's styles, and formulas with the same meaning.
const SAMPLES: [(&str, &str); 11] = [
    (
        "F G a",
        r#"HOA: v1 /* marks on /* nested */ states */ States: 2 Start: 0 AP: 1 "a"
        tool: "none" "1.0" acc-name: Buchi Acceptance: 1 Inf(0) properties: state-acc my-own: 1 t
        --BODY-- State: 0 "a \"guess\"" [t] 0 [0] 1 State: 1 {0} [0] 1 --END--"#,
    ),
    (
        "G F a",
        r#"HOA: v1 Start: 7 Start: 3 Acceptance: 1 Inf(0) AP: 1 "a"
        --BODY-- State: [0] 7 {0} 7 3 State: [!0] 3 7 3 --END--"#,
    ),
    (
        "G F a & G F b",
        r#"HOA: v1 Start: 0 Acceptance: 2 (Inf(0) & Inf(1)) AP: 2 "a" "b"
        --BODY-- State: 0 0 0 {0} 0 {1} 0 {0 1} --END--"#,
    ),
    (
        "(a | b) U @crash",
        r#"HOA: v1.1 Alias: @a 0 Alias: @either @a | 1 AP: 3 "a" "b" "@crash" Start: 0
        Acceptance: 1 Inf(!0) --BODY-- State: 0 [@either & !(2 | f)] 0 {0} [2] 1 State: 1 [t] 1 --END--"#,
    ),
    ("G !a", r#"HOA: v1 Start: 0 AP: 1 "a" Acceptance: 0 t --BODY-- State: 0 [!0] 0 --END--"#),
    ("false", "HOA: v1 Start: 0 Acceptance: 0 f --BODY-- State: 0 0 --END--"),
    ("false", "HOA: v1 States: 0 Acceptance: 1 Fin(0) --BODY-- --END--"),
    (
        "G F a | F G !b",
        r#"HOA: v1 Start: 0 AP: 2 "a" "b" acc-name: parity min even 3
        Acceptance: 3 Inf(0) | (Fin(1) & Inf(2)) --BODY-- State: 0 [0] 0 {0} [1] 0 {1} [!0&!1] 0 {2} --END--"#,
    ),
    (
        "F G !a & G F b",
        r#"HOA: v1 Start: 0 AP: 2 "a" "b" acc-name: parity min odd 3
        Acceptance: 3 Fin(0) & (Inf(1) | Fin(2)) --BODY-- State: 0 [0] 0 {0} [1] 0 {1} [!0&!1] 0 {2} --END--"#,
    ),
    (
        "G F a | F G !b",
        r#"HOA: v1 Start: 0 AP: 2 "a" "b" acc-name: parity max even 3
        Acceptance: 3 Inf(2) | (Fin(1) & Inf(0)) --BODY-- State: 0 [0] 0 {2} [1] 0 {1} [!0&!1] 0 {0} --END--"#,
    ),
    (
        "F G !a & G F b",
        r#"HOA: v1 Start: 0 AP: 2 "a" "b" acc-name: parity max odd 3
        Acceptance: 3 Fin(2) & (Inf(1) | Fin(0)) --BODY-- State: 0 [0] 0 {2} [1] 0 {1} [!0&!1] 0 {0} --END--"#,
    ),
];

#[test]
fn each_style_of_the_format_is_read() {
    let random = &mut Rng::with_seed(0);
    for (formula, text) in SAMPLES {
        let (expected, automaton) = (build(Form::Ltl, formula), build(Form::Hoa, text));
        for _ in 0..200 {
            let lasso = random_lasso(random, &EVENTS);
            assert_eq!(run(&automaton, &lasso), run(&expected, &lasso), "{text} on {lasso:?}");
        }
        assert_faithful(&automaton, text, random);
    }
}

fn random_condition(random: &mut Rng, depth: u32, atoms: &[&str]) -> String {
    if depth == 0 {
        let negation = if random.u8(..8) == 0 { "!" } else { "" };
        return format!("{}({negation}{})", random.choice(atoms).unwrap(), random.u8(..3));
    }
    let mut operands = (0..2).map(|_| {
        let depth = random.u32(..depth);
        random_condition(random, depth, atoms)
    });
    let [left, right] = operands.next_array().unwrap();
    format!("({left} {} {right})", random.choice(["&", "|"]).unwrap())
}

/// Deterministic with any condition, or else without `Fin`.
fn random_automaton(random: &mut Rng) -> String {
    let (size, is_deterministic, depth) = (random.usize(1..=4), random.bool(), random.u32(..3));
    let atoms = if is_deterministic { &["Inf", "Fin"][..] } else { &["Inf"] };
    let condition = random_condition(random, depth + u32::from(is_deterministic), atoms);
    let mut text =
        format!("HOA: v1 AP: 3 \"a\" \"b\" \"@end\" Acceptance: 3 {condition} Start: 0\n");
    let labels: &[&str] = match is_deterministic {
        true => &["0", "1", "2", "!0 & !1 & !2"],
        false => &["0", "1", "!0", "!1 & !2", "t"],
    };
    text += "--BODY--\n";
    for state in 0..size {
        text += &format!("State: {state}\n");
        for label in labels {
            let marks = (0..3).filter(|_| random.u8(..3) == 0).join(" ");
            if random.u8(..10) < if is_deterministic { 9 } else { 6 } {
                text += &format!("[{label}] {} {{{marks}}}\n", random.usize(..size));
            }
        }
    }
    text + "--END--\n"
}

#[test]
fn a_random_automaton_keeps_its_language() {
    for_seeds(400, |random| {
        let text = random_automaton(random);
        assert_faithful(&build(Form::Hoa, &text), &text, random);
    });
}

#[test]
fn an_automaton_for_finite_traces_is_printed_with_its_end() {
    let finite = build(Form::Ltlf, "G (a -> X b)");
    let printed = build(Form::Hoa, &finite.to_hoa().unwrap());
    let expected = build(Form::Ltl, "G (a -> X b) & F @end");
    for_seeds(200, |random| {
        let lasso = random_lasso(random, &EVENTS);
        assert_eq!(run(&printed, &lasso), run(&expected, &lasso), "{lasso:?}");
    });
    assert!(run(&printed, &(vec!["a", "b"], vec![], Tail::End)));
}

#[test]
fn no_text_makes_the_reader_panic() {
    let samples = SAMPLES.map(|(_, text)| text);
    let pieces = [
        "[",
        "]",
        "{",
        "}",
        "(",
        ")",
        "!",
        "&",
        "|",
        " 0",
        " 1",
        " 9",
        "99999999999",
        "@a",
        "/*",
        "*/",
        " t ",
        "State: 1",
        "Start: 1",
        "Fin(0)",
        "--END--",
        "--BODY--",
        "--ABORT--",
        ":",
    ];
    for_seeds(6_000, |random| {
        let text = mutant(random, &samples, &pieces);
        if let Ok(automaton) = try_build(Form::Hoa, &text, &EVENTS) {
            let (stem, round, tail) = random_lasso(random, &EVENTS);
            let judged = automaton.judge_lasso(&stem, &round, tail);
            assert_eq!(Some(run(&automaton, &(stem, round, tail))), judged, "{text}");
        }
    });
}
