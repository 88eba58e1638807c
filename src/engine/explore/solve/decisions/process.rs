//! The graph as a decision process: states, the choices of each, and the steps of each choice.
//!
//! A state is a configuration together with the exit of its call that is aimed at, and its value
//! is the chance of taking that exit. The whole run aims only at acceptance. Calls without a
//! scheduler's choice have no states: a step gets their values from the forward equations.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, Exhausted};
use crate::engine::explore::collections::Rows;
use crate::engine::explore::graph::equations::Equations;
use crate::engine::explore::graph::label::{LabelId, PLAIN};
use crate::engine::explore::graph::store::{ContextId, NodeId, Point};
use crate::engine::explore::graph::{Edge, Graph, STEP_BYTES, UNIT};
use crate::engine::explore::solve::arithmetic::{Halt, Meter};
pub(crate) use crate::engine::explore::solve::bellman::end_components::EndComponents;
use crate::engine::explore::solve::bellman::end_components::end_components;

pub(crate) type State = u32;
pub(crate) type Choice = u32;

/// The states without choices: the exit that is aimed at, all other ends, and what is not explored.
pub(crate) const ACCEPTED: State = 0;
pub(crate) const REJECTED: State = 1;
pub(crate) const FRONTIER: State = 2;

/// The call that a step makes before it goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Via {
    Nothing,
    /// It ends at this unknown of the forward equations.
    Exit(NodeId),
    /// It starts in this state.
    State(State),
}

impl Via {
    pub fn state(self) -> Option<State> {
        if let Self::State(state) = self { Some(state) } else { None }
    }
}

/// Its probability is positive.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub target: State,
    pub label: LabelId,
    pub via: Via,
}

pub(crate) struct Process {
    /// A leading 0, and then where the choices of each state end.
    ends: Vec<Choice>,
    steps: Rows<Step>,
    /// For each state. Those of one node follow each other.
    nodes: Vec<NodeId>,
    /// For each context with states, the first state of its entry.
    entries: Vec<State>,
    is_closed: bool,
    /// The most exits of a call with states, other than the whole run. The frontier is one.
    pub most_exits: usize,
}

impl Process {
    /// The graph has to have a scheduler, or be flat.
    pub fn of(graph: &mut Graph<'_>, budget: &Budget) -> Result<Self, Exhausted> {
        let equations = graph.equations();
        let has_states = |call| graph.is_scheduled(call);
        Self::new(graph, &equations, has_states, budget).ok_or(Exhausted::Memory)
    }

    /// `None` if the calls have so many exits that their states would not fit in memory.
    pub(crate) fn new(
        graph: &Graph<'_>,
        equations: &Equations,
        has_states: impl Fn(ContextId) -> bool,
        budget: &Budget,
    ) -> Option<Self> {
        let has_states = (0..graph.contexts.len() as ContextId).map(has_states).collect();
        let layout = Layout::new(graph, equations, has_states)?;
        let ways = layout.ways();
        let aims = |node: NodeId| layout.aims(graph.store.nodes[node as usize].context);
        let copies = |&node: &NodeId| aims(node).saturating_sub(1) * (1 + ways.row(node).len());
        if layout.nodes.iter().map(copies).sum::<usize>() * STEP_BYTES > graph.spare_bytes(budget) {
            return None;
        }
        let mut process = Self {
            ends: vec![0; FRONTIER as usize + 2],
            steps: Rows::default(),
            nodes: vec![UNIT; FRONTIER as usize + 1],
            entries: graph.contexts.iter().map(|it| layout.places[it.entry as usize]).collect(),
            is_closed: equations.is_closed(),
            most_exits: layout.most_exits(),
        };
        for &node in &layout.nodes {
            for aim in 0..aims(node) as u32 {
                layout.add_choices(node, aim, ways.row(node), &mut process.steps);
                process.ends.push(process.steps.len() as Choice);
                process.nodes.push(node);
            }
        }
        Some(process)
    }

