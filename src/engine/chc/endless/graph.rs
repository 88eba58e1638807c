//! The steps of a program as a graph, whose edges are formulas over the features of two calls.

use std::collections::BTreeMap;
use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;

use crate::base::budget::Budget;
use crate::base::number::Rational;
use crate::calculus::term::FunctionId;
use crate::engine::invariants::candidates;
use crate::engine::portfolio::Work;
use crate::horn::clause::{Atom, Clause, Predicate, PredicateId, System};
use crate::kernel::endless::features::Kind;
use crate::kernel::endless::open::{Open, Step};
use crate::logic::term::{Operator, Sort, Term, Variable};
use crate::solver::SolverError;
use crate::solver::session::{Satisfiable, Session};

/// By how many of its constructors the calls of a function are told apart from the outset.
const CONSTRUCTORS: usize = 2;

const EDGES: usize = 5_000;

pub(super) struct Graph {
    pub places: Vec<Place>,
    pub edges: Vec<Edge>,
    pub functions: BTreeMap<FunctionId, Signature>,
    /// More than the sum of the constants in the steps.
    pub reach: Rational,
    /// Whether it has only the first steps of each run, in which any counter looks bounded.
    pub is_shallow: bool,
    pub teacher: Teacher,
}

/// What the ranking of one function is made of.
pub(super) struct Signature {
    /// One for each feature.
    pub variables: Vec<Variable>,
    /// The positions of those that tell places apart, and of the other numbers.
    cases: Vec<usize>,
    pub numbers: Vec<usize>,
    /// By which its places can be split.
    pub tests: Vec<Term>,
}

/// The calls of a function that pass a test.
#[derive(Clone)]
pub(super) struct Place {
    pub function: FunctionId,
    pub when: Term,
    /// Its ranking so far.
    pub tuple: Vec<Term>,
}

#[derive(Clone)]
pub(super) struct Edge {
    /// The places from which and to which it leads.
    pub ends: [usize; 2],
    pub priority: u32,
    pub formula: Term,
    /// The features at both ends.
    pub values: Rc<[Vec<Term>; 2]>,
    /// Some of its steps, as those values. There is at least one.
    pub examples: Vec<Example>,
}

pub(super) type Example = [Vec<Term>; 2];

/// Answers questions about the steps of an edge.
pub(super) struct Teacher(Session);

impl Teacher {
    /// The values of some terms at which a formula holds.
    fn values(&mut self, formula: &Term, terms: &[Term]) -> Result<Option<Vec<Term>>, SolverError> {
        if *formula == Term::FALSE {
            return Ok(None);
        }
        self.0.push();
        self.0.assert(formula);
        let values = match self.0.check(Work::LemmaQuestion.turn())? {
            Satisfiable::Yes => Some(self.0.values(terms)?.terms),
            Satisfiable::No => None,
            Satisfiable::Unknown => {
                return Err(failure("Z3 could not decide a step of a recursion"));
            }
        };
        self.0.pop();
        Ok(values)
    }

    /// A step of the edge that meets a condition.
    pub fn example(
        &mut self,
        edge: &Edge,
        condition: Term,
    ) -> Result<Option<Example>, SolverError> {
        let values = self.values(&edge.formula.clone().and(condition), &edge.values.concat())?;
        Ok(values.map(|mut before| {
            let after = before.split_off(edge.values[0].len());
            [before, after]
        }))
    }

    /// The steps of the edge that meet a condition, if there are any.
    pub fn part(&mut self, edge: &Edge, condition: Term) -> Result<Option<Edge>, SolverError> {
        let Some(example) = self.example(edge, condition.clone())? else { return Ok(None) };
        let formula = edge.formula.clone().and(condition);
        Ok(Some(Edge { formula, examples: vec![example], values: edge.values.clone(), ..*edge }))
    }
}

impl Graph {
    /// With a formula for each of the open steps, which says when it can be taken.
    pub fn new(
        open: &Open,
        formulas: &[Term],
        is_shallow: bool,
        budget: &Budget,
    ) -> Result<Self, SolverError> {
        let steps = open.steps();
        let mut graph = Self {
            places: Vec::new(),
            edges: Vec::new(),
            functions: signatures(open, &steps),
            reach: reach(open.system()),
            is_shallow,
            teacher: Teacher(Session::start(budget)?),
        };
        for ((step, _), formula) in steps.into_iter().zip(formulas) {
            graph.add(step, formula.clone())?;
        }
        Ok(graph)
    }

