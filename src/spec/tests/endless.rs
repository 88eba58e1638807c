//! Parity automata against judging each lasso by the specification itself.

use fastrand::Rng;
use itertools::Itertools;

use super::{Form, build, try_build};
use crate::base::fuzz::for_seeds;
use crate::base::thread::on_deep_stack;
use crate::spec::automaton::{Automaton, Tail};

/// A stem and a round, and what follows the stem if the round is empty.
pub(super) type Lasso<'a> = (Vec<&'a str>, Vec<&'a str>, Tail);

/// The verdict of the states and transitions.
pub(super) fn run(automaton: &Automaton, (stem, round, tail): &Lasso) -> bool {
    let read = |(state, least): (u32, u32), event: &&str| {
        let column = automaton.position(event.as_bytes()).unwrap();
        let transition = &automaton.states[state as usize].transitions[column];
        (transition.to, least.min(transition.priority))
    };
    let (mut state, _) = stem.iter().fold((0, 0), read);
    if round.is_empty() {
        return automaton.states[state as usize].accepts(*tail);
    }
    let mut rounds: Vec<(u32, u32)> = Vec::new();
    loop {
        if let Some(first) = rounds.iter().position(|(start, _)| *start == state) {
            return rounds[first..].iter().map(|(_, least)| least).min().unwrap() % 2 == 0;
        }
        let (next, least) = round.iter().fold((state, u32::MAX), read);
        rounds.push((std::mem::replace(&mut state, next), least));
    }
}

pub(super) fn random_lasso<'a>(random: &mut Rng, events: &[&'a str]) -> Lasso<'a> {
    let mut word = || {
        let length = random.usize(..=2 * events.len());
        (0..length).map(|_| *random.choice(events).unwrap()).collect()
    };
    (word(), word(), random.choice(Tail::ALL).unwrap())
}

/// Also that what is printed in the Hanoi format reads back, and means the same.
pub(super) fn assert_faithful(automaton: &Automaton, text: &str, random: &mut Rng) {
    let events = automaton.events.iter().map(String::as_str).collect_vec();
    let again = try_build(Form::Hoa, &automaton.to_hoa().unwrap(), &events).unwrap();
    for _ in 0..40 {
        let lasso = random_lasso(random, &events);
        let judge =
            |automaton: &Automaton| automaton.judge_lasso(&lasso.0, &lasso.1, lasso.2).unwrap();
        let verdicts = [run(automaton, &lasso), run(&again, &lasso), judge(&again)];
        assert_eq!(verdicts, [judge(automaton); 3], "{text} on {lasso:?}");
    }
}

fn random_formula(random: &mut Rng, depth: u32) -> String {
    if depth == 0 {
        let atoms =
            ["a", "a", "a", "b", "b", "b", "c", "never", "true", "@end", "@crash", "@silent"];
        return random.choice(atoms).unwrap().to_owned();
    }
    let unary = ["!", "X", "WX", "F", "G", "G F", "F G"];
    let binary = ["U", "W", "R", "M", "&", "&", "|", "|", "->", "<->", "xor"];
    let deep = random_formula(random, depth - 1);
    if random.u8(..5) < 2 {
        return format!("{} {deep}", random.choice(unary).unwrap());
    }
    let other_depth = random.u32(..depth);
    let mut operands = [deep, random_formula(random, other_depth)];
    random.shuffle(&mut operands);
    format!("({} {} {})", operands[0], random.choice(binary).unwrap(), operands[1])
}

#[test]
fn an_ltl_formula_accepts_the_lassos_on_which_it_holds() {
    for_seeds(600, |random| {
        let depth = random.u32(2..=5);
        let text = random_formula(random, depth);
        assert_faithful(&build(Form::Ltl, &text), &text, random);
    });
}