    /// How many states there are.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn count_choices(&self) -> usize {
        self.steps.len()
    }

    pub fn all_steps(&self) -> &[Step] {
        self.steps.items()
    }

    pub fn start(&self, root: ContextId) -> State {
        self.entries[root as usize]
    }

    /// There is just one where nothing is decided.
    #[inline]
    pub fn choices(&self, state: State) -> Range<Choice> {
        self.ends[state as usize]..self.ends[state as usize + 1]
    }

    /// Where no call is made, their probabilities add up to 1.
    #[inline]
    pub fn steps(&self, choice: Choice) -> &[Step] {
        self.steps.row(choice)
    }

    #[inline]
    pub fn node(&self, state: State) -> Option<NodeId> {
        Some(self.nodes[state as usize]).filter(|&node| node != UNIT)
    }

    /// Which exit of its call a state aims at, by its position among them. The frontier comes last.
    pub fn aim(&self, state: State) -> usize {
        let before = &self.nodes[..state as usize];
        before.len() - before.partition_point(|&node| node < self.nodes[state as usize])
    }

    /// Whether no run reaches the frontier.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Has `change` edit the steps of each choice, given its node.
    pub fn change_steps(&mut self, mut change: impl FnMut(NodeId, &mut Vec<Step>)) {
        let (mut changed, mut steps) = (Rows::default(), Vec::new());
        for (state, &node) in (0..).zip(&self.nodes) {
            for choice in self.choices(state) {
                steps.extend(self.steps(choice));
                change(node, &mut steps);
                steps.drain(..).for_each(|step| changed.push(step));
                changed.end_row();
            }
        }
        self.is_closed = changed.items().iter().all(|step| step.target != FRONTIER);
        self.steps = changed;
    }

    /// The maximal end components of the choices that are kept. Their calls have to return surely.
    pub fn end_components(
        &self,
        keep: impl Fn(Choice) -> bool,
        budget: &Budget,
    ) -> Result<EndComponents, Exhausted> {
        let kept = (0..self.steps.len() as Choice).map(keep).collect();
        let targets = |choice| self.steps(choice).iter().map(|step| step.target);
        let meter = Meter::new(budget, u64::MAX, usize::MAX);
        end_components(&self.ends, targets, kept, &meter).map_err(|halt| match halt {
            Halt::Exhausted(reason) => reason,
            Halt::TooCostly => Exhausted::Memory,
        })
    }
}

/// An edge, as its source sees it.
#[derive(Clone, Copy, Default)]
struct Way {
    target: NodeId,
    via: NodeId,
    label: LabelId,
    begins_choice: bool,
}

/// Which nodes get states, and their numbers.
struct Layout<'a> {
    graph: &'a Graph<'a>,
    equations: &'a Equations,
    /// For each context.
    has_states: Vec<bool>,
    /// For each node that waits for a call with states, that call.
    callees: FxHashMap<NodeId, ContextId>,
    /// The nodes with states.
    nodes: Vec<NodeId>,
    /// For each of those its first state, for an exit its position in its call, and else `REJECTED`.
    places: Vec<u32>,
}

impl<'a> Layout<'a> {
    fn new(graph: &'a Graph<'a>, equations: &'a Equations, has_states: Vec<bool>) -> Option<Self> {
        let places = vec![REJECTED; graph.store.nodes.len()];
        let calls = graph.callers.iter().filter(|caller| has_states[caller.callee as usize]);
        let callees = calls.map(|caller| (caller.node, caller.callee)).collect();
        let mut layout = Self { graph, equations, has_states, callees, nodes: Vec::new(), places };
        let mut next = FRONTIER + 1;
        for (node, stored) in (0..).zip(&graph.store.nodes).skip(1) {
            if layout.has_states[stored.context as usize]
                && !stored.is_exit
                && graph.store.point(node) != Point::Reject
            {
                layout.nodes.push(node);
                layout.places[node as usize] = next;
                next = next.checked_add(layout.aims(stored.context) as u32)?;
            }
        }
        for (position, &exit) in graph.contexts.iter().flat_map(|call| (0..).zip(&call.exits)) {
            layout.places[exit as usize] = position;
        }
        Some(layout)
    }