    /// Adds an edge for each priority and pair of places that a step can have.
    fn add(&mut self, step: Step, formula: Term) -> Result<(), SolverError> {
        let (functions, values) = ([step.caller, step.callee], Rc::new([step.before, step.after]));
        let terms = [&values[0][..], &values[1], std::slice::from_ref(&step.priority)].concat();
        let mut remaining = formula.clone();
        while let Some(mut before) = self.teacher.values(&remaining, &terms)? {
            let priority = before.pop().expect("it is the last of the terms");
            let after = before.split_off(values[0].len());
            let example = [before, after];
            let ends = [0, 1].map(|end| self.place(functions[end], &example[end]));
            let is_there =
                |end: usize| self.at(ends[end], &self.places[ends[end]].when, &values[end]);
            let is_it = Term::all([
                step.priority.clone().equals(priority.clone()),
                is_there(0),
                is_there(1),
            ]);
            remaining = remaining.and(!is_it.clone());
            let priority = priority.as_number().and_then(|it| it.floor().try_into().ok());
            let (priority, formula) = (priority.unwrap_or(0), formula.clone().and(is_it));
            let (values, examples) = (values.clone(), vec![example]);
            self.edges.push(Edge { ends, priority, formula, values, examples });
            if self.edges.len() > EDGES {
                return Err(failure("the recursion has too many cases for a ranking"));
            }
        }
        Ok(())
    }

    fn place(&mut self, function: FunctionId, values: &[Term]) -> usize {
        let Signature { variables, cases, .. } = &self.functions[&function];
        let when =
            Term::all(cases.iter().map(|&it| variables[it].term().equals(values[it].clone())));
        let known = self.places.iter().position(|it| it.function == function && it.when == when);
        known.unwrap_or_else(|| {
            self.places.push(Place { function, when, tuple: Vec::new() });
            self.places.len() - 1
        })
    }

    pub fn signature(&self, place: usize) -> &Signature {
        &self.functions[&self.places[place].function]
    }

    /// A term over the features of a place, at these values.
    pub fn at(&self, place: usize, term: &Term, values: &[Term]) -> Term {
        term.instantiate(&self.signature(place).variables, values)
    }
}

fn failure(reason: &str) -> SolverError {
    SolverError::Failed(reason.to_owned())
}

fn signatures(open: &Open, steps: &[(Step, Clause)]) -> BTreeMap<FunctionId, Signature> {
    let functions: IndexSet<_> = steps.iter().flat_map(|(it, _)| [it.caller, it.callee]).collect();
    let variables = |it| open.features(it).iter().map(|it| it.variable.clone()).collect_vec();
    // As clauses between functions, the steps suggest tests as any other clauses do.
    let predicate = |&it| Predicate { name: "".into(), parameters: variables(it), answers: 0 };
    let atom = |function, arguments: &[Term]| Atom {
        predicate: PredicateId::new(functions.get_index_of(&function).unwrap_or_default()),
        arguments: arguments.to_vec(),
    };
    let clauses = steps.iter().map(|(step, clause)| Clause {
        body: vec![atom(step.caller, &step.before)],
        constraint: Term::all(step.after.iter().flat_map(conditions))
            .and(clause.constraint.clone()),
        head: Some(atom(step.callee, &step.after)),
    });
    let predicates = functions.iter().map(predicate).collect();
    let tests = candidates::tests(&System { predicates, clauses: clauses.collect() });
    let signature = |(&function, tests): (&FunctionId, IndexSet<Term>)| {
        let (features, variables) = (open.features(function), variables(function));
        let constructors = features.iter().positions(|it| matches!(it.kind, Kind::Constructor(_)));
        let states = features.iter().positions(|it| it.kind == Kind::State);
        let cases = states.chain(constructors.take(CONSTRUCTORS)).collect_vec();
        let numbers = variables.iter().positions(|it| it.sort != Sort::Bool);
        let numbers = numbers.filter(|it| !cases.contains(it)).collect_vec();
        let signs = numbers.iter().map(|&it| variables[it].term().at_least(Term::int(0)));
        let tests = tests.into_iter().flat_map(with_order).chain(signs).unique().collect();
        (function, Signature { variables, cases, numbers, tests })
    };
    functions.iter().zip(tests).map(signature).collect()
}

/// Those of the conditionals in a value, each in a formula that does not decide it.
fn conditions(value: &Term) -> Vec<Term> {
    let mut found = Vec::new();
    value.visit(&mut |term| {
        if let Term::Apply(Operator::Ite, parts) = term {
            found.push(parts[0].clone().or(Term::variable(" ", Sort::Bool)));
        }
    });
    found
}

/// A loop that stops at an equation may come from either side.
fn with_order(test: Term) -> Vec<Term> {
    match &test {
        Term::Apply(Operator::Equal, sides) => vec![sides[0].clone().less(sides[1].clone()), test],
        _ => vec![test],
    }
}

fn reach(system: &System) -> Rational {
    let mut constants = IndexSet::new();
    for term in system.clauses.iter().flat_map(Clause::terms) {
        term.visit(&mut |it| constants.extend(it.as_number().map(|it| it.clone().max(-it).ceil())));
    }
    constants.into_iter().fold(Rational::ONE, |sum, it| sum + Rational::from(it))
}