#[test]
fn lassos_are_judged_as_the_operators_are_defined() {
    let cases = [
        ("G F a", "a", "", Tail::Silent, false),
        ("G F a", "", "b a b", Tail::End, true),
        ("F G a", "", "a a b", Tail::End, false),
        ("F @silent", "", "b", Tail::Silent, false),
        ("a & X G @crash", "a", "", Tail::Crash, true),
        ("F @end", "a", "", Tail::Crash, false),
        ("a U b", "", "a", Tail::End, false),
        ("a W b", "", "a", Tail::End, true),
        ("b R a", "", "a", Tail::End, true),
        ("b M a", "", "a", Tail::End, false),
        ("G (a -> a U b)", "c", "b a a", Tail::End, true),
        ("G (c -> X X a)", "", "b a c", Tail::End, true),
        ("WX a", "a", "", Tail::End, false),
        ("G !a & G !b & G !c", "", "", Tail::Silent, true),
    ];
    for (formula, stem, round, tail, verdict) in cases {
        let [stem, round] = [stem, round].map(|word| word.split_whitespace().collect_vec());
        let automaton = build(Form::Ltl, formula);
        assert_eq!(automaton.judge_lasso(&stem, &round, tail), Some(verdict), "{formula}");
        assert_eq!(run(&automaton, &(stem, round, tail)), verdict, "{formula}");
    }
    assert_eq!(build(Form::Ltl, "F a").judge_lasso(&["d"], &[], Tail::End), None);
    assert_eq!(build(Form::Ltlf, "F a").judge_lasso(&["a"], &[], Tail::End), None);
}

#[test]
fn the_program_s_own_event_is_no_tail() {
    let events = ["\"@end\"", "@end", "end"];
    let text = r#"G F "@end" & F "\"@end\"" & G !end | F @end"#;
    let automaton = try_build(Form::Ltl, text, &events).unwrap();
    assert!(!run(&automaton, &(vec![], vec!["@end"], Tail::End)));
    assert!(run(&automaton, &(vec!["\"@end\""], vec!["@end"], Tail::End)));
    assert_faithful(&automaton, text, &mut Rng::with_seed(0));
}

#[test]
fn usual_formulas_get_their_least_automata() {
    let sizes = [
        ("G F a", 1),
        ("F G a", 1),
        ("G F a -> G F b", 1),
        ("F @end", 1),
        ("X a | X !a", 1),
        ("F a", 2),
        ("G (a -> F b)", 2),
        ("G F a & G F b", 2),
        ("G F c -> G (a -> F b)", 2),
        ("a U b", 3),
    ];
    for (formula, size) in sizes {
        let automaton = build(Form::Ltl, formula);
        assert_eq!(automaton.states.len(), size, "{formula}\n{automaton}");
    }
    assert!(build(Form::Ltl, "G F a & F G b").states[0].dead);
    assert!(!build(Form::Ltl, "F @silent").states[0].dead);
}

/// The conjunction of some copies of a pattern, each with its own number for `#`.
fn each(count: usize, pattern: &str) -> String {
    (0..count).map(|number| format!("({})", pattern.replace('#', &number.to_string()))).join(" & ")
}

/// Over the events that it names, and one more.
fn build_over_own_events(formula: &str) -> Result<Automaton, String> {
    let words = formula.split(|letter: char| !letter.is_alphanumeric());
    let events = words.filter(|word| word.starts_with(char::is_lowercase)).chain(["other"]);
    try_build(Form::Ltl, formula, &events.sorted().dedup().collect_vec())
}

#[test]
fn five_fairness_premises_give_small_automata() {
    let (weak, strong) = (each(5, "F G ready# -> G F run#"), each(5, "G F ask# -> G F get#"));
    let response = "G (request -> F grant)";
    let sizes = [
        (format!("{} -> {response}", each(5, "G F run#")), 6),
        (format!("{weak} -> {response}"), 6),
        (format!("{strong} -> {response}"), 121),
        (format!("{} -> {response}", each(5, "G F (ask# & X wait#) -> G F get#")), 721),
        (format!("{strong} & F (want & G !enter)"), 121),
        (format!("G ({strong} -> (request -> F grant))"), 121),
    ];
    for (formula, size) in sizes {
        let automaton = build_over_own_events(&formula).unwrap();
        assert!(automaton.states.len() <= size, "{formula}: {}", automaton.states.len());
        assert_faithful(&automaton, &formula, &mut Rng::with_seed(0));
    }
}

#[test]
fn a_program_without_events_is_judged_by_its_tail() {
    let automaton = try_build(Form::Ltl, "F @end | X @silent", &[]).unwrap();
    assert_eq!(Tail::ALL.map(|tail| automaton.states[0].accepts(tail)), [true, false, true]);
    assert_faithful(&automaton, "", &mut Rng::with_seed(0));
}

#[test]
fn deep_formulas_are_built() {
    on_deep_stack(|| {
        assert_eq!(build(Form::Ltl, &format!("{}a", "X ".repeat(2_000))).states.len(), 2_003);
        assert_eq!(build(Form::Ltl, &format!("{}a", "G F ".repeat(2_000))).states.len(), 1);
    });
}
