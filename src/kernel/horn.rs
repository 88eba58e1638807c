//! Upper bounds from models of Horn clauses.
//!
//! A [`Goal`] says what is to be bounded. The kernel has it translated to [`Clauses`] itself, so a
//! model that it confirms, an [`Invariant`], is known to be about that goal and no other.

use std::sync::Arc;

use itertools::Itertools;

use super::certificate::{Certificate, Confirmed, Unconfirmed};
use super::endless::open::Open;
use super::endless::ranking::Ranking;
use super::formulas::{number, pinned};
use super::inputs::confirm_order;
use super::{Decider, Fact, Proved, Question, Side};
use crate::base::budget::{Budget, GaveUp};
use crate::base::formula::Formula;
use crate::base::number::Rational;
use crate::base::objective::Target;
use crate::base::value::Value;
use crate::cps::Cps;
use crate::horn::clause::{Model, Predicate, System};
use crate::horn::linearise::linearise;
use crate::horn::lockstep::in_lockstep;
use crate::horn::relational::{self, Claim, Encoding, Precision};
use crate::horn::sums;
use crate::logic::term::Term;
use crate::product::Product;
use crate::solver::SolverError;

/// That a product's value is at most a formula, at every input that meets an assumption. Where
/// endless runs can count, it also says which ranking rules them out.
#[derive(Clone, Debug)]
pub(crate) struct Goal(Arc<Statement>, Arc<Ranking>);

#[derive(Debug)]
struct Statement {
    product: Product,
    assume: Formula,
    at_most: Formula,
    scope: Scope,
}

/// What a goal has to do with the question.
#[derive(Debug)]
enum Scope {
    EveryInput,
    Input(Vec<Value>),
    /// It is about a variant of the product, for the obligation of a strategy with this name.
    Obligation(&'static str),
}

impl Goal {
    pub fn new(question: &Question, at_most: Formula) -> Self {
        let (product, assume) = (question.product.clone(), question.assume.clone());
        Self::of(Statement { product, assume, at_most, scope: Scope::EveryInput })
    }

    pub fn at_input(question: &Question, inputs: Vec<Value>, at_most: Rational) -> Self {
        let (product, assume) = (question.product.clone(), pinned(&question.assume, &inputs));
        let (at_most, scope) = (number(at_most), Scope::Input(inputs));
        Self::of(Statement { product, assume, at_most, scope })
    }

    pub(super) fn obligation(
        name: &'static str,
        product: Product,
        assume: Formula,
        at_most: Formula,
    ) -> Self {
        Self::of(Statement { product, assume, at_most, scope: Scope::Obligation(name) })
    }

    fn of(statement: Statement) -> Self {
        Self(statement.into(), Arc::default())
    }

    pub fn ranked(&self, ranking: &Ranking) -> Self {
        Self(self.0.clone(), ranking.clone().into())
    }

    pub fn product(&self) -> &Product {
        &self.0.product
    }

    pub fn at_most(&self) -> &Formula {
        &self.0.at_most
    }

    /// Says for a reader which ranking its clauses state, if any.
    pub fn ranking_lines(&self) -> Vec<String> {
        let heading = "The clauses state this lexicographic ranking of the calls:".to_owned();
        let cases = self.1.describe(self.product()).into_iter().map(|it| format!("  {it}"));
        (!self.1.cases.is_empty()).then_some(heading).into_iter().chain(cases).collect()
    }

    /// For a query that takes the best run.
    pub fn encode(&self, precision: Precision, budget: &Budget) -> Result<Clauses, GaveUp> {
        if self.product().objective.target != Target::Parity {
            return self.encode_as(self.product(), precision, budget);
        }
        let open = Open::new(self, precision, |function, it| self.1.reads(function, it), budget)?;
        Ok(open.ranked(&self.1))
    }

