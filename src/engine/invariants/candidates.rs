//! What invariants are made of: the tests in the clauses, carried over to each predicate's
//! parameters, and bounds on sums and differences of parameters.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::comparison;
use crate::base::number::Rational;
use crate::horn::clause::{Atom, PredicateId, System};
use crate::invariants::{Directions, Form};
use crate::logic::term::{Operator, Sort, Term, Variable};

/// How many tests one predicate gets, and through how many clauses a test is carried.
const TESTS: usize = 12;
const HOPS: usize = 3;

/// How many of a clause's tests are tried on each of its atoms, which may be hundreds.
const TESTS_OF_A_CLAUSE: usize = 250;

/// Up to these numbers of parameters, all their pairs and all their triples are bounded.
const PAIRED: usize = 14;
const TRIPLED: usize = 6;

pub(super) struct Candidates {
    pub parameters: Vec<Variable>,
    /// The parameters as terms.
    pub terms: Vec<Term>,
    /// Each test, and its negation.
    pub tests: Vec<Term>,
    /// The first ones are the numeric parameters, each followed by its negation.
    pub directions: Directions,
    /// For each direction, the formula that states each of its thresholds.
    pub stated: Vec<Vec<Term>>,
}

pub(super) fn collect(system: &System) -> IndexVec<PredicateId, Candidates> {
    let each = system.predicates.iter().zip(tests(system));
    each.map(|(predicate, tests)| Candidates::new(&predicate.parameters, &tests)).collect()
}

/// For each predicate, its parameters that are bools and the comparisons that speak of its others.
pub(crate) fn tests(system: &System) -> IndexVec<PredicateId, IndexSet<Term>> {
    let flags = |parameters: &[Variable]| {
        parameters.iter().filter(|it| it.sort == Sort::Bool).map(Variable::term).collect()
    };
    let mut tests: IndexVec<PredicateId, IndexSet<Term>> =
        system.predicates.iter().map(|predicate| flags(&predicate.parameters)).collect();
    for hop in 0..HOPS {
        let known = tests.clone();
        for clause in &system.clauses {
            let mut found = comparisons(&clause.constraint);
            for atom in clause.atoms().filter(|_| hop > 0) {
                found.extend(known[atom.predicate].iter().map(|test| system.at(test, atom)));
            }
            let found = found.into_iter().take(TESTS_OF_A_CLAUSE);
            let found: Vec<_> = found.map(|test| (test.free_variables(), test)).collect();
            for atom in clause.atoms() {
                if tests[atom.predicate].len() == TESTS {
                    continue;
                }
                let parameters = &system.predicates[atom.predicate].parameters;
                let is_matched = clause.body.contains(atom);
                let own = project(&found, atom, parameters, is_matched);
                let canonical = own.iter().filter_map(|test| canonical(test, parameters));
                tests[atom.predicate].extend(canonical);
                tests[atom.predicate].truncate(TESTS);
            }
        }
    }
    tests
}

fn comparisons(formula: &Term) -> Vec<Term> {
    let mut found = Vec::new();
    formula.visit(&mut |term| {
        if let Term::Apply(Operator::Equal | Operator::Less | Operator::LessEqual, sides) = term
            && sides[0].sort() != Sort::Bool
            && term.is_small()
        {
            found.push(term.clone());
        }
    });
    found
}

/// Of tests with their variables, those that speak of an atom's arguments only, in terms of its
/// parameters. If the atom `is_matched` in a body, a constant or repeated argument is a test too.
fn project(
    tests: &[(IndexSet<Variable>, Term)],
    atom: &Atom,
    parameters: &[Variable],
    is_matched: bool,
) -> Vec<Term> {
    let mut meaning: FxHashMap<Variable, Term> = FxHashMap::default();
    let mut projected = Vec::new();
    let pairs = || atom.arguments.iter().zip(parameters);
    for (argument, parameter) in pairs().filter(|(_, it)| it.sort != Sort::Bool) {
        let known = match argument {
            Term::Variable(variable) => meaning.insert(variable.clone(), parameter.term()),
            _ => Some(argument.clone()).filter(Term::is_constant),
        };
        projected.extend(known.filter(|_| is_matched).map(|it| parameter.term().equals(it)));
    }
    for (argument, parameter) in pairs() {
        if let Term::Apply(Operator::Add, parts) = argument
            && let [Term::Variable(variable), offset] = &parts[..]
            && offset.is_constant()
        {
            meaning.entry(variable.clone()).or_insert_with(|| parameter.term() - offset.clone());
        }
    }
    let own = tests.iter().filter(|(free, _)| free.iter().all(|it| meaning.contains_key(it)));
    projected.extend(own.map(|(_, test)| test.substitute(&|it| meaning.get(it).cloned())));
    projected
}

