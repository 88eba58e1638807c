//! Invariants and the conditions that they have to meet: checked here, and written for others to check.
//!
//! Only a [`Confirmed`] certificate can be written, and it has just the conditions that were checked.

use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::base::budget::Budget;
use crate::horn::clause::{Model, System};
use crate::logic::smtlib::{Printer, comment, laid_out};
use crate::logic::term::{Definition, Name, Operator, Sort, Term};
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
    /// Whether its script asks about each condition in turn, and not about all at once.
    pub is_stepwise: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub name: String,
    /// Has to hold for all values of its free variables.
    pub formula: Term,
}

#[cfg(test)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Validity {
    Valid,
    /// The condition with this name does not hold.
    Broken(String),
    Undecided(String),
}

/// The first condition that is not known to hold, by its name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Unconfirmed {
    Broken(String),
    Undecided(String),
}

/// A certificate whose conditions all hold.
#[derive(Clone, Debug)]
pub(super) struct Confirmed(pub(super) Certificate);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Script {
    Text(Arc<str>),
    /// The translation has left no condition that a solver could check.
    Needless,
}

impl Certificate {
    pub(super) fn of_condition(name: &str, formula: Term) -> Self {
        Self { conditions: vec![Condition { name: name.to_owned(), formula }], ..Self::default() }
    }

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
            is_stepwise: false,
        }
    }

    #[cfg(test)]
    pub fn check(&self, budget: &Budget) -> Result<Validity, SolverError> {
        Ok(match self.clone().confirm(budget)? {
            Ok(_) => Validity::Valid,
            Err(Unconfirmed::Broken(name)) => Validity::Broken(name),
            Err(Unconfirmed::Undecided(name)) => Validity::Undecided(name),
        })
    }

    /// Has a fresh session of the SMT solver check each condition.
    pub(super) fn confirm(
        self,
        budget: &Budget,
    ) -> Result<Result<Confirmed, Unconfirmed>, SolverError> {
        let mut assembly = Assembly::start(self.comment, self.definitions, budget)?;
        for condition in self.conditions {
            if let Err(fault) = assembly.add(condition, &LIMITS)? {
                return Ok(Err(fault));
            }
        }
        Ok(Ok(Confirmed(assembly.certificate)))
    }

    /// Works out conditions that speak of defined constants alone. That takes no solver.
    pub(super) fn evaluate(self) -> Result<Confirmed, Unconfirmed> {
        let constants = self.definitions.iter().filter(|it| it.body.is_constant());
        let values: FxHashMap<&Name, &Term> = constants.map(|it| (&it.name, &it.body)).collect();
        let mut value_of = |term: &Term| match term {
            Term::Apply(Operator::Named(name, _), _) => values.get(name).map(|&it| it.clone()),
            _ => None,
        };
        for Condition { name, formula } in &self.conditions {
            match formula.rewrite(&mut value_of).as_bool() {
                Some(true) => {}
                Some(false) => return Err(Unconfirmed::Broken(name.clone())),
                None => return Err(Unconfirmed::Undecided(name.clone())),
            }
        }
        Ok(Confirmed(self))
    }

    /// A script that asks whether some condition can fail, so that `unsat` confirms them all.
    fn text(&self) -> String {
        let mut printer = Printer::default();
        let mut text: String = self.comment.iter().map(|line| comment(line)).collect();
        text += &comment("This script asks for values that break one of the conditions below.");
        text += &comment(if self.is_stepwise {
            "`unsat` to each question confirms that there are none. cvc5 needs `--incremental`."
        } else {
            "`unsat` from any SMT solver confirms that there are none."
        });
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
        if self.is_stepwise {
            for condition in all {
                let fails = printer.term(&!condition);
                text += &format!("\n(push 1)\n(assert {fails})\n(check-sat)\n(pop 1)\n");
            }
            return text;
        }
        let some_fails = laid_out(&printer.term(&!Term::all(all)), 2);
        text + &format!("\n(assert {some_fails})\n(check-sat)\n")
    }
}

impl Confirmed {
    /// Both together. What they define has to have different names.
    pub fn and(mut self, Self(other): &Self) -> Self {
        self.0.definitions.extend(other.definitions.iter().cloned());
        self.0.conditions.extend(other.conditions.iter().cloned());
        self
    }

    pub fn script(&self) -> Script {
        let has_content = self.0.conditions.iter().any(|it| it.formula != Term::TRUE);
        if has_content { Script::Text(self.0.text().into()) } else { Script::Needless }
    }
}

/// A certificate that takes each condition once the solver has confirmed it.
pub(super) struct Assembly {
    session: Session,
    certificate: Certificate,
}

impl Assembly {
    pub fn start(
        comment: Vec<String>,
        definitions: Vec<Definition>,
        budget: &Budget,
    ) -> Result<Self, SolverError> {
        let mut session = Session::start(budget)?;
        definitions.iter().for_each(|definition| session.define(definition));
        Ok(Self {
            session,
            certificate: Certificate { comment, definitions, ..Certificate::default() },
        })
    }

    /// Gives the solver one try for each of the limits.
    pub fn add(
        &mut self,
        condition: Condition,
        limits: &[Duration],
    ) -> Result<Result<(), Unconfirmed>, SolverError> {
        self.session.push();
        self.session.assert(&!condition.formula.clone());
        let mut answer = Satisfiable::Unknown;
        for &limit in limits {
            if answer == Satisfiable::Unknown {
                answer = self.session.check_both_ways(limit, limit)?;
            }
        }
        self.session.pop();
        Ok(match answer {
            Satisfiable::No => {
                self.certificate.conditions.push(condition);
                Ok(())
            }
            Satisfiable::Yes => Err(Unconfirmed::Broken(condition.name)),
            Satisfiable::Unknown => Err(Unconfirmed::Undecided(condition.name)),
        })
    }

    /// Takes a condition that another session has confirmed as it stands.
    pub fn add_confirmed(&mut self, condition: Condition) {
        self.certificate.conditions.push(condition);
    }

    /// Non-linear conditions may be easy one by one, and too hard together. So the script asks
    /// about all at once only if the solver answers that within the limit.
    pub fn finish(mut self, limit: Duration) -> Result<Confirmed, SolverError> {
        let all = Term::all(self.certificate.conditions.iter().map(|it| it.formula.clone()));
        self.session.assert(&!all);
        self.certificate.is_stepwise = self.session.check_afresh(limit)? != Satisfiable::No;
        Ok(Confirmed(self.certificate))
    }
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
        (certificate.check(&ample_budget()).unwrap(), z3_says(&certificate.text()))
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
