//! States the invariant behind a bound, with the conditions that it has to meet on each transition.

use rustc_hash::FxHashMap;

use super::names::Names;
use super::ranking::ABOUT_RANKS;
use crate::base::budget::Budget;
use crate::base::number::{Extended, Rational};
use crate::engine::board::Side;
use crate::engine::explore::graph::store::{ContextId, NodeId};
use crate::engine::explore::graph::{Edge, UNIT};
use crate::engine::explore::solve::best_reward::Best;
use crate::engine::explore::solve::order::dependency_order;
use crate::engine::explore::solve::sums::Solution;
use crate::engine::explore::solve::sums::evidence::WholeSystem;
use crate::engine::explore::solve::system::Quadratic;
use crate::engine::explore::solve::valuation::{Valuation, Values};
use crate::kernel::certificate::{Certificate, Condition};
use crate::logic::term::{Definition, Term};

/// The most transitions of a graph that gets a certificate.
pub(super) const MOST_EDGES: usize = 300_000;

const ABOUT_GRAPH: &str = "\
The conditions are the transitions that running the program gave, with the automaton inside it.
Each call has configurations of its own, and its caller goes on from each of its results.";

const ABOUT_REACHED: &str = "\
reachedN says whether a run can get to configuration N. If the start is in that set, and every
transition stays in it, then it holds all that runs get to.";

const ABOUT_BEST: &str = "\
bestN bounds the reward with which a call gets to configuration N: no transition earns more than
it allows. Configurations that lead to no accepted run are left out.";

const ABOUT_SUMS: &str = "\
pN bounds the expected number of visits to configuration N in one call, and rN the reward earned
before them. Their true values are the least solution of equations x = F(x), one for each.
Configurations that lead to no accepted run are left out.";

const ABOUT_UPPER: &str =
    "F(x) <= x makes x an upper bound. What was not explored counts as accepted.";

const ABOUT_LOWER: &str = "\
x <= F(x) makes x a lower bound, given v > 0 with F'(x) v < v. That vector is vpN and vrN.";

const ABOUT_ENDLESS: &str = "\
A run is accepted here on getting to a configuration from which almost every run counts. Graph search
has found those, from the least priority of each bottom component, and no condition confirms them.";

/// What a certificate has to show about the whole run at one input.
pub(super) struct Goal {
    pub root: ContextId,
    /// The claim there. With none, the certificate shows the best bound that it can.
    pub limit: Option<Rational>,
}

/// `None` if the bound has no proof of this form, or that would be too long.
pub(super) fn conditions(
    valuation: &Valuation<'_>,
    side: Side,
    goals: &[Goal],
    budget: &Budget,
) -> Option<Certificate> {
    if valuation.equations.rows.items().len() > MOST_EDGES {
        return None;
    }
    let mut writer = Writer {
        valuation,
        names: Names::new(valuation.graph.product()),
        side,
        certificate: Certificate::default(),
    };
    let has_run = goals.iter().any(|goal| valuation.graph.accept(goal.root).is_some());
    let about = match &valuation.values {
        Values::Sums(solution) => writer.sums(&**solution, goals, budget)?,
        Values::Decided(_) if valuation.graph.counts_endless_runs() => return None,
        Values::Decided(_) => writer.decisions(goals, budget)?,
        _ if side == Side::AtLeast || !valuation.equations.is_closed() => return None,
        Values::Best { upper: Some(_), .. } if has_run => return None,
        Values::Best { lower: best, .. } if has_run => writer.best(best, goals)?,
        Values::Cycles(_) => {
            writer.ranks(budget)?;
            [writer.reached(goals)?, vec![ABOUT_RANKS]].concat()
        }
        _ => writer.reached(goals)?,
    };
    writer.certificate.comment.extend(
        [ABOUT_GRAPH].iter().chain(&about).flat_map(|text| text.lines()).map(str::to_owned),
    );
    Some(writer.certificate)
}

/// Each kind of proof adds its definitions and conditions, and gives the paragraphs that explain them.
pub(super) struct Writer<'a> {
    pub valuation: &'a Valuation<'a>,
    pub names: Names<'a>,
    pub side: Side,
    pub certificate: Certificate,
}

