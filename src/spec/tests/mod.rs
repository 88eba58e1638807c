//! Automata against judging each trace directly.

mod computed;
mod endless;
mod hoa;
mod spellings;

use std::collections::BTreeSet;

use fastrand::Rng;

use super::automaton::Automaton;
use super::table::Table;
use super::{Specification, compile};
use crate::base::budget::ample_budget;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::fuzz::{assert_presentable, for_seeds, mutant};
use crate::base::number::Rational;
use crate::base::source::{SourceId, Sources, Span};
use crate::base::thread::on_deep_stack;
use crate::base::yaml;

const EVENTS: [&str; 3] = ["a", "b", "c"];
/// Specifications may also name an event that is never emitted.
const NAMES: [&str; 4] = ["a", "b", "c", "never"];

#[derive(Clone, Copy)]
enum Form {
    Regex,
    Ltlf,
    Ltl,
    Hoa,
    Yaml,
}

fn specification(
    form: Form,
    source: SourceId,
    sources: &mut Sources,
) -> Result<Specification, Diagnostic> {
    match form {
        Form::Regex => Ok(Specification::Regex(source)),
        Form::Ltlf => Ok(Specification::Ltlf(source)),
        Form::Ltl => Ok(Specification::Ltl(source)),
        Form::Hoa => Ok(Specification::Hoa(source)),
        Form::Yaml => yaml::parse(sources, source)
            .and_then(|root| Table::read(&root))
            .map(Specification::Table),
    }
}

fn try_build(form: Form, text: &str, events: &[&str]) -> Result<Automaton, String> {
    let mut sources = Sources::default();
    let source = sources.add("spec", text);
    let events: Vec<_> =
        events.iter().map(|name| ((*name).to_owned(), Span::new(source, 0..0))).collect();
    let specification = specification(form, source, &mut sources);
    let built = specification.map_err(Failure::from).and_then(|specification| {
        compile(Some(&specification), &events, None, &sources, &mut Vec::new(), &ample_budget())
    });
    built.map_err(|failure| {
        let Failure::Invalid(mut errors) = failure else { panic!("{text}: {failure:?}") };
        let error = errors.remove(0);
        assert_presentable(&error, &sources);
        error.message
    })
}

