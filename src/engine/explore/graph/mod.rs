//! The graph of configurations, grown a step at a time.
//!
//! Each call that is not a tail call is explored once, in a *context* of its own, up to its
//! *exits*: one for each result, and one for acceptance inside it. A caller goes on from each exit.
//! An edge says that `target` is reached from `source`, by way of the exit `via` of a call made
//! there. So with one unknown for each node, the expected number of visits in one call,
//!
//! ```text
//! x[target] = the sum over its edges of  label * x[source] * x[via]
//! ```
//!
//! Invariant: some run reaches each node, so no unknown is 0.

mod agenda;
mod choice;
pub(super) mod equations;
mod expand;
pub(super) mod label;
pub(super) mod store;
mod tables;

use std::collections::VecDeque;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::landmarks::Landmarks;
use super::machine::code::Routine;
use super::machine::word::Word;
use super::machine::{Calls, Machine};
use super::table::IdTable;
use crate::base::budget::{Budget, Exhausted};
use crate::base::value::Value;
use crate::calculus::term::{FunctionId, Program, Type};
use crate::product::Product;
use agenda::{Agenda, Order, Task};
use label::{LabelId, Labels, PLAIN};
use store::{ContextId, Key, NodeId, Point, Store};
use tables::Tables;

/// The node whose value is 1: the source of an entry's edge, and the `via` where there is no call.
pub(super) const UNIT: NodeId = 0;

/// The work between two looks at the budget, and between two changes of order.
const SLICE_WORK: u64 = 50_000;

/// After so many slices, a sweep gives one in each period to the likeliest configurations. Doing
/// that from the start would scatter the sweep's front, which should fit in the cache.
const PURE_SWEEP: u64 = 60_000;
const SWEEPING_PERIOD: u64 = 16;

/// What an edge costs beside the machine's instructions.
const EDGE_WORK: u64 = 20;

/// The size at which ids could run out.
const GREATEST_BYTES: usize = 24 << 30;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Edge {
    pub source: NodeId,
    pub via: NodeId,
    pub label: LabelId,
}

/// One call: a function and its arguments.
pub(super) struct Context {
    pub function: FunctionId,
    pub entry: NodeId,
    pub exits: SmallVec<[NodeId; 4]>,
    pub accept: Option<NodeId>,
    /// Whether the whole run starts here.
    is_root: bool,
    nodes: IdTable,
    /// The callers that have gone on from every exit so far.
    idle: SmallVec<[u32; 4]>,
}

/// A node that waits for a call.
#[derive(Clone, Copy)]
pub(super) struct Caller {
    pub node: NodeId,
    pub callee: ContextId,
    /// From how many of the callee's exits it has gone on.
    pub done: u32,
    /// For each `Order`, whether the agenda holds it.
    is_listed: [bool; 2],
    is_idle: bool,
}

/// How much the graph shows of what it could skip.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    Fast,
    /// No call is replaced by a table of its results.
    Whole,
    /// Labels list the choices even where those are weighed.
    WithChoices,
    /// Every call has a node, also of a small function or of one without effects.
    WithCalls,
}

pub(super) struct Graph<'a> {
    pub machine: Machine<'a>,
    pub store: Store,
    pub labels: Labels,
    /// Each edge after its target.
    pub edges: Vec<(NodeId, Edge)>,
    pub contexts: Vec<Context>,
    pub callers: Vec<Caller>,
    pub landmarks: Landmarks,
    /// How many roots have an accepted run.
    pub accepted_roots: usize,

    /// Added to the cost of each step, so that an endless run at one input leaves room for others.
    pub step_cost: f32,
    /// Whether to go breadth first. That is kind to the cache, and as good as any
    /// order where the whole of a finite space has to be seen.
    pub is_sweeping: bool,
    /// Memory that the graph's owner holds for it.
    pub outside_bytes: usize,
    is_weighed: bool,
    lists_choices: bool,
    context_table: IdTable,
    /// For each function, its contexts so far and the most exits that one of them has.
    usage: IndexVec<FunctionId, (u32, u32)>,
    /// In how many contexts a configuration was expanded, by its hash. This only guides.
    copies: FxHashMap<u32, u32>,
    agenda: Agenda,
    tables: Tables,
    key: Key,
    /// The values of the node that is being expanded.
    current: Vec<Word>,
    /// How many times over the last edge has been found in a row.
    repeats: i64,
    edge_work: u64,
    random: fastrand::Rng,
}