/// A comparison with its form scaled to whole and coprime factors, of which the first is positive.
struct Normal<'a> {
    operator: &'a Operator,
    form: Form,
    /// Whether the sides were swapped for that.
    is_swapped: bool,
}

impl<'a> Normal<'a> {
    fn of(test: &'a Term, parameters: &[Variable]) -> Option<Self> {
        let (operator, form) = comparison::read(test, parameters)?;
        let is_swapped = form.terms().first().is_some_and(|(_, factor)| *factor < Rational::ZERO);
        let scale = if is_swapped { -form.primitive_scale() } else { form.primitive_scale() };
        Some(Self { operator, form: form.scaled(&scale), is_swapped })
    }
}

/// One spelling for a test and its negation; `None` if it is constant.
fn canonical(test: &Term, parameters: &[Variable]) -> Option<Term> {
    let first_operand = test.operands().first()?;
    if let Term::Apply(Operator::Not, _) = test {
        return canonical(first_operand, parameters);
    }
    let Some(Normal { operator, mut form, is_swapped }) = Normal::of(test, parameters) else {
        return Some(test.clone());
    };
    let compare = match operator {
        Operator::Equal => Term::equals,
        _ if (*operator == Operator::Less) != is_swapped => Term::at_least,
        _ if form.constant.is_int() && first_operand.sort() == Sort::Int => {
            form.constant -= Rational::ONE;
            Term::at_least
        }
        _ => Term::greater,
    };
    let terms: Vec<Term> = parameters.iter().map(Variable::term).collect();
    Some(comparison::state(&form, &terms, compare)).filter(|it| !it.is_constant())
}

/// The numbers at these positions and, if they are few, their sums and differences.
fn sums_and_differences(numeric: &[usize]) -> Vec<Form> {
    let form = |factors: &[(usize, i8)]| {
        Form::new(factors.iter().map(|&(at, factor)| (at, factor.into())), Rational::ZERO)
    };
    let pairs = || numeric.iter().copied().array_combinations();
    let mut forms: Vec<Form> = numeric.iter().copied().map(Form::variable).collect();
    if numeric.len() <= PAIRED {
        for [a, b] in pairs() {
            forms.extend([form(&[(a, 1), (b, -1)]), form(&[(a, 1), (b, 1)])]);
        }
    }
    if numeric.len() <= TRIPLED {
        for [a, b] in pairs() {
            let others = numeric.iter().filter(|&&c| c != a && c != b);
            forms.extend(others.map(|&c| form(&[(a, 1), (b, 1), (c, -1)])));
        }
    }
    forms
}

impl Candidates {
    fn new(parameters: &[Variable], tests: &IndexSet<Term>) -> Self {
        let terms: Vec<Term> = parameters.iter().map(Variable::term).collect();
        let numeric: Vec<usize> = parameters.iter().positions(|it| it.sort != Sort::Bool).collect();
        let plain = sums_and_differences(&numeric).into_iter();
        let tested = tests.iter().filter_map(|test| Normal::of(test, parameters)).map(|it| it.form);
        // Each form is bounded from both sides, where it is 0 and beside that.
        let mut thresholds: IndexMap<Form, BTreeSet<Rational>> = IndexMap::new();
        for form in plain.chain(tested).flat_map(|it| [it.clone(), it.scaled(&Rational::NEG_ONE)]) {
            let near = [-1, 0, 1].map(|offset| Rational::from(offset) - &form.constant);
            thresholds.entry(form.varying_part()).or_default().extend(near);
        }
        let state = |form: &Form, bound: &Rational| {
            comparison::state(&form.minus(&Form::constant(bound.clone())), &terms, Term::at_least)
        };
        let stated =
            thresholds.iter().map(|(form, all)| all.iter().map(|it| state(form, it)).collect());
        let stated = stated.collect();
        let forms = thresholds.into_iter().map(|(form, all)| (form, all.into_iter().collect()));
        Self {
            parameters: parameters.to_vec(),
            terms,
            tests: tests.iter().flat_map(|test| [test.clone(), !test.clone()]).collect(),
            directions: Directions { numeric, forms: forms.collect(), exact_changes: 0 },
            stated,
        }
    }
}
