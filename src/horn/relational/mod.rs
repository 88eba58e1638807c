//! Clauses for `exists`, `asserts` and `max-reward`, by refinement type inference on the CPS term.
//!
//! A recursive function gets a predicate on its calls and one on its results; the others are
//! inlined. A recursive value in a predicate's scope gets a refinement type of its own. The best
//! run is a finite one, so these least relations need no admissibility.
//!
//! - [`start`], [`execute`] and [`calls`] follow the symbolic executor along each [`path`].
//!   [`join`] merges paths, and [`reward`] counts along them.
//! - [`ports`] are the predicates that values pass through; [`refine`] and [`possible`] make those
//!   on recursive values.
//! - An attempt starts over when [`widen`] or [`measures`] changes one of its [`decisions`].

mod calls;
mod decisions;
mod execute;
mod join;
mod measures;
mod path;
mod ports;
mod possible;
mod precision;
mod refine;
mod reward;
mod start;
#[cfg(test)]
mod tests;
mod widen;

use index_vec::IndexVec;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::clause::{Clause, Predicate, PredicateId, System};
use super::simplify::simplify;
use crate::base::budget::{Budget, Exhausted, GaveUp};
use crate::base::formula::Formula;
use crate::cps::Cps;
use crate::logic::names::Names;
use crate::logic::term::Variable;
use crate::symbolic::node::Slot;
use crate::symbolic::value::TemplateId;
use crate::symbolic::{Domain, GroupId};
use decisions::Decisions;
use ports::{Family, FamilyId, Port, PortId};
pub(crate) use precision::{Measures, PRECISIONS, Precision};

/// The claim that the value is at most `at_most`, at every input that meets `assume`.
#[derive(Clone, Copy)]
pub(crate) struct Claim<'a> {
    pub assume: &'a Formula,
    pub at_most: &'a Formula,
}

/// Clauses whose every model proves the claim.
#[derive(Clone, Debug)]
pub(crate) struct Encoding {
    pub system: System,
    /// Nothing was abstracted, so the clauses have no model only if the claim fails.
    pub exact: bool,
}

/// Why an attempt ends early.
enum Halt {
    /// It has changed a decision on which its predicates rest.
    Restart,
    TooLarge,
    Stop(GaveUp),
}

impl From<Exhausted> for Halt {
    fn from(reason: Exhausted) -> Self {
        Self::Stop(reason.into())
    }
}

const TOO_LARGE: &str = "the program is too large for Horn clauses";

pub(crate) fn encode(
    cps: &Cps<'_>,
    claim: Claim<'_>,
    precision: Precision,
    budget: &Budget,
) -> Result<Encoding, GaveUp> {
    assert!(!cps.product.objective.averages(), "relations cannot add up the runs");
    let mut decisions = Decisions::new(cps, precision);
    let plain = Domain::new(cps);
    loop {
        let domain = decisions.domain(&plain);
        let mut generator = Generator::new(&domain, &mut decisions, budget);
        match generator.generate(claim) {
            Ok(Encoding { system, exact }) => {
                let system = simplify(system, budget)?;
                return Ok(Encoding { system, exact });
            }
            Err(Halt::Restart) => {}
            Err(Halt::TooLarge) => return Err(GaveUp::Unable(TOO_LARGE.to_owned())),
            Err(Halt::Stop(reason)) => return Err(reason),
        }
    }
}

/// A body that is run on its own, and again whenever a family that it has read grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Task {
    Start,
    Body(PortId),
}

/// One attempt at the clauses, under fixed decisions.
struct Generator<'a> {
    domain: &'a Domain<'a>,
    decisions: &'a mut Decisions,
    budget: &'a Budget,
    names: Names,
    /// The first parameters of every predicate. They are the same variables in every clause.
    ghosts: Vec<Variable>,
    predicates: IndexVec<PredicateId, Predicate>,
    families: IndexVec<FamilyId, Family>,
    ports: IndexVec<PortId, Port>,
    templates: IndexVec<TemplateId, refine::Template>,
    instances: calls::Instances,
    /// For a group with folds, the predicate on the measures that a value can have.
    possible: FxHashMap<GroupId, PredicateId>,
    /// The variables that stand for a scalar of an unfolded node.
    elements: FxHashMap<Variable, Slot>,
    clauses: IndexMap<Task, Vec<Clause>>,
    pending: IndexSet<Task>,
    running: calls::Activation,
    steps: usize,
    /// Whether some recursive value was cut down to its measures.
    abstracted: bool,
    /// Whether a decision has changed, so that another attempt gives better clauses.
    stale: bool,
}

impl<'a> Generator<'a> {
    fn new(domain: &'a Domain<'a>, decisions: &'a mut Decisions, budget: &'a Budget) -> Self {
        Self {
            domain,
            decisions,
            budget,
            names: Names::default(),
            ghosts: Vec::new(),
            predicates: IndexVec::new(),
            families: IndexVec::new(),
            ports: IndexVec::new(),
            templates: IndexVec::new(),
            instances: calls::Instances::default(),
            possible: FxHashMap::default(),
            elements: FxHashMap::default(),
            clauses: IndexMap::new(),
            pending: IndexSet::from([Task::Start]),
            running: calls::Activation::of(Task::Start),
            steps: 0,
            abstracted: false,
            stale: false,
        }
    }

    fn generate(&mut self, claim: Claim<'_>) -> Result<Encoding, Halt> {
        let inputs = self.declare_inputs()?;
        let mut clauses = self.declare_possible_measures();
        while let Some(task) = self.pending.pop() {
            self.running = calls::Activation::of(task);
            self.clauses.insert(task, Vec::new());
            match task {
                Task::Start => self.run_start(&inputs, claim)?,
                Task::Body(port) => self.run_body(port)?,
            }
        }
        clauses.extend(std::mem::take(&mut self.clauses).into_values().flatten());
        if self.stale || self.choose_measures(&clauses) || self.choose_residues(&clauses) {
            return Err(Halt::Restart);
        }
        let predicates = std::mem::take(&mut self.predicates);
        let system = System { predicates, clauses };
        Ok(Encoding { system, exact: !self.abstracted })
    }

    /// Its name and its parameters' names are made distinct later.
    fn declare(&mut self, name: String, parameters: Vec<Variable>) -> PredicateId {
        self.predicates.push(Predicate { name: name.into(), parameters, answers: 0 })
    }
}
