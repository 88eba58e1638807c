//! Automata for programs that compute their events.

use super::{Form, specification};
use crate::base::budget::ample_budget;
use crate::base::source::{Sources, Span};
use crate::spec::automaton::Automaton;
use crate::spec::compile;

/// The automaton for a program whose only literal event is `b`, and the warnings.
fn build(form: Form, text: &str) -> (Automaton, Vec<String>) {
    let (mut sources, mut warnings) = (Sources::default(), Vec::new());
    let source = sources.add("spec", text);
    let emit = Span::new(source, 0..0);
    let written = specification(form, source, &mut sources).unwrap();
    let events = [("b".to_owned(), emit)];
    let built =
        compile(Some(&written), &events, Some(emit), &sources, &mut warnings, &ample_budget());
    (built.unwrap(), warnings.into_iter().map(|warning| warning.message).collect())
}

fn accepts(automaton: &Automaton, trace: &[u8]) -> bool {
    let step = |state: usize, event| {
        automaton.states[state].transitions[automaton.position(event).unwrap()].to as usize
    };
    automaton.states[trace.split(|&byte| byte == b' ').fold(0, step)].accepting
}

#[test]
fn named_events_get_columns_and_the_others_behave_alike() {
    let table = "{initial: 0, accepting: 2, transitions:
        {0: {c: 1, _: 3}, 1: {a: 3, b: 3, _: 2}, 2: {_: 3}, 3: {_: 3}}}";
    let formula = "c & X (!a & !b & !X true)";
    for (form, text) in [(Form::Regex, "c [^a b]"), (Form::Ltlf, formula), (Form::Yaml, table)] {
        let (automaton, warnings) = build(form, text);
        assert_eq!((automaton.events.join(" "), warnings), ("a b c".to_owned(), Vec::new()));
        let printed = automaton.to_string();
        assert!(printed.starts_with("# events: [a, b, c, _]\n"), "{printed}");
        let (again, warnings) = build(Form::Yaml, &printed);
        assert!(warnings.is_empty());
        for automaton in [&automaton, &again] {
            for trace in [&b"c c"[..], b"c other", b"c \xff", b"c _"] {
                assert!(accepts(automaton, trace), "{text}");
            }
            for trace in [&b"c a"[..], b"c b", b"other c", b"c", b"c c c"] {
                assert!(!accepts(automaton, trace), "{text}");
            }
        }
    }
}

#[test]
fn a_state_without_an_underscore_rejects_what_it_does_not_list() {
    let (automaton, warnings) =
        build(Form::Yaml, "{initial: s, accepting: s, transitions: {s: {a: s, b: s}}}");
    assert_eq!(warnings, ["state `s` rejects the computed events that it does not list"]);
    assert!(accepts(&automaton, b"a b") && !accepts(&automaton, b"a other b"));
}

#[test]
fn a_computed_event_matches_in_either_spelling() {
    let (automaton, _) = build(Form::Regex, "\"caf\u{e9}\" \"cafe\u{301}\"");
    assert!(accepts(&automaton, "cafe\u{301} caf\u{e9}".as_bytes()));
    assert!(!accepts(&automaton, "cafe caf\u{e9}".as_bytes()));
}

#[test]
fn only_a_program_that_computes_events_has_a_column_for_others() {
    let sources = Sources::default();
    let emit = Span::new(0_usize.into(), 0..0);
    for (computed, column) in [(None, None), (Some(emit), Some(1))] {
        let events = [("b".to_owned(), emit)];
        let built =
            compile(None, &events, computed, &sources, &mut Vec::new(), &ample_budget()).unwrap();
        assert_eq!((built.position(b"b"), built.position(b"a")), (Some(0), column));
    }
}
