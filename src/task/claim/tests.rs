//! Claims against their values.

use super::{Input, Sort, parse};
use crate::base::formula::Formula;
use crate::base::fuzz::{assert_presentable, for_seeds, mutant};
use crate::base::source::Sources;
use crate::base::value::Value;

/// `n` and `b` are free, `zero` is fixed, and `list` is of no use to a formula.
fn read(text: &str, sort: Sort) -> Result<Formula, String> {
    let inputs = [
        ("n", Some((Sort::Number, Formula::Input(0)))),
        ("b", Some((Sort::Truth, Formula::Input(1)))),
        ("zero", Some((Sort::Number, Formula::Number(0.into())))),
        ("list", None),
    ];
    let inputs = inputs.map(|(name, meaning)| Input { name: name.to_owned(), meaning });
    let mut sources = Sources::default();
    let source = sources.add("claim", text);
    parse(&sources, source, &inputs, sort).map(|parsed| parsed.formula).map_err(|error| {
        assert_presentable(&error, &sources);
        error.message
    })
}

fn at(n: i64) -> [Value; 2] {
    [Value::Int(n.into()), Value::Bool(true)]
}

#[test]
fn arithmetic_is_exact_and_groups_as_in_mathematics() {
    let cases = [
        ("1 - 1/2 + 1/4", "3/4"),
        ("n/2", "-3/2"),
        ("12/n/2", "-2"),
        ("-2^2", "-4"),
        ("2^3^2", "512"),
        ("2^n", "1/8"),
        ("n^3 * (-1)^n", "27"),
        ("2 * n**2", "18"),
        ("(4/9)^(1/2)", "2/3"),
        ("zero^0 + 1^(10^30)", "2"),
        ("0.1 + 2e-1 + .7", "1"),
        ("abs n + abs(n - 1)", "7"),
        ("min(n, 1) + max(1, 2, 3)", "0"),
        ("min 1 (n + 1) - max (n) (0)", "-2"),
        ("max(0,5)", "5"),
    ];
    for (text, value) in cases {
        assert_eq!(
            read(text, Sort::Number).unwrap().number_at(&at(-3)).unwrap().to_string(),
            value,
            "{text}"
        );
    }
}

#[test]
fn conditions_have_their_usual_meaning() {
    let cases = [
        ("0 <= n < 2", [true, true, false]),
        ("n > 1 || n <> 1 && n >= 1", [false, false, true]),
        ("not n == 1 && b", [true, false, true]),
        ("(n = 1) = b", [false, true, false]),
        ("b != (n = 1)", [true, false, true]),
        ("n = 0 || 1/n < 1", [true, false, true]),
        ("1/n < 1 && n > 0", [false, false, true]),
        ("zero = 0 || n/zero < 1", [true, true, true]),
    ];
    for (text, truths) in cases {
        let formula = read(text, Sort::Truth).unwrap();
        assert_eq!([0, 1, 2].map(|n| formula.truth_at(&at(n))), truths.map(Some), "{text}");
    }
}

#[test]
fn a_formula_without_free_inputs_becomes_its_value() {
    assert_eq!(read("zero + 2^3/4", Sort::Number), Ok(Formula::Number(2.into())));
    assert_eq!(read("zero > 0", Sort::Truth), Ok(Formula::Bool(false)));
}

#[test]
fn a_formula_has_no_value_where_it_is_undefined_irrational_or_huge() {
    for (text, n) in [("1/n", 0), ("0^n", -1), ("n^(1/2)", 2), ("n^(1/2)", -4), ("9^n", 1 << 40)] {
        assert_eq!(read(text, Sort::Number).unwrap().number_at(&at(n)), None, "{text}");
    }
    assert_eq!(read("not (1/n > 0)", Sort::Truth).unwrap().truth_at(&at(0)), None);
}

#[test]
fn a_wrong_claim_is_refused_with_its_cause() {
    let cases = [
        ("0,5", "comma"),
        ("(0,5)", "comma"),
        ("min(0,5, n)", "comma"),
        ("n/zero", "divides by zero"),
        ("2^0.5", "not a rational"),
        ("9^9^9^9", "past the limit"),
        ("3n", "expected an operator"),
        ("n < 1", "expected a number"),
        ("1 + b", "expected a number"),
        ("list", "not an int"),
        ("m", "not an input"),
        ("", "the text ends"),
    ];
    for (text, cause) in cases {
        let message = read(text, Sort::Number).unwrap_err();
        assert!(message.contains(cause), "{text}: {message}");
    }
    let doubling = format!("{}b{}", "(".repeat(40), " = b)".repeat(40));
    assert!(read(&doubling, Sort::Truth).unwrap_err().contains("past the limit"));
}

#[test]
fn no_text_makes_the_parser_panic() {
    let samples =
        ["min(3*n + 1/2, abs(n)^2) - max 1e-9 0.26", "not b || 0 <= n < 9 && n/zero <> 2"];
    let pieces =
        ["(", ")", "^", "-", "/", "0", "99", ".", ",", "e", " ", "=", "n", "b", "min", "&&"];
    for_seeds(10_000, |random| {
        let text = mutant(random, &samples, &pieces);
        let inputs = at(random.i64(-3..3));
        let number = read(&text, Sort::Number).ok().and_then(|formula| formula.number_at(&inputs));
        let truth = read(&text, Sort::Truth).ok().and_then(|formula| formula.truth_at(&inputs));
        assert!(number.is_none() || truth.is_none(), "{text}");
    });
}
