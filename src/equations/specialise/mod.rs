//! Makes a node for each shape in which a recursive function is called.
//!
//! The continuation is part of the shape, so that loops within loops stay linear. Where the stack
//! would grow without bound, the function is summarised instead: its calls return, with an outcome
//! for each shape of their result.
//!
//! [`execute`] runs the body of a node from its [`start`] or its arguments, through [`choices`], to
//! the next [`calls`], whose shapes it may have to [`widen`]. Along a [`path`] it has to [`evaluate`]
//! terms to polynomials, and to [`invent`] what it cannot know. Some measures weigh [`visits`].

mod calls;
mod choices;
mod evaluate;
mod execute;
mod invent;
mod path;
mod start;
mod title;
mod visits;
mod widen;

use std::collections::BTreeSet;

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Detail;
use super::flow::{Flow, Graph, Node, NodeId, OutcomeId, Tuple};
use crate::algebra::names::Names;
use crate::base::budget::{Budget, GaveUp};
use crate::base::formula::Formula;
use crate::calculus::term::{FunctionId, Type, VariableId};
use crate::cps::Cps;
use crate::symbolic::Domain;
use crate::symbolic::execute::Control;
use crate::symbolic::returns::ReturnId;
use crate::symbolic::shape::Shape;
use evaluate::{Evaluator, Scope};
use execute::Frame;
use path::{Path, Pause};
use widen::Shaper;

/// The nodes that one shape for each place may come with, as a multiple of the limit on shapes.
const NODES_PER_SHAPE: usize = 40;

/// The steps of one pass.
const STEPS: usize = 300_000;

/// What is static in a call, and so picks its node.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    function: FunctionId,
    arguments: Vec<Shape>,
    /// Each waiting caller, with the variables that it still needs.
    stack: Vec<(ReturnId, Vec<(VariableId, Shape)>)>,
    /// The summary that a return from the whole stack ends.
    group: Option<usize>,
}

struct Specialiser<'a> {
    domain: &'a Domain<'a>,
    evaluator: Evaluator<'a>,
    shaper: Shaper,
    budget: &'a Budget,
    node_limit: usize,
    /// Components of the call graph.
    summarised: BTreeSet<usize>,
    /// Summarised functions of one component and result type share their outcomes.
    groups: IndexSet<(usize, Type)>,
    /// Each shape of a result so far, with its group.
    outcomes: IndexSet<(usize, Shape)>,
    pass: Pass,
}

#[derive(Default)]
struct Pass {
    /// Those of all nodes but the start.
    keys: IndexSet<Key>,
    /// How many calls of its own component waited when a call was first made.
    depths: FxHashMap<(FunctionId, Vec<Shape>), usize>,
    /// That of the node that is being made.
    group: Option<usize>,
    steps: usize,
}

/// Makes passes until one finds no new outcome and has nothing to give up.
pub(super) fn specialise(
    cps: &Cps,
    assume: &Formula,
    detail: Detail,
    budget: &Budget,
) -> Result<Graph, GaveUp> {
    let mut domain = Domain::new(cps);
    domain.visits = visits::expected_calls(cps, &domain.returns);
    domain.measure_by_totals();
    if detail.folds {
        domain.add_folds(&[]);
        domain.bound_folds();
    }
    let (names, scope, period) = (Names::default(), Scope::default(), detail.residues.then_some(1));
    let mut specialiser = Specialiser {
        domain: &domain,
        evaluator: Evaluator { domain: &domain, names, scope, period },
        shaper: Shaper::new(detail.shapes),
        budget,
        node_limit: NODES_PER_SHAPE * detail.shapes,
        summarised: BTreeSet::new(),
        groups: IndexSet::new(),
        outcomes: IndexSet::new(),
        pass: Pass::default(),
    };
    loop {
        let known = specialiser.outcomes.len();
        let made = specialiser.pass(assume);
        let is_stale = specialiser.shaper.adopt_period(specialiser.evaluator.period);
        match made.and_then(|graph| if is_stale { Err(Pause::Restart) } else { Ok(graph) }) {
            Ok(graph) if specialiser.outcomes.len() == known => return Ok(graph),
            Ok(_) => {}
            Err(Pause::Stop(obstacle)) => return Err(obstacle),
            Err(_) => {
                specialiser.outcomes.clear();
                specialiser.shaper.forget_shapes();
            }
        }
    }
}

impl Specialiser<'_> {
    fn pass(&mut self, assume: &Formula) -> Result<Graph, Pause> {
        self.pass = Pass::default();
        self.evaluator.names = Names::default();
        let (start, inputs) = self.start(assume)?;
        let mut nodes: IndexVec<NodeId, Node> = index_vec::index_vec![start];
        while let Some(key) = self.pass.keys.get_index(nodes.len() - 1).cloned() {
            nodes.push(self.node(&key)?);
        }
        for (node, key) in nodes.iter_mut().skip(1).zip(&self.pass.keys) {
            node.parameters.name = self.title(key);
        }
        let outcomes = self.outcome_tuples()?;
        Ok(Graph { names: std::mem::take(&mut self.evaluator.names), inputs, nodes, outcomes })
    }

    fn outcome_tuples(&mut self) -> Result<IndexVec<OutcomeId, Tuple>, Pause> {
        let mut tuples = IndexVec::new();
        for (_, shape) in &self.outcomes {
            let name = title::static_parts(shape, self.domain.cps.product).join(", ");
            let mut tuple = Tuple { name, ..Tuple::default() };
            self.evaluator.scope = Scope::default();
            self.evaluator.on(&Path::default()).parameter(shape, "the result", &mut tuple)?;
            tuples.push(tuple);
        }
        Ok(tuples)
    }

    fn node(&mut self, key: &Key) -> Result<Node, Pause> {
        self.evaluator.scope = Scope::default();
        self.pass.group = key.group;
        let (domain, mut parameters) = (self.domain, Tuple::default());
        let mut fill = |function: FunctionId, variable: VariableId, shape: &Shape| {
            let name = &domain.cps.definitions[function].variables[variable].name;
            self.evaluator.on(&Path::default()).parameter(shape, name, &mut parameters)
        };
        let shaped = domain.program.functions[key.function].parameters.iter().zip(&key.arguments);
        let arguments = shaped.map(|(it, shape)| fill(key.function, *it, shape));
        let control =
            Control::enter(domain, key.function, &arguments.collect::<Result<Vec<_>, _>>()?);
        let mut stack = Vec::new();
        for (site, shapes) in &key.stack {
            let caller = domain.returns.get(*site).function;
            let saved = shapes.iter().map(|(it, shape)| Ok((*it, fill(caller, *it, shape)?)));
            stack.push(Frame { site: *site, saved: saved.collect::<Result<_, Pause>>()? });
        }
        let body = match Path::default().within(&parameters.facts) {
            Some(path) => self.run(control, &stack, &path)?,
            None => Flow::Bottom,
        };
        Ok(Node { function: key.function, parameters, body })
    }

    fn count_step(&mut self) -> Result<(), Pause> {
        self.pass.steps += 1;
        self.budget.check().map_err(|reason| Pause::Stop(reason.into()))?;
        if self.pass.steps > STEPS { Err(self.give_way(&[])) } else { Ok(()) }
    }
}