    /// For a product that stands in for its own. Clauses see only the runs that stop.
    pub(super) fn encode_as(
        &self,
        product: &Product,
        precision: Precision,
        budget: &Budget,
    ) -> Result<Clauses, GaveUp> {
        let Statement { assume, at_most, .. } = &*self.0;
        assert!(!product.objective.averages(), "relations bound single runs, and not their sum");
        let Encoding { system, exact } =
            relational::encode(&Cps::new(product), Claim { assume, at_most }, precision, budget)?;
        Ok(Clauses { goal: self.clone(), system: system.into(), is_exact: exact })
    }

    /// For a query that sums over runs.
    pub fn encode_sum(&self, budget: &Budget) -> Result<Clauses, GaveUp> {
        let Statement { product, assume, at_most, .. } = &*self.0;
        assert!(product.objective.averages(), "only a sum has equations");
        if product.objective.target == Target::Parity {
            let reason = "Horn clauses cannot bound the probability of runs that never end";
            return Err(GaveUp::Unable(reason.to_owned()));
        }
        let system = sums::clauses(product, assume, at_most, budget)?;
        Ok(Clauses { goal: self.clone(), system: system.into(), is_exact: false })
    }
}

/// Clauses that have a model only if their goal holds.
#[derive(Clone, Debug)]
pub(crate) struct Clauses {
    goal: Goal,
    system: Arc<System>,
    is_exact: bool,
}

impl Clauses {
    pub fn system(&self) -> &System {
        &self.system
    }

    /// Whether the goal fails if they have no model.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// Stronger clauses in linear arithmetic, unless these are linear already.
    pub fn linearised(&self) -> Option<Self> {
        Some(Self { system: linearise(&self.system)?.into(), is_exact: false, ..self.clone() })
    }

    /// What has become of them once a ranking is filled in.
    pub(super) fn under(&self, ranking: &Ranking, system: System) -> Self {
        Self { goal: self.goal.ranked(ranking), system: system.into(), is_exact: self.is_exact }
    }

    /// The same with calls paired, if any can be.
    pub fn in_lockstep(&self) -> Option<Self> {
        Some(Self { system: in_lockstep(&self.system)?.into(), ..self.clone() })
    }

    /// Fails unless the model meets every clause, and then says how, as in "breaks the clause …".
    pub fn confirm(
        &self,
        model: Model,
        finder: Decider,
        budget: &Budget,
    ) -> Result<Invariant, SolverError> {
        let mut system = System::clone(&self.system);
        let is_closed = |(predicate, body): (&Predicate, &Term)| {
            body.free_variables().iter().all(|it| predicate.parameters.contains(it))
        };
        if model.len() != system.predicates.len()
            || !system.predicates.iter().zip(&model).all(is_closed)
        {
            return Err(SolverError::Failed("does not define each predicate".to_owned()));
        }
        if let Scope::Obligation(name) = self.goal.0.scope {
            // The obligations of a strategy share one certificate, so their names are kept apart.
            for predicate in &mut system.predicates {
                predicate.name = format!("{} ({name})", predicate.name).into();
            }
        }
        // It takes no solver to say `true` of everything, or `false`, but a ranking is no translation.
        let is_trivial = model.iter().all(Term::is_constant)
            && model.iter().all_equal()
            && self.goal.1.cases.is_empty();
        let decider = if is_trivial { Decider::Symbolic } else { finder };
        let mut certificate = Certificate::of_model(&system, &model);
        if !matches!(self.goal.0.scope, Scope::Obligation(_)) {
            certificate.comment = vec![self.heading(&decider)];
        }
        certificate.comment.extend(self.goal.ranking_lines());
        let confirmed = certificate.confirm(budget)?.map_err(|fault| {
            SolverError::Failed(match fault {
                Unconfirmed::Broken(clause) => format!("breaks the clause `{clause}`"),
                Unconfirmed::Undecided(clause) => {
                    format!("could not be checked against `{clause}`")
                }
            })
        })?;
        Ok(Invariant { clauses: self.clone(), model, decider, confirmed })
    }

