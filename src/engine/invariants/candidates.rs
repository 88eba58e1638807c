//! What invariants are made of: the tests in the clauses, carried over to each predicate's
//! parameters, and bounds on sums and differences of parameters.

use index_vec::IndexVec;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::linear::Form;
use crate::base::number::Rational;
use crate::horn::clause::{Atom, PredicateId, System};
use crate::logic::term::{Operator, Sort, Term, Variable};

/// How many tests one predicate gets, and through how many clauses a test is carried.
const TESTS: usize = 12;
const HOPS: usize = 3;

/// Up to these numbers of parameters, all their pairs and all their triples are bounded.
const PAIRED: usize = 14;
const TRIPLED: usize = 6;

pub(crate) struct Candidates {
    pub parameters: Vec<Variable>,
    /// The positions of the parameters that are numbers.
    pub numeric: Vec<usize>,
    /// Each test, and its negation.
    pub tests: Vec<Term>,
    /// The forms that may be bounded below, each with the bounds to try, in increasing order.
    pub directions: IndexMap<Form, Vec<Rational>>,
    /// For each direction, the formula that states each of its bounds.
    pub stated: Vec<Vec<Term>>,
}

pub(crate) fn collect(system: &System) -> IndexVec<PredicateId, Candidates> {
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
                let parameters = &system.predicates[atom.predicate].parameters;
                found.extend(
                    known[atom.predicate]
                        .iter()
                        .map(|it| it.instantiate(parameters, &atom.arguments)),
                );
            }
            for atom in clause.atoms() {
                let parameters = &system.predicates[atom.predicate].parameters;
                let is_matched = clause.body.contains(atom);
                let own = project(&found, atom, parameters, is_matched);
                let canonical = own.iter().filter_map(|test| canonical(test, parameters));
                tests[atom.predicate].extend(canonical);
                tests[atom.predicate].truncate(TESTS);
            }
        }
    }
    let each = system.predicates.iter().zip(tests);
    each.map(|(predicate, tests)| Candidates::new(&predicate.parameters, &tests)).collect()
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

/// The tests that speak of an atom's arguments only, in terms of its parameters. If the atom
/// `is_matched` in a body, a constant or repeated argument is a test too.
fn project(tests: &[Term], atom: &Atom, parameters: &[Variable], is_matched: bool) -> Vec<Term> {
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
    let is_own = |test: &&Term| test.free_variables().iter().all(|it| meaning.contains_key(it));
    let own = tests.iter().filter(is_own);
    projected.extend(own.map(|test| test.substitute(&|variable| meaning.get(variable).cloned())));
    projected
}

/// A comparison as `form` against `value`, with the form primitive and its first factor positive.
/// The flag says whether the sides were swapped for that.
fn normal(sides: &[Term], parameters: &[Variable]) -> Option<(Form, Rational, bool)> {
    let (form, constant) = Form::read(&(sides[0].clone() - sides[1].clone()), parameters)?;
    let swapped = form.support().next().is_some_and(|(_, factor)| *factor < Rational::ZERO);
    let scale = if swapped { -form.primitive_scale() } else { form.primitive_scale() };
    Some((form.scaled(&scale), -constant * scale, swapped))
}

/// One spelling for a test and its negation; `None` if it is constant.
fn canonical(test: &Term, parameters: &[Variable]) -> Option<Term> {
    let Term::Apply(operator, sides) = test else { return None };
    let Some((form, value, swapped)) = normal(sides, parameters) else { return Some(test.clone()) };
    let is_whole = value.is_int() && sides[0].sort() == Sort::Int;
    let compared = |value: &Rational, compare: fn(Term, Term) -> Term| {
        let (left, right) = form.sides(value, parameters);
        compare(left, right)
    };
    let spelled = match operator {
        Operator::Equal => compared(&value, Term::equals),
        _ if (*operator == Operator::Less) != swapped => compared(&value, Term::at_least),
        _ if is_whole => compared(&(value.clone() + Rational::ONE), Term::at_least),
        _ => compared(&value, Term::greater),
    };
    Some(spelled).filter(|it| !it.is_constant())
}

impl Candidates {
    fn new(parameters: &[Variable], tests: &IndexSet<Term>) -> Self {
        let numeric: Vec<usize> =
            (0..parameters.len()).filter(|&at| parameters[at].sort != Sort::Bool).collect();
        let mut candidates = Self {
            parameters: parameters.to_vec(),
            tests: tests.iter().flat_map(|test| [test.clone(), !test.clone()]).collect(),
            directions: IndexMap::new(),
            stated: Vec::new(),
            numeric: numeric.clone(),
        };
        let form = |factors: &[(usize, i8)]| Form::of(parameters.len(), factors);
        let pairs = || {
            numeric
                .iter()
                .flat_map(|&a| numeric.iter().filter(move |&&b| a < b).map(move |&b| (a, b)))
        };
        let mut forms: Vec<Form> = numeric.iter().map(|&at| form(&[(at, 1)])).collect();
        if numeric.len() <= PAIRED {
            forms.extend(
                pairs().flat_map(|(a, b)| [form(&[(a, 1), (b, -1)]), form(&[(a, 1), (b, 1)])]),
            );
        }
        for (a, b) in pairs().filter(|_| numeric.len() <= TRIPLED) {
            let others = numeric.iter().filter(|&&c| c != a && c != b);
            forms.extend(others.map(|&c| form(&[(a, 1), (b, 1), (c, -1)])));
        }
        forms.into_iter().for_each(|form| candidates.bound_near(form, &Rational::ZERO));
        for test in tests.iter().filter(|test| !test.operands().is_empty()) {
            if let Some((form, value, _)) = normal(test.operands(), parameters) {
                candidates.bound_near(form, &value);
            }
        }
        for (form, bounds) in &candidates.directions {
            let sides = bounds.iter().map(|bound| form.sides(bound, parameters));
            candidates.stated.push(sides.map(|(left, right)| left.at_least(right)).collect());
        }
        candidates
    }

    /// Tries bounds on a form from both sides, at a value and beside it.
    fn bound_near(&mut self, form: Form, value: &Rational) {
        for sign in [Rational::ONE, Rational::NEG_ONE] {
            let bounds = self.directions.entry(form.scaled(&sign)).or_default();
            bounds.extend([-1, 0, 1].map(|offset| value * &sign + Rational::from(offset)));
            bounds.sort();
            bounds.dedup();
        }
    }
}