pub(super) fn parameter_types(program: &Program, function: FunctionId) -> Vec<Type> {
    let function = &program.functions[function];
    function.parameters.iter().map(|&name| function.variables[name].ty.clone()).collect()
}

impl<'a> Graph<'a> {
    pub fn new(product: &'a Product, style: Style) -> Self {
        let is_weighed = product.query.is_sum();
        let machine = Machine::new(
            product,
            if style == Style::WithCalls { Calls::Shown } else { Calls::Hidden },
        );
        let gets_table =
            |routine: &Routine| is_weighed && style == Style::Fast && routine.traits.has_effects;
        Self {
            tables: Tables::new(machine.code.routines.iter().map(gets_table).collect()),
            machine,
            store: Store::new(),
            labels: Labels::new(is_weighed),
            edges: Vec::new(),
            contexts: Vec::new(),
            callers: Vec::new(),
            landmarks: if is_weighed {
                Landmarks::default()
            } else {
                Landmarks::of(&product.program, &[])
            },
            accepted_roots: 0,

            step_cost: 0.0,
            is_sweeping: false,
            outside_bytes: 0,
            is_weighed,
            lists_choices: style == Style::WithChoices || !is_weighed,
            context_table: IdTable::default(),
            usage: product.program.functions.iter().map(|_| (0, 0)).collect(),
            copies: FxHashMap::default(),
            agenda: Agenda::default(),
            key: Key::default(),
            current: Vec::new(),
            repeats: 0,
            edge_work: 0,
            random: fastrand::Rng::with_seed(0),
        }
    }