impl Writer<'_> {
    fn reached(&mut self, goals: &[Goal]) -> Option<Vec<&'static str>> {
        let (graph, rows) = (self.valuation.graph, &self.valuation.equations.rows);
        let mut reached = vec![Term::TRUE];
        reached
            .extend((1..rows.len()).map(|node| self.define(format!("reached{node}"), Term::TRUE)));
        for (node, edges) in (0..).zip(rows.iter()).skip(1) {
            let way = |edge: &Edge| {
                reached[edge.source as usize].clone().and(reached[edge.via as usize].clone())
            };
            let is_entered = Term::any(edges.iter().map(way));
            self.require(node, is_entered.implies(reached[node as usize].clone()));
        }
        for goal in goals {
            // With no transition to it, acceptance is a configuration that the set leaves out.
            let is_accepted = match graph.accept(goal.root) {
                Some(node) => reached[node as usize].clone(),
                None => self.define(format!("accepted{}", goal.root), Term::FALSE),
            };
            let worth = Term::ite(is_accepted, Term::real(1), Term::real(0));
            self.conclude(goal, worth, self.valuation.value(goal.root).upper.finite()?)?;
        }
        Some(vec![ABOUT_REACHED])
    }

    fn best(&mut self, best: &Best, goals: &[Goal]) -> Option<Vec<&'static str>> {
        let (graph, equations) = (self.valuation.graph, self.valuation.equations);
        let accept = |goal: &Goal| graph.accept(goal.root);
        let order =
            dependency_order(equations, &goals.iter().filter_map(accept).collect::<Vec<_>>());
        let nodes = || order.items().iter().copied().filter(|&node| node != UNIT);
        let mut bounds = vec![Term::real(0); equations.rows.len()];
        for node in nodes() {
            bounds[node as usize] =
                self.define(format!("best{node}"), Term::real(best.value(node)?.finite()?.clone()));
        }
        let bound = |node: NodeId| bounds[node as usize].clone();
        for node in nodes() {
            let holds = |edge: &Edge| {
                let reward = Term::real(best.reward(edge).clone());
                Term::sum([bound(edge.source), bound(edge.via), reward]).at_most(bound(node))
            };
            self.require(node, Term::all(equations.rows.row(node).iter().map(holds)));
        }
        for goal in goals {
            let worth = bound(accept(goal).unwrap_or(UNIT));
            self.conclude(goal, worth, self.valuation.value(goal.root).upper.finite()?)?;
        }
        Some(vec![ABOUT_BEST])
    }

    fn sums(
        &mut self,
        solution: &dyn Solution,
        goals: &[Goal],
        budget: &Budget,
    ) -> Option<Vec<&'static str>> {
        let (Valuation { graph, equations, .. }, side) = (self.valuation, self.side);
        let exits = |goal: &Goal| {
            let frontier = equations.frontier[goal.root as usize].filter(|_| side == Side::AtMost);
            equations.accepted[goal.root as usize].into_iter().chain(frontier)
        };
        let all_exits: Vec<_> = goals.iter().flat_map(exits).collect();
        if all_exits.is_empty() && side == Side::AtMost && !graph.counts_endless_runs() {
            return self.reached(goals);
        }
        let system = WholeSystem::new(graph, equations, &all_exits, budget)?;
        // A remainder is no polynomial, and without a configuration graph search has done it all.
        let has_remainder = system.nodes.iter().any(|node| equations.remainders.contains(node));
        let is_bare = system.nodes.iter().all(|&node| node as usize >= graph.store.nodes.len());
        if has_remainder || (is_bare && graph.counts_endless_runs()) {
            return None;
        }
        let (point, unknowns) = match side {
            Side::AtMost => self.upper_vector(&system, solution)?,
            Side::AtLeast => self.lower_vector(&system, solution)?,
        };
        // The query's own unknowns come last: the rewards if they count, and else the probabilities.
        let rows: FxHashMap<_, _> =
            system.nodes.iter().copied().zip(point.len() - system.nodes.len()..).collect();
        for goal in goals {
            let total = exits(goal)
                .try_fold(Rational::ZERO, |sum, exit| Some(sum + point[rows[&exit]].finite()?))?;
            let terms = exits(goal).map(|exit| unknowns[rows[&exit]].clone());
            self.conclude(goal, Term::sum(terms.chain([Term::real(0)])), &total)?;
        }
        let mut about =
            vec![ABOUT_SUMS, if side == Side::AtMost { ABOUT_UPPER } else { ABOUT_LOWER }];
        about.extend(graph.counts_endless_runs().then_some(ABOUT_ENDLESS));
        Some(about)
    }

    /// Requires `0 <= x` and `F(x) <= x`. It gives the values of `x`, and the terms that name them.
    fn upper_vector(
        &mut self,
        system: &WholeSystem,
        solution: &dyn Solution,
    ) -> Option<(Vec<Extended>, Vec<Term>)> {
        let point = system.above(solution)?;
        let unknowns = self.define_vector(system, "", &point)?;
        for (row, unknown) in unknowns.iter().enumerate() {
            let is_above = image(system, row, &unknowns)?.at_most(unknown.clone());
            self.require(system.node(row), Term::real(0).at_most(unknown.clone()).and(is_above));
        }
        Some((point, unknowns))
    }

    /// The same for `0 <= x <= F(x)`, `0 < v` and `F'(x) v < v`.
    fn lower_vector(
        &mut self,
        system: &WholeSystem,
        solution: &dyn Solution,
    ) -> Option<(Vec<Extended>, Vec<Term>)> {
        let (point, direction) = system.below(solution)?;
        let unknowns = self.define_vector(system, "", &point)?;
        let moves = self.define_vector(system, "v", &direction)?;
        for (row, unknown) in unknowns.iter().enumerate() {
            let conditions = [
                Term::real(0).at_most(unknown.clone()),
                unknown.clone().at_most(image(system, row, &unknowns)?),
                Term::real(0).less(moves[row].clone()),
                slope(system, row, &unknowns, &moves)?.less(moves[row].clone()),
            ];
            self.require(system.node(row), Term::all(conditions));
        }
        Some((point, unknowns))
    }

    fn define_vector(
        &mut self,
        system: &WholeSystem,
        prefix: &str,
        vector: &[Extended],
    ) -> Option<Vec<Term>> {
        let names = ["p", "r"].into_iter().flat_map(|letter| {
            system.nodes.iter().map(move |node| format!("{prefix}{letter}{node}"))
        });
        names.zip(vector).map(|(name, value)| Some(self.define(name, number(value)?))).collect()
    }

    pub fn define(&mut self, name: String, body: Term) -> Term {
        let sort = body.sort();
        self.certificate.definitions.push(Definition {
            name: name.as_str().into(),
            parameters: Vec::new(),
            body,
        });
        Term::named(name, sort, [])
    }

    pub fn require(&mut self, node: NodeId, formula: Term) {
        self.add_condition(format!("{node}: {}", self.place(node)), formula);
    }

    pub fn add_condition(&mut self, name: String, formula: Term) {
        self.certificate.conditions.push(Condition { name, formula });
    }

    pub fn place(&self, node: NodeId) -> String {
        let graph = self.valuation.graph;
        let Some(stored) = graph.store.nodes.get(node as usize) else {
            let counts = self.valuation.equations.accepted.contains(&Some(node));
            return if counts {
                "runs that count"
            } else {
                "runs that get to what was not explored"
            }
            .to_owned();
        };
        let call = self.names.context(graph, stored.context);
        if graph.context_of(node).entry == node {
            format!("the start of the call {call}")
        } else {
            format!("{}, in the call {call}", self.names.node(graph, node))
        }
    }

    /// Adds the claim about a term whose value is `proved`; `None` if that does not meet it.
    pub fn conclude(&mut self, goal: &Goal, worth: Term, proved: &Rational) -> Option<()> {
        let limit = goal.limit.as_ref().unwrap_or(proved);
        let (is_met, formula) = match self.side {
            Side::AtMost => (proved <= limit, worth.at_most(Term::real(limit.clone()))),
            Side::AtLeast => (proved >= limit, worth.at_least(Term::real(limit.clone()))),
        };
        let (graph, sign) = (self.valuation.graph, self.side.sign());
        let (objective, call) =
            (graph.product().objective.name(), self.names.context(graph, goal.root));
        let name = format!("{objective} {sign} {limit} for {call}");
        self.certificate.comment.push(format!("A proof that {name}."));
        self.certificate.conditions.push(Condition { name, formula });
        is_met.then_some(())
    }
}

