//! Asks the SMT solver about the paths that ranges cannot settle.

use dashu::base::BitTest;
use rustc_hash::FxHashMap;

use super::path::{Fact, Path};
use super::store::{Linear, Slot, Store, Unknown, UnknownId};
use crate::base::budget::Budget;
use crate::base::number::Rational;
use crate::calculus::term::Operator;
use crate::engine::portfolio::Work;
use crate::logic::term::{Sort, Term, Variable};
use crate::solver::SolverError;
use crate::solver::session::{Satisfiable, Session};

/// An example is neat if its numbers have this many bits before the point, and after it.
const NEAT_BITS: [(usize, usize); 3] = [(10, 0), (24, 8), (61, 24)];

/// What a question costs, in steps of the machine: for itself, and for each of its facts.
const QUESTION_WORK: u64 = 1000;
const FACT_WORK: u64 = 100;

pub(super) struct Oracle<'a> {
    budget: &'a Budget,
    /// Started for the first question. Many searches have none.
    session: Option<Session>,
    terms: FxHashMap<UnknownId, Term>,
    slots: FxHashMap<Variable, Slot>,
    pub work: u64,
}

impl<'a> Oracle<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self {
            budget,
            session: None,
            terms: FxHashMap::default(),
            slots: FxHashMap::default(),
            work: 0,
        }
    }

    /// Whether the path is possible. If it is, it now has an example that meets every fact.
    pub fn settle(
        &mut self,
        path: &mut Path,
        store: &mut Store,
    ) -> Result<Satisfiable, SolverError> {
        let Some(unmet) = path.unmet else { return Ok(Satisfiable::Yes) };
        let (_, facts) = path.tied_to(store.slots(unmet.sum), store);
        let formula = self.conjunction(&facts, store);
        let variables = Vec::from_iter(formula.free_variables());
        let session = self.session_with(&formula, facts.len())?;
        let answer = session
            .check_both_ways(Work::QuickPathQuestion.turn(), Work::PatientPathQuestion.turn())?;
        let values = if answer == Satisfiable::Yes {
            neat_example(session, &variables)?
        } else {
            Vec::new()
        };
        session.pop();
        if answer != Satisfiable::Yes {
            return Ok(answer);
        }
        for (variable, value) in variables.iter().zip(values) {
            path.slots[self.slots[variable]] = store.constant(value);
        }
        // The solver's numbers may have been irrational, and are then rounded.
        if !facts.iter().all(|&fact| path.meets(fact, store)) {
            return Ok(Satisfiable::Unknown);
        }
        path.unmet = None;
        Ok(Satisfiable::Yes)
    }

    /// Whether it is proved that a number has no upper bound on a path.
    pub fn is_unbounded(
        &mut self,
        number: &Linear,
        path: &Path,
        store: &Store,
    ) -> Result<bool, SolverError> {
        // Z3 decides quantifiers over the integers or over the reals, but not over both.
        let sum = self.term(&number.varying_part().scaled(&number.primitive_scale()), store);
        let bound = Variable::new("bound", sum.sort());
        let is_below = sum.at_most(bound.term());
        let always = self.conjunction(&path.facts, store).implies(is_below);
        let variables = always.free_variables().into_iter().filter(|it| *it != bound);
        let session = self.session_with(&Term::forall(variables, always), path.facts.len())?;
        let answer = session.check_afresh(Work::PatientPathQuestion.turn())?;
        session.pop();
        Ok(answer == Satisfiable::No)
    }

    /// The session, with the formula asserted after a `push`.
    fn session_with(&mut self, formula: &Term, facts: usize) -> Result<&mut Session, SolverError> {
        self.work += QUESTION_WORK + FACT_WORK * facts as u64;
        let session = self.session.take().map_or_else(|| Session::start(self.budget), Ok)?;
        let session = self.session.insert(session);
        session.push();
        session.assert(formula);
        Ok(session)
    }

    fn conjunction(&mut self, facts: &[Fact], store: &Store) -> Term {
        let holds = |fact: &Fact| {
            store.range(fact.range).membership(&self.term(store.linear(fact.sum), store))
        };
        Term::all(facts.iter().map(holds))
    }

    fn term(&mut self, number: &Linear, store: &Store) -> Term {
        let constant = |value: &Rational| Term::number(value.clone(), &Sort::Int);
        let terms =
            number.terms().iter().map(|(it, factor)| constant(factor) * self.unknown(*it, store));
        Term::sum(terms.chain([constant(&number.constant)]))
    }

    fn unknown(&mut self, id: UnknownId, store: &Store) -> Term {
        if let Some(known) = self.terms.get(&id) {
            return known.clone();
        }
        let term = match store.unknown(id) {
            &Unknown::Free { slot, is_int } => {
                let sort = if is_int { Sort::Int } else { Sort::Real };
                let variable = Variable::new(format!("x{}", slot.index()), sort);
                self.slots.insert(variable.clone(), slot);
                variable.term()
            }
            Unknown::Operation(operator, operands) => {
                let [first, last] =
                    [0, operands.len() - 1].map(|it| self.term(store.linear(operands[it]), store));
                match operator {
                    Operator::Multiply => first * last,
                    Operator::Divide => first.divide(last),
                    Operator::Quotient => first.quotient(last),
                    Operator::Remainder => first.remainder(last),
                    _ => first.truncated(),
                }
            }
        };
        self.terms.insert(id, term.clone());
        term
    }
}

/// The model of a check that has said yes or, if that is not neat, one that OCaml's numbers hold.
fn neat_example(
    session: &mut Session,
    variables: &[Variable],
) -> Result<Vec<Rational>, SolverError> {
    let terms: Vec<Term> = variables.iter().map(Variable::term).collect();
    let first = session.numbers(&terms)?;
    for (before, after) in NEAT_BITS {
        let [largest, scale] = [before, after].map(|bits| Rational::from(1u64 << bits));
        if first.iter().all(|it| it.trunc().bit_len() <= before && (it * &scale).is_int()) {
            break;
        }
        session.push();
        for term in &terms {
            let scaled = Term::number(scale.clone(), &Sort::Int) * term.clone();
            session.assert(&scaled.clone().floor().equals(scaled));
            session.assert(&term.clone().abs().at_most(Term::number(largest.clone(), &Sort::Int)));
        }
        let neat = (session.check(Work::QuickPathQuestion.turn())? == Satisfiable::Yes)
            .then(|| session.numbers(&terms));
        session.pop();
        if let Some(neat) = neat {
            return neat;
        }
    }
    Ok(first)
}