    pub fn product(&self) -> &'a Product {
        self.machine.product
    }

    /// The context of a call from outside; `None` if the program has no such arguments.
    pub fn add_root(
        &mut self,
        function: FunctionId,
        arguments: &[Value],
        cost: f32,
    ) -> Option<ContextId> {
        let (types, mut words) = (parameter_types(&self.product().program, function), Vec::new());
        self.machine.heap.encode_all(
            &self.machine.product.program,
            &types,
            arguments,
            &mut words,
        )?;
        self.key.set(Point::Entry(function), &words);
        self.edge_work += EDGE_WORK;
        let context = self.context_of_key(function, cost);
        self.contexts[context as usize].is_root = true;
        Some(context)
    }

    /// Expands until the work done in all reaches `work`. It is false if nothing is left to expand.
    pub fn explore(&mut self, work: u64, budget: &Budget) -> Result<bool, Exhausted> {
        while self.work() < work {
            self.check(budget)?;
            let slice = self.work() / SLICE_WORK;
            let end = work.min((slice + 1) * SLICE_WORK);
            let is_open = match slice % 4 {
                _ if self.is_sweeping
                    && !(slice > PURE_SWEEP && slice.is_multiple_of(SWEEPING_PERIOD)) =>
                {
                    self.work_in(Order::Oldest, end)
                }
                1 => self.work_in(Order::Oldest, end),
                3 if !self.is_weighed => self.dive(end),
                _ => self.work_in(Order::Cheapest, end),
            };
            if !is_open {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// About how many tasks are left.
    pub fn waiting(&self) -> usize {
        self.agenda.count_by_age()
    }

    /// Whether about half the graph is frontier, as where it branches and never meets again.
    pub fn is_bushy(&self) -> bool {
        self.waiting() * 20 > self.store.nodes.len() * 9
    }

    /// A measure of the time spent that is the same on every computer.
    #[inline]
    pub fn work(&self) -> u64 {
        self.machine.work() + self.edge_work
    }

    /// The memory that the graph takes, with what solving it will take.
    pub fn bytes(&self) -> usize {
        const NODE_OVERHEAD: usize = 26 + 8 + 28;
        let reward = if self.product().query.counts_reward() { 16 } else { 0 };
        self.machine.bytes()
            + self.store.bytes()
            + self.store.nodes.len() * (NODE_OVERHEAD + reward)
            + self.labels.bytes()
            + self.tables.bytes()
            + self.edges.len() * (size_of::<(NodeId, Edge)>() + size_of::<Edge>())
            + self.contexts.len() * (size_of::<Context>() + 96)
            + self.callers.len() * (size_of::<Caller>() + 48)
            + self.copies.len() * 24
            + self.outside_bytes
    }

    fn work_in(&mut self, order: Order, end: u64) -> bool {
        while self.work() < end {
            let Some(task) = self.agenda.pop(order) else { return false };
            if let Task::Resume(caller) = task {
                self.callers[caller as usize].is_listed[order as usize] = false;
            }
            self.perform(task);
        }
        true
    }

    /// Follows random new configurations, which finds long witnesses in spaces that branch widely.
    fn dive(&mut self, end: u64) -> bool {
        let mut fresh = Vec::new();
        while self.work() < end {
            let task = match self.random.choice(&fresh) {
                Some(&task) => task,
                None => match self.agenda.pop(Order::Oldest) {
                    Some(task) => task,
                    None => return false,
                },
            };
            if let (Task::Resume(caller), true) = (task, fresh.is_empty()) {
                self.callers[caller as usize].is_listed[Order::Oldest as usize] = false;
            }
            let listed = self.agenda.count_by_age();
            self.perform(task);
            fresh.clear();
            fresh.extend(self.agenda.by_age_from(listed));
        }
        true
    }

    /// Does the tasks at the nodes that are `wanted`, new ones too, until there is none or the work
    /// done in all reaches `work`. It is false if there was none.
    pub fn explore_only(
        &mut self,
        work: u64,
        budget: &Budget,
        mut wanted: impl FnMut(&Self, NodeId) -> bool,
    ) -> Result<bool, Exhausted> {
        let waits = |&(_, caller): &(u32, &Caller)| {
            (caller.done as usize) < self.contexts[caller.callee as usize].exits.len()
        };
        let pending =
            (0..self.store.next_id()).filter(|&node| self.store.nodes[node as usize].is_pending);
        let waiting = (0..).zip(&self.callers).filter(waits).map(|(index, _)| Task::Resume(index));
        let mut tasks: VecDeque<Task> = pending.map(Task::Expand).chain(waiting).collect();
        let before = self.edges.len();
        while let Some(task) = tasks.pop_front().filter(|_| self.work() < work) {
            let node = match task {
                Task::Expand(node) => node,
                Task::Resume(caller) => self.callers[caller as usize].node,
            };
            if wanted(self, node) {
                self.check(budget)?;
                let listed = self.agenda.count_by_age();
                self.perform(task);
                tasks.extend(self.agenda.by_age_from(listed));
            }
        }
        Ok(self.edges.len() > before)
    }

    fn check(&self, budget: &Budget) -> Result<(), Exhausted> {
        // A quarter of the cap is left to the other stages and engines.
        if self.bytes() > (budget.memory() / 4 * 3).min(GREATEST_BYTES) || self.store.is_full() {
            return Err(Exhausted::Memory);
        }
        budget.check()
    }

    /// The context of the call that is in `key`.
    fn context_of_key(&mut self, function: FunctionId, cost: f32) -> ContextId {
        let fresh = self.contexts.len() as ContextId;
        let is_key = |id: u32| self.store.has_key(self.contexts[id as usize].entry, &self.key);
        if let Some(known) = self.context_table.find_or_add(self.key.hash, fresh, is_key) {
            return known;
        }
        self.usage[function].0 += 1;
        self.contexts.push(Context {
            function,
            entry: self.store.next_id(),
            exits: SmallVec::new(),
            accept: None,
            is_root: false,
            nodes: IdTable::default(),
            idle: SmallVec::new(),
        });
        let (entry, _) = self.node_of_key(fresh, cost);
        self.schedule(entry);
        self.add_edge(entry, Edge { source: UNIT, via: UNIT, label: PLAIN });
        fresh
    }

    /// The context's node for what is in `key`, and whether it is new.
    #[inline]
    fn node_of_key(&mut self, context: ContextId, cost: f32) -> (NodeId, bool) {
        let fresh = self.store.next_id();
        let is_key = |node| self.store.has_key(node, &self.key);
        match self.contexts[context as usize].nodes.find_or_add(self.key.hash, fresh, is_key) {
            Some(known) => (known, false),
            None => {
                self.store.add(&self.key, context, cost);
                (fresh, true)
            }
        }
    }

    #[inline]
    fn schedule(&mut self, id: NodeId) {
        let node = &mut self.store.nodes[id as usize];
        node.is_pending = true;
        self.agenda.push(Order::Cheapest, Task::Expand(id), node.cost);
        self.agenda.push(Order::Oldest, Task::Expand(id), node.cost);
    }
}
