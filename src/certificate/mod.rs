//! Invariants and the conditions that they have to meet: checked here, and written for others to check.
//!
//! This module knows nothing of how an invariant was found, and asks a solver of its own.

use std::time::Duration;

use indexmap::IndexSet;

use crate::base::budget::Budget;
use crate::horn::clause::{Model, System};
use crate::logic::smtlib::{Printer, comment, laid_out};
use crate::logic::term::{Definition, Name, Sort, Term};
use crate::solver::SolverError;
use crate::solver::session::{Satisfiable, Session};

/// The time for each try at a condition. It starts short, since the other way may be the quick one.
const LIMITS: [Duration; 4] = [
    Duration::from_millis(250),
    Duration::from_secs(1),
    Duration::from_secs(4),
    Duration::from_secs(16),
];

#[derive(Clone, Debug, Default)]
pub(crate) struct Certificate {
    /// What it proves, in lines for the reader.
    pub comment: Vec<String>,
    /// Each may use those before it.
    pub definitions: Vec<Definition>,
    pub conditions: Vec<Condition>,
}

#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub name: String,
    /// Has to hold for all values of its free variables.
    pub formula: Term,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Validity {
    Valid,
    /// The condition with this name does not hold.
    Broken(String),
    Undecided(String),
}

impl Certificate {
    /// The claim that `model` meets every clause of `system`, those for bottom included.
    pub fn of_model(system: &System, model: &Model) -> Self {
        let definitions = system.predicates.iter().zip(model).map(|(predicate, body)| Definition {
            name: predicate.name.clone(),
            parameters: predicate.parameters.clone(),
            body: body.clone(),
        });
        let conditions = system.obligations().into_iter().map(|clause| Condition {
            name: system.describe(&clause),
            formula: clause.formula(&|atom| system.application(atom)),
        });
        Self {
            comment: Vec::new(),
            definitions: definitions.collect(),
            conditions: conditions.collect(),
        }
    }

    /// Checks each condition in a fresh session.
    pub fn check(&self, budget: &Budget) -> Result<Validity, SolverError> {
        let mut session = Session::start(budget)?;
        self.definitions.iter().for_each(|definition| session.define(definition));
        for condition in &self.conditions {
            session.push();
            session.assert(&!condition.formula.clone());
            match counterexample_exists(&mut session)? {
                Satisfiable::No => session.pop(),
                Satisfiable::Yes => return Ok(Validity::Broken(condition.name.clone())),
                Satisfiable::Unknown => return Ok(Validity::Undecided(condition.name.clone())),
            }
        }
        Ok(Validity::Valid)
    }

    /// A script that asks whether some condition can fail, so that `unsat` confirms them all.
    pub fn script(&self) -> String {
        let mut printer = Printer::default();
        let mut text: String = self.comment.iter().map(|line| comment(line)).collect();
        text += &comment("This script asks for values that break one of the conditions below.");
        text += &comment("`unsat` from any SMT solver confirms that there are none.");
        text += "(set-logic ALL)\n";
        for definition in &self.definitions {
            text += &format!("\n{}", printer.define(definition));
        }
        text.push('\n');
        let variables = self.conditions.iter().flat_map(|it| it.formula.free_variables());
        for variable in variables.collect::<IndexSet<_>>() {
            text += &printer.declare_constant(&variable);
        }
        let mut all = Vec::new();
        for (condition, number) in self.conditions.iter().zip(1..) {
            let name = Name::from(format!("condition {number}"));
            let body = condition.formula.clone();
            text += &format!("\n{}", comment(&condition.name));
            text +=
                &printer.define(&Definition { name: name.clone(), parameters: Vec::new(), body });
            all.push(Term::named(name, Sort::Bool, []));
        }
        let some_fails = laid_out(&printer.term(&!Term::all(all)), 2);
        text + &format!("\n(assert {some_fails})\n(check-sat)\n")
    }
}

fn counterexample_exists(session: &mut Session) -> Result<Satisfiable, SolverError> {
    for limit in LIMITS {
        match session.check_both_ways(limit, limit)? {
            Satisfiable::Unknown => {}
            decided => return Ok(decided),
        }
    }
    Ok(Satisfiable::Unknown)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::budget::ample_budget;
    use crate::horn::examples::{countdown, geometric};
    use crate::solver::z3_says;

    /// Checks the invariant here, and has Z3 run its script.
    fn judge(system: &System, invariant: impl Fn(&[Term]) -> Term) -> (Validity, String) {
        let parameters: Vec<Term> =
            system.predicates[0].parameters.iter().map(|it| it.term()).collect();
        let certificate =
            Certificate::of_model(system, &[invariant(&parameters)].into_iter().collect());
        (certificate.check(&ample_budget()).unwrap(), z3_says(&certificate.script()))
    }

    fn broken(clause: &str) -> (Validity, String) {
        (Validity::Broken(clause.to_owned()), "sat".to_owned())
    }

    #[test]
    fn a_weakened_invariant_is_rejected() {
        let between = |low: i32| {
            move |x: &[Term]| {
                Term::int(low).at_most(x[0].clone()).and(x[0].clone().less(Term::int(0)))
            }
        };
        assert_eq!(judge(&countdown(-5), between(-9)), (Validity::Valid, "unsat".to_owned()));
        assert_eq!(judge(&countdown(-5), between(-10)), broken("count => false"));
        assert_eq!(judge(&countdown(-5), between(-8)), broken("count => count"));
    }

    #[test]
    fn an_admissible_predicate_has_to_hold_at_bottom() {
        let third = || Term::int(1).divide(Term::int(3));
        assert_eq!(judge(&geometric(34), |p| p[0].clone().at_most(third())).0, Validity::Valid);
        assert_eq!(judge(&geometric(1), |_| Term::FALSE), broken("coin"));
    }
}
