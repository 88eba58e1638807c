//! Guesses invariants that Horn solvers are slow to find: affine equations, and bounds on sums and
//! differences, each either outright or in the case that one of the program's tests holds.
//!
//! Every predicate starts as `false`, and is weakened by each fact that an SMT solver shows to be
//! derivable, until all clauses preserve it. So the lemmas are built from the facts, whereas `cegis`
//! also checks lemmas that are given, and can only drop those that a clause breaks.

use std::collections::BTreeSet;
use std::fmt;

use index_vec::IndexVec;

use super::Lemmas;
use super::candidates::{self, Candidates};
use super::facts::{Facts, Sample};
use crate::base::budget::Budget;
use crate::engine::portfolio::Work;
use crate::horn::clause::{Atom, Clause, PredicateId, System};
use crate::logic::term::{Term, Variable};
use crate::solver::SolverError;
use crate::solver::session::{Satisfiable, Session};

/// What the invariants may say.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Template {
    /// Affine equations, and bounds.
    Bounds,
    /// The same again for the case that each test holds.
    Cases,
}

impl Template {
    pub const ALL: [Self; 2] = [Self::Bounds, Self::Cases];
}

impl fmt::Display for Template {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Bounds => "linear invariants",
            Self::Cases => "invariants by cases",
        })
    }
}

/// A search for invariants. It can be resumed after its time has run out.
pub(crate) struct Inference {
    predicates: IndexVec<PredicateId, Guess>,
    /// The clauses that may not yet preserve the guesses.
    pending: BTreeSet<usize>,
}

struct Guess {
    candidates: Candidates,
    /// `None` while there is no fact.
    whole: Option<Facts>,
    /// If cases are told apart, those of the facts that pass each test.
    cases: Vec<Option<Facts>>,
    /// All of those as formulas, each under its condition. With none, the guess is `true`.
    facts: Vec<(Term, Vec<Term>)>,
}

impl Inference {
    pub fn new(system: &System, template: Template) -> Self {
        let guess = |candidates: Candidates| Guess {
            cases: match template {
                Template::Bounds => Vec::new(),
                Template::Cases => vec![None; candidates.tests.len()],
            },
            candidates,
            whole: None,
            facts: vec![(Term::TRUE, vec![Term::FALSE])],
        };
        let predicates = candidates::collect(system).into_iter().map(guess).collect();
        Self { predicates, pending: (0..system.clauses.len()).collect() }
    }

    /// Lemmas that every clause with a head preserves.
    pub fn run(&mut self, system: &System, budget: &Budget) -> Result<Lemmas, SolverError> {
        let readers = system.readers();
        let mut session = Session::start(budget)?;
        let mut next = 0;
        while let Some(&index) = self.pending.range(next..).next().or(self.pending.first()) {
            let clause = &system.clauses[index];
            let mut changed = false;
            if let Some(head) = &clause.head {
                let outcome = self.preserve(clause, head, &mut session, &mut changed);
                self.pending.extend(readers[head.predicate].iter().filter(|_| changed));
                outcome?;
            }
            let feeds_itself = |head: &Atom| readers[head.predicate].contains(&index);
            if !(changed && clause.head.as_ref().is_some_and(feeds_itself)) {
                self.pending.remove(&index);
                next = index;
            }
        }
        Ok(self.predicates.iter().map(Guess::lemmas).collect())
    }