    fn heading(&self, decider: &Decider) -> String {
        let query = self.goal.product().objective.name();
        let place = if let Scope::Input(_) = self.goal.0.scope { " at one input" } else { "" };
        format!(
            "These invariants meet the Horn clauses of an upper bound on `{query}`{place}. Decided by: {}.",
            decider.name()
        )
    }
}

/// A model that meets every one of some clauses.
#[derive(Clone, Debug)]
pub(crate) struct Invariant {
    clauses: Clauses,
    model: Model,
    decider: Decider,
    pub(super) confirmed: Confirmed,
}

impl Invariant {
    pub fn system(&self) -> &System {
        &self.clauses.system
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    /// A line for each case of the ranking that it supports.
    pub fn ranking(&self) -> Vec<String> {
        self.clauses.goal.1.describe(self.clauses.goal.product())
    }

    pub(super) fn decider(&self) -> &Decider {
        &self.decider
    }

    pub(super) fn meets(&self, goal: &Goal) -> bool {
        Arc::ptr_eq(&self.clauses.goal.0, &goal.0)
    }

    /// Its bound, if that is for every input of the question.
    pub(super) fn general_bound(&self, question: &Question) -> Option<&Formula> {
        let Statement { assume, at_most, scope, .. } = &*self.clauses.goal.0;
        (matches!(scope, Scope::EveryInput) && *assume == question.assume).then_some(at_most)
    }

    /// Its bound where that is a number, and the claim if its bound is the claimed one.
    pub fn bound(&self, question: &Question) -> Proved {
        let mut facts = Vec::new();
        let goal = &*self.clauses.goal.0;
        if let (Scope::Input(inputs), Formula::Number(bound)) = (&goal.scope, &goal.at_most) {
            facts.push(Fact::one_sided(inputs.clone(), Side::AtMost, bound.clone()));
        }
        if let Some(bound) = self.general_bound(question) {
            if let Formula::Number(bound) = bound {
                facts.push(Fact::at_most(bound.clone()));
            }
            if question.at_most.as_ref() == Some(bound) {
                facts.push(Fact::Claim(Side::AtMost));
            }
        }
        self.proved(facts, &self.confirmed, question)
    }

    /// Its bound as a formula, which `text` spells.
    pub fn formula(&self, question: &Question, text: String) -> Option<Proved> {
        self.general_bound(question)?;
        let fact = Fact::Formula { side: Side::AtMost, text, is_tight: false };
        Some(self.proved(vec![fact], &self.confirmed, question))
    }

    /// That the value is at most a number, if its bound is at every input.
    pub fn ceiling(
        &self,
        question: &Question,
        ceiling: Rational,
        budget: &Budget,
    ) -> Result<Option<Proved>, SolverError> {
        let name = format!("the bound is at most {ceiling}");
        let confirmed = self.within(&number(ceiling.clone()), &name, question, budget)?;
        Ok(confirmed.map(|it| self.proved(vec![Fact::at_most(ceiling)], &it, question)))
    }

    /// The claim's `at-most`, if its bound is within that at every input.
    pub fn claim(
        &self,
        question: &Question,
        budget: &Budget,
    ) -> Result<Option<Proved>, SolverError> {
        let Some(claim) = &question.at_most else { return Ok(None) };
        let confirmed = self.within(claim, "the bound is within the claim", question, budget)?;
        Ok(confirmed.map(|it| self.proved(vec![Fact::Claim(Side::AtMost)], &it, question)))
    }

    fn within(
        &self,
        limit: &Formula,
        name: &str,
        question: &Question,
        budget: &Budget,
    ) -> Result<Option<Confirmed>, SolverError> {
        let Some(bound) = self.general_bound(question) else { return Ok(None) };
        let more = confirm_order(name, [bound, limit], question, budget)?;
        Ok(more.map(|more| self.confirmed.clone().and(&more)))
    }

    fn proved(&self, facts: Vec<Fact>, confirmed: &Confirmed, question: &Question) -> Proved {
        Proved::new(self.decider.clone(), facts)
            .certified(Side::AtMost, question.wants_certificate.then_some(confirmed))
    }
}