pub(super) fn number(value: &Extended) -> Option<Term> {
    value.finite().cloned().map(Term::real)
}

/// One row of `F(x)`.
fn image(system: &WholeSystem, row: usize, point: &[Term]) -> Option<Term> {
    let at = |index: &u32| point[*index as usize].clone();
    let mut terms = vec![number(&system.polynomials.constants[row])?];
    for (column, coefficient) in system.polynomials.linear.row(row as u32) {
        terms.push(number(coefficient)? * at(column));
    }
    for Quadratic { first, second, coefficient } in system.polynomials.quadratic.row(row as u32) {
        terms.push(number(coefficient)? * at(first) * at(second));
    }
    Some(Term::sum(terms))
}

/// One row of `F'(x) v`.
fn slope(system: &WholeSystem, row: usize, point: &[Term], direction: &[Term]) -> Option<Term> {
    let at = |index: &u32| point[*index as usize].clone();
    let along = |index: &u32| direction[*index as usize].clone();
    let mut terms = vec![Term::real(0)];
    for (column, coefficient) in system.polynomials.linear.row(row as u32) {
        terms.push(number(coefficient)? * along(column));
    }
    for Quadratic { first, second, coefficient } in system.polynomials.quadratic.row(row as u32) {
        terms.push(number(coefficient)? * (at(first) * along(second) + along(first) * at(second)));
    }
    Some(Term::sum(terms))
}