    /// Weakens the guess for a clause's head until the body, as it is now, implies it.
    fn preserve(
        &mut self,
        clause: &Clause,
        head: &Atom,
        session: &mut Session,
        changed: &mut bool,
    ) -> Result<(), SolverError> {
        let body = Term::all(clause.body.iter().map(|atom| self.meaning(atom)));
        if body == Term::FALSE {
            return Ok(());
        }
        // The guess is asserted over its own parameters, so the clause's variables make way.
        let guess = &mut self.predicates[head.predicate];
        let aside = |it: &Variable| Some(Term::variable(format!("{} ", it.name), it.sort.clone()));
        let parameters = guess.candidates.terms.clone();
        let arguments = head.arguments.iter().map(|argument| argument.substitute(&aside));
        session.push();
        session.assert(&body.and(clause.constraint.clone()).substitute(&aside));
        session.assert(&Term::all(arguments.zip(&parameters).map(|(a, b)| a.equals(b.clone()))));
        while !guess.facts.is_empty() {
            session.push();
            session.assert(&!guess.formula());
            let answer = session.check(Work::LemmaQuestion.turn())?;
            let values = match answer {
                Satisfiable::Yes => Some(session.values(&parameters)?).filter(|it| it.exact),
                Satisfiable::No | Satisfiable::Unknown => None,
            };
            session.pop();
            if answer == Satisfiable::No {
                break;
            }
            // A fact that cannot be had, or that changes nothing, leaves only the guess `true`.
            if !values.is_some_and(|values| guess.admit(&values.terms)) {
                guess.facts.clear();
            }
            *changed = true;
        }
        session.pop();
        Ok(())
    }

    fn meaning(&self, atom: &Atom) -> Term {
        let guess = &self.predicates[atom.predicate];
        guess.formula().instantiate(&guess.candidates.parameters, &atom.arguments)
    }
}

impl Guess {
    /// Weakens the guess to hold of a fact. Returns whether it has changed.
    fn admit(&mut self, values: &[Term]) -> bool {
        let (candidates, mut has_grown) = (&self.candidates, false);
        let sample = Sample::new(values, candidates);
        let cases = self.cases.iter_mut().zip(&sample.passes).filter(|(_, passes)| **passes);
        for known in cases.map(|(known, _)| known).chain([&mut self.whole]) {
            has_grown |= match known {
                Some(known) => known.add(&sample, candidates),
                None => known.replace(Facts::of(&sample, candidates)).is_none(),
            };
        }
        let whole = self.whole.iter().map(|whole| (Term::TRUE, whole.stated(candidates, None)));
        let cases = candidates.tests.iter().zip(&self.cases).filter_map(|(test, known)| {
            let mut facts = known.as_ref()?.stated(candidates, self.whole.as_ref());
            facts.retain(|fact| !fact.same(test));
            Some((test.clone(), facts))
        });
        self.facts = whole.chain(cases).filter(|(_, facts)| !facts.is_empty()).collect();
        has_grown
    }

    fn formula(&self) -> Term {
        Term::all(
            self.facts.iter().map(|(test, facts)| test.clone().implies(Term::all(facts.clone()))),
        )
    }

    fn lemmas(&self) -> Vec<Term> {
        let each =
            self.facts.iter().flat_map(|(test, facts)| facts.iter().map(move |it| (test, it)));
        each.map(|(test, fact)| test.clone().implies(fact.clone())).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::budget::ample_budget;
    use crate::base::query::Query;
    use crate::base::thread::on_deep_stack;
    use crate::engine::invariants::trim;
    use crate::horn::relational::{PRECISIONS, Precision};
    use crate::kernel::horn::Goal;
    use crate::pipeline::prepare::for_test;
    use crate::task::Task;

    #[test]
    fn linear_invariants_bound_weekly_wages_only_with_remainders() {
        let program = include_str!("../../../benchmarks/abstraction/weekly_wages.ml");
        let task = Task::from_source(program).query(Query::MaxReward).assume("days >= 0");
        let proves = |at_most: &str, residues| {
            let (question, budget) =
                (for_test(&task.clone().at_most(at_most)).question, ample_budget());
            let goal = Goal::new(&question, question.at_most.clone().unwrap());
            let precision = Precision { residues, ..PRECISIONS[0].1 };
            let clauses = on_deep_stack(|| goal.encode(precision, &budget)).unwrap();
            let system = clauses.system();
            let lemmas = Inference::new(system, Template::Bounds).run(system, &budget).unwrap();
            trim::needed(system, &lemmas, &budget).unwrap().is_some()
        };
        assert!(proves("days", true));
        assert!(!proves("days", false));
        assert!(!proves("max(0, days - 1)", true));
    }
}