    /// How many states each node of a call has: one for each exit, and then one for the frontier.
    #[inline]
    fn aims(&self, call: ContextId) -> usize {
        let context = &self.graph.contexts[call as usize];
        let frontier = usize::from(self.equations.frontier[call as usize].is_some());
        if context.is_root { 1 } else { context.exits.len() + frontier }
    }

    fn most_exits(&self) -> usize {
        let calls =
            (0..self.has_states.len() as ContextId).filter(|&it| self.graph.is_scheduled(it));
        calls.map(|call| self.aims(call)).max().unwrap_or(0)
    }

    /// The ways out of each node with states, the frontier's last.
    fn ways(&self) -> Rows<Way> {
        let Self { graph, equations, .. } = self;
        let mut begins = vec![false; graph.edges.len()];
        for &first in &graph.alternatives {
            // A new call's entry may get its edge first.
            let is_own = |&index: &usize| graph.edges[index].1.source != UNIT;
            begins[(first as usize..).find(is_own).expect("an alternative has an edge")] = true;
        }
        let has_states = |&(source, _): &(NodeId, Way)| {
            source != UNIT && self.has_states[graph.store.nodes[source as usize].context as usize]
        };
        let way = |target, &Edge { source, via, label }, begins_choice| {
            (source, Way { target, via, label, begins_choice })
        };
        Rows::grouped(graph.store.nodes.len(), || {
            let edges = graph.edges.iter().zip(&begins);
            let explored = edges.map(|((target, edge), &begins)| way(*target, edge, begins));
            let unexplored = equations.frontier.iter().flatten().flat_map(|&exit| {
                equations.rows.row(exit).iter().map(move |edge| way(exit, edge, false))
            });
            explored.chain(unexplored).filter(has_states)
        })
    }

    fn add_choices(&self, node: NodeId, aim: u32, ways: &[Way], steps: &mut Rows<Step>) {
        let call = self.graph.store.nodes[node as usize].context;
        for (position, way) in ways.iter().enumerate() {
            if way.begins_choice && position > 0 {
                steps.end_row();
            }
            let (target, label) = (self.target(call, aim, way.target), way.label);
            if way.via == UNIT {
                steps.push(Step { target, label, via: Via::Nothing });
            } else {
                self.for_each_via(node, way.via, &mut |via| {
                    steps.push(Step { target, label, via })
                });
            }
        }
        // It waits for a call that never ends.
        if ways.is_empty() {
            steps.push(Step { target: REJECTED, label: PLAIN, via: Via::Nothing });
        }
        steps.end_row();
    }

    #[inline]
    fn target(&self, call: ContextId, aim: u32, target: NodeId) -> State {
        let context = &self.graph.contexts[call as usize];
        let aimed_at = |is_it: bool, end| if is_it { end } else { REJECTED };
        match (self.graph.store.nodes.get(target as usize), self.places.get(target as usize)) {
            (Some(node), _) if node.is_exit && context.is_root => {
                aimed_at(context.accept == Some(target), ACCEPTED)
            }
            (Some(node), Some(&position)) if node.is_exit => aimed_at(position == aim, ACCEPTED),
            (_, Some(&REJECTED)) => REJECTED,
            (_, Some(first)) => first + aim,
            (_, None) => aimed_at(context.is_root || aim as usize == context.exits.len(), FRONTIER),
        }
    }

    /// The ways in which the call at a node gets to an unknown of the forward equations.
    fn for_each_via(&self, node: NodeId, exit: NodeId, visit: &mut impl FnMut(Via)) {
        let Some(&callee) = self.callees.get(&node) else {
            return visit(Via::Exit(exit));
        };
        let context = &self.graph.contexts[callee as usize];
        let mut exits = vec![exit];
        while let Some(exit) = exits.pop() {
            let entry = self.places[context.entry as usize];
            match self.places.get(exit as usize) {
                Some(position) => visit(Via::State(entry + position)),
                None if self.equations.frontier[callee as usize] == Some(exit) => {
                    visit(Via::State(entry + context.exits.len() as u32));
                }
                // It is the sum of the exits that the caller has not gone on from.
                None => exits.extend(self.equations.rows.row(exit).iter().map(|edge| edge.source)),
            }
        }
    }
}
