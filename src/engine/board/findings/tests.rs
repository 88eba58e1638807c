//! Verdicts from findings.

use super::*;
use crate::base::number::parse_number;
use crate::base::query::Query;

const BY: &Credit = &Credit { engine: Method::Explore, decider: Decider::Explore };

fn number(text: &str) -> Extended {
    parse_number(text).map_or(Extended::Infinite, Extended::Finite)
}

fn between(lower: &str, upper: &str) -> Bounds {
    Bounds { lower: number(lower), upper: number(upper) }
}

/// A claim that is no number stands for one over the free input.
fn claiming(query: Query, at_least: Option<&str>, at_most: Option<&str>) -> Findings {
    let claim = |text: &str| Claim { text: text.to_owned(), constant: parse_number(text).ok() };
    let mut findings = Findings::new(query.into(), parse_number("1e-6").unwrap());
    findings.claims = BySide { at_least: at_least.map(claim), at_most: at_most.map(claim) };
    findings
}

fn with_free_input(findings: Findings) -> Findings {
    Findings { free_inputs: vec!["n".to_owned()], ..findings }
}

/// The input at which a claim `n` has this value.
fn point(findings: &Findings, n: &str) -> Point {
    let limit =
        |side: Side| parse_number(&findings.claims[side].as_ref()?.text.replace('n', n)).ok();
    let limits = BySide { at_most: limit(Side::AtMost), at_least: limit(Side::AtLeast) };
    Point { inputs: vec![("n".to_owned(), n.to_owned())], limits }
}

fn bound_at(findings: &mut Findings, n: &str, lower: &str, upper: &str) {
    findings.bound_at(BY, point(findings, n), between(lower, upper), None);
}

#[test]
fn a_claim_includes_its_bound_and_a_loose_bound_decides_nothing() {
    let cases = [
        (None, Some("1/7"), Verdict::Holds),
        (None, Some("1/8"), Verdict::Unknown),
        (None, Some("1/9"), Verdict::Fails),
        (Some("1/8"), None, Verdict::Holds),
        (Some("1/7"), None, Verdict::Unknown),
        (Some("1/6"), None, Verdict::Fails),
        (Some("1/8"), Some("1/7"), Verdict::Holds),
        (Some("1/8"), Some("1/8"), Verdict::Unknown),
        (Some("1/6"), Some("1"), Verdict::Fails),
    ];
    for (at_least, at_most, verdict) in cases {
        let mut findings = claiming(Query::Probability, at_least, at_most);
        bound_at(&mut findings, "0", "1/8", "1/7");
        assert_eq!(findings.verdict(), Some(verdict), "{at_least:?} {at_most:?}");
    }
}

#[test]
fn one_input_refutes_a_claim_but_never_proves_one() {
    let mut findings = with_free_input(claiming(Query::Reward, Some("2"), Some("9")));
    bound_at(&mut findings, "0", "5", "5");
    assert_eq!(
        (findings.verdict(), &findings.bounds),
        (Some(Verdict::Unknown), &between("5", "inf"))
    );
    assert!(!findings.proved.at_least && !findings.proved.at_most);
    bound_at(&mut findings, "1", "0", "1");
    assert_eq!(findings.verdict(), Some(Verdict::Fails));
    assert_eq!(findings.refutation.unwrap().point.unwrap().inputs[0].1, "1");
}

#[test]
fn a_claim_says_nothing_where_it_is_undefined() {
    let mut findings = with_free_input(claiming(Query::Reward, Some("1/n"), Some("1/n")));
    bound_at(&mut findings, "0", "5", "5");
    assert_eq!(findings.verdict(), Some(Verdict::Unknown));
}

#[test]
fn a_bound_on_all_inputs_refutes_at_least_only_once_an_input_is_known() {
    let mut findings = with_free_input(claiming(Query::Probability, Some("1/2"), None));
    findings.bound_above(BY, number("1/3"));
    assert_eq!(findings.verdict(), Some(Verdict::Unknown));
    let mut vacuous = findings.clone();
    vacuous.no_input(BY);
    assert_eq!((vacuous.verdict(), vacuous.bounds), (Some(Verdict::Holds), between("0", "0")));
    bound_at(&mut findings, "0", "0", "1");
    assert_eq!(findings.verdict(), Some(Verdict::Fails));
}

#[test]
fn a_proved_constant_claim_narrows_the_bounds() {
    let mut findings = claiming(Query::Reward, Some("2"), Some("3"));
    bound_at(&mut findings, "0", "0", "inf");
    Side::BOTH.into_iter().for_each(|side| findings.prove(BY, side));
    assert_eq!((findings.verdict(), findings.bounds), (Some(Verdict::Holds), between("2", "3")));

    let mut findings = claiming(Query::Exists, None, Some("1/2"));
    findings.prove(BY, Side::AtMost);
    assert_eq!(findings.bounds, between("0", "0"));
}

#[test]
fn values_without_a_bound_refute_only_a_constant_claim() {
    for (claim, verdict) in [("100", Verdict::Fails), ("n", Verdict::Unknown)] {
        let mut findings = with_free_input(claiming(Query::Reward, None, Some(claim)));
        findings.unbounded(BY);
        assert_eq!(findings.verdict(), Some(verdict));
    }
}

#[test]
fn the_shortest_of_the_best_runs_is_kept() {
    let mut findings = claiming(Query::MaxReward, None, None);
    for (value, length) in [(1, 1), (2, 5), (2, 3), (2, 4), (1, 0)] {
        let run = Transcript { choices: vec![0.into(); length], ..Transcript::default() };
        findings.add_run(BY, Point::default(), value.into(), run);
    }
    let (value, run) = findings.best_run.unwrap();
    assert_eq!((value, run.choices.len()), (2.into(), 3));
}

#[test]
fn findings_that_disagree_give_no_answer() {
    let mut crossed = claiming(Query::Probability, None, None);
    crossed.bound_above(BY, number("1/4"));
    bound_at(&mut crossed, "0", "1/2", "1");
    assert!(crossed.is_settled() && !crossed.is_answered());

    for proof_comes_first in [true, false] {
        let mut findings = with_free_input(claiming(Query::Reward, None, Some("n")));
        if proof_comes_first {
            findings.prove(BY, Side::AtMost);
        }
        bound_at(&mut findings, "1", "2", "2");
        findings.prove(BY, Side::AtMost);
        assert_eq!(findings.verdict(), Some(Verdict::Unknown));
        assert!(findings.contradiction.is_some());
    }
}