fn build(form: Form, text: &str) -> Automaton {
    try_build(form, text, &EVENTS).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn judge(automaton: &Automaton, trace: &[usize]) -> (bool, Rational) {
    let (state, reward) = trace.iter().fold((0, Rational::ZERO), |(state, reward), &event| {
        let transition = &automaton.states[state].transitions[event];
        (transition.to as usize, reward + &transition.reward)
    });
    assert!(!(automaton.states[state].dead && automaton.states[state].accepting));
    (automaton.states[state].accepting, reward)
}

/// All of up to five events.
fn traces() -> impl Iterator<Item = Vec<usize>> {
    (0..=5).flat_map(|length| {
        (0..3usize.pow(length))
            .map(move |code| (0..length).map(|place| code / 3usize.pow(place) % 3).collect())
    })
}

/// No two states behave alike, and just those that cannot reach acceptance are dead.
fn assert_minimal(automaton: &Automaton) {
    let states = &automaton.states;
    let mut class: Vec<usize> = states.iter().map(|state| usize::from(state.accepting)).collect();
    let mut live: Vec<bool> = states.iter().map(|state| state.accepting).collect();
    for _ in states {
        let edges = |state: usize| states[state].transitions.iter();
        let signature = |state| {
            (
                class[state],
                Vec::from_iter(edges(state).map(|edge| (class[edge.to as usize], &edge.reward))),
            )
        };
        let signatures: Vec<_> = (0..states.len()).map(signature).collect();
        class = signatures
            .iter()
            .map(|own| signatures.iter().position(|other| other == own).unwrap())
            .collect();
        live = (0..states.len())
            .map(|state| live[state] || edges(state).any(|edge| live[edge.to as usize]))
            .collect();
    }
    assert_eq!(BTreeSet::from_iter(class).len(), states.len(), "{automaton}");
    assert!(states.iter().zip(live).all(|(state, live)| state.dead != live), "{automaton}");
    assert_eq!(BTreeSet::from_iter(states.iter().map(|state| &state.name)).len(), states.len());
}

/// Where a match that starts at a position can end.
type Matcher = Box<dyn Fn(&[usize], usize) -> BTreeSet<usize>>;

fn random_regex(random: &mut Rng, depth: u32) -> (String, Matcher) {
    if depth == 0 {
        let (one, two) = (random.usize(..4), random.usize(..4));
        let (text, listed, negated) = match random.u8(..5) {
            0 => (".".to_owned(), vec![], true),
            1 => (format!("[{} \"{}\"]", NAMES[one], NAMES[two]), vec![one, two], false),
            2 => (format!("[^{}]", NAMES[one]), vec![one], true),
            _ => (NAMES[one].to_owned(), vec![one], false),
        };
        let matches = move |event: &&usize| listed.contains(event) != negated;
        return (
            text,
            Box::new(move |trace, at| {
                trace.get(at).filter(&matches).map(|_| at + 1).into_iter().collect()
            }),
        );
    }
    let (left, first) = random_regex(random, depth - 1);
    let right_depth = random.u32(..depth);
    let (right, second) = random_regex(random, right_depth);
    let repeats = [
        ("*", 0, 9),
        ("+", 1, 9),
        ("?", 0, 1),
        ("{2}", 2, 2),
        ("{2,}", 2, 9),
        ("{1,3}", 1, 3),
        ("{0}", 0, 0),
    ];
    let (sign, least, most) = random.choice(repeats).unwrap();
    match random.u8(..3) {
        0 => (
            format!("({left} | {right})"),
            Box::new(move |trace, at| &first(trace, at) | &second(trace, at)),
        ),
        1 => (
            format!("({left} {right})"),
            Box::new(move |trace, at| {
                first(trace, at).into_iter().flat_map(|at| second(trace, at)).collect()
            }),
        ),
        _ => (
            format!("{left}{sign}"),
            Box::new(move |trace, at| {
                let again = |ends: &BTreeSet<usize>| {
                    Some(ends.iter().flat_map(|&at| first(trace, at)).collect())
                };
                std::iter::successors(Some(BTreeSet::from([at])), again)
                    .take(most + 1)
                    .skip(least)
                    .flatten()
                    .collect()
            }),
        ),
    }
}

#[test]
fn a_regex_accepts_the_traces_that_it_matches() {
    for_seeds(200, |random| {
        let (text, ends) = random_regex(random, 3);
        let automaton = build(Form::Regex, &text);
        for trace in traces() {
            assert_eq!(
                judge(&automaton, &trace).0,
                ends(&trace, 0).contains(&trace.len()),
                "{text} on {trace:?}"
            );
        }
        assert_minimal(&automaton);
    });
}

type Judge = Box<dyn Fn(&[usize]) -> bool>;

fn random_ltlf(random: &mut Rng, depth: u32) -> (String, Judge) {
    if depth == 0 {
        return match random.usize(..6) {
            4 => ("true".to_owned(), Box::new(|_| true)),
            5 => ("false".to_owned(), Box::new(|_| false)),
            event => {
                (NAMES[event].to_owned(), Box::new(move |trace| trace.first() == Some(&event)))
            }
        };
    }
    let (left, first) = random_ltlf(random, depth - 1);
    let right_depth = random.u32(..depth);
    let (right, second) = random_ltlf(random, right_depth);
    let signs = ["!", "X", "WX", "F", "G", "U", "W", "R", "&", "|", "->", "<->"];
    let choice = random.usize(..signs.len());
    let sign = signs[choice];
    let text =
        if choice < 5 { format!("{sign} {left}") } else { format!("({left} {sign} {right})") };
    let holds = move |trace: &[usize]| {
        let mut positions = 0..trace.len();
        let (first_at, second_at) =
            (|at: usize| first(&trace[at..]), |at: usize| second(&trace[at..]));
        let until = || (0..trace.len()).any(|at| second_at(at) && (0..at).all(first_at));
        match sign {
            "!" => !first_at(0),
            "X" => trace.len() > 1 && first_at(1),
            "WX" => trace.len() <= 1 || first_at(1),
            "F" => positions.any(first_at),
            "G" => positions.all(first_at),
            "U" => until(),
            "W" => until() || positions.all(first_at),
            "R" => positions.all(|at| second_at(at) || (0..at).any(first_at)),
            "&" => first_at(0) && second_at(0),
            "|" => first_at(0) || second_at(0),
            "->" => !first_at(0) || second_at(0),
            _ => first_at(0) == second_at(0),
        }
    };
    (text, Box::new(holds))
}

#[test]
fn an_ltlf_formula_accepts_the_traces_on_which_it_holds() {
    for_seeds(500, |random| {
        let (text, holds) = random_ltlf(random, 4);
        let automaton = build(Form::Ltlf, &text);
        for trace in traces() {
            assert_eq!(judge(&automaton, &trace).0, holds(&trace), "{text} on {trace:?}");
        }
        assert_minimal(&automaton);
    });
}

#[test]
fn a_reward_machine_keeps_its_rewards_and_reads_back_from_print() {
    for_seeds(300, |random| {
        let size = random.usize(1..8);
        let accepting: Vec<usize> = (0..size).filter(|_| random.bool()).collect();
        let mut edge = |_| {
            (
                random.usize(..size),
                random.u8(..12) / 10,
                (random.u8(..5) == 0).then(|| random.bool()),
            )
        };
        let rows: Vec<[_; 3]> = (0..size).map(|_| ["a", "b", "_"].map(&mut edge)).collect();
        let mut text = format!("initial: 0\naccepting: {accepting:?}\ntransitions:\n");
        for (state, row) in rows.iter().enumerate() {
            text += &format!("  {state}:\n");
            for (event, (to, reward, accept)) in ["a", "b", "_"].iter().zip(row) {
                let accept = accept.map(|accept| format!(", accept: {accept}")).unwrap_or_default();
                text += &format!("    {event}: {{to: {to}, reward: {reward}{accept}}}\n");
            }
        }
        let automaton = build(Form::Yaml, &text);
        for trace in traces() {
            let (_, accepted, total) =
                trace.iter().fold((0, accepting.contains(&0), 0), |(state, _, total), &event| {
                    let (to, reward, accept) = rows[state][event];
                    (to, accept.unwrap_or(accepting.contains(&to)), total + reward)
                });
            assert_eq!(judge(&automaton, &trace), (accepted, total.into()), "{text} on {trace:?}");
        }
        assert_minimal(&automaton);
        let again = build(Form::Yaml, &automaton.to_string());
        assert!(
            traces().all(|trace| judge(&again, &trace) == judge(&automaton, &trace)),
            "{automaton}"
        );
    });
}

#[test]
fn operators_group_as_documented() {
    let same = [
        (Form::Ltlf, "a U b U c", "a U (b U c)"),
        (Form::Ltlf, "a W b R c", "a W (b R c)"),
        (Form::Ltlf, "b -> a -> c", "b -> (a -> c)"),
        (Form::Ltlf, "a | b & X c", "a | (b & (X c))"),
        (Form::Ltlf, "!a U b & F c", "((!a) U b) & (F c)"),
        (Form::Ltlf, "X a U b", "(X a) U b"),
        (Form::Ltlf, "a -> X b <-> F c | b", "(a -> X b) <-> ((F c) | b)"),
        (Form::Regex, "a b* | c", "(a (b*)) | c"),
        (Form::Regex, "a{2}?|", "(a a)?"),
    ];
    for (form, bare, bracketed) in same {
        assert_eq!(build(form, bare), build(form, bracketed), "{bare}");
    }
}

#[test]
fn any_name_of_an_event_survives_printing() {
    let events = [
        "",
        "\u{1b}[0m\n",
        "\"; x -> y [",
        "#",
        "1e3",
        "_",
        "a: b",
        "null",
        "true",
        "é\\",
        "\u{2028}",
    ];
    let regex = r##""" "_" "\"; x -> y [" "#" 1e3 "a: b" null true "é\\" [^"_" "#"]"##;
    let automaton = try_build(Form::Regex, regex, &events).unwrap();
    assert_eq!(automaton.states.len(), 12);
    assert_eq!(try_build(Form::Yaml, &automaton.to_string(), &events).unwrap(), automaton);
    for line in automaton.to_dot().lines() {
        let quotes = line.replace("\\\\", "").replace("\\\"", "").matches('"').count();
        assert!(matches!(quotes, 0 | 2) && !line.contains(char::is_control), "{line}");
    }
}

#[test]
fn large_automata_are_built() {
    on_deep_stack(|| {
        assert_eq!(build(Form::Regex, ".* a .{11}").states.len(), 4096);
        assert_eq!(build(Form::Regex, "a{0,50000}").states.len(), 50_002);
        assert_eq!(build(Form::Ltlf, &format!("{}a", "X ".repeat(2_000))).states.len(), 2_003);
        let names: Vec<String> =
            (0..10).flat_map(|pair| [format!("p{pair}"), format!("q{pair}")]).collect();
        let events = Vec::from_iter(BTreeSet::from_iter(names.iter().map(String::as_str)));
        let responses: Vec<String> =
            (0..10).map(|pair| format!("G (p{pair} -> F q{pair})")).collect();
        assert_eq!(
            try_build(Form::Ltlf, &responses.join(" & "), &events).unwrap().states.len(),
            1024
        );
    });
}

#[test]
fn no_text_makes_a_parser_panic() {
    let regexes = [".* a [^b c]{2,3} (a | \"b\")+ c?", "(a b)* | [a c]{4}"];
    let formulas = [
        "G (a -> F b) & !(a U \"c\") | WX false <-> a R X b W true",
        "[]<> a -> GF (b V X[!] @end) xor next c",
    ];
    let tables = [
        "initial: p\naccepting: [p]\ntransitions:\n  p: {a: {to: q, reward: 5/2, accept: no}, _: p}\n  q: &q\n    _: 'q' # stays\n  r: *q\n",
    ];
    let pieces = [
        "(", ")", "[", "]", "{", "}", "|", "*", "!", "^", ",", ": ", " ", "9", "X", "-", "'", "&q",
        "#", "---",
    ];
    for_seeds(3_000, |random| {
        for (form, samples) in [
            (Form::Regex, &regexes[..]),
            (Form::Ltlf, &formulas),
            (Form::Ltl, &formulas),
            (Form::Yaml, &tables),
        ] {
            let text = mutant(random, samples, &pieces);
            if let Ok(automaton) = on_deep_stack(|| try_build(form, &text, &EVENTS)) {
                assert!(
                    automaton.states.iter().all(|state| state.transitions.len() == EVENTS.len())
                );
            }
        }
    });
}
