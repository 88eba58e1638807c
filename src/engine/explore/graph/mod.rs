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
//!
//! `store` and `label` hold the nodes and the labels. `order` takes the next task from the `agenda`,
//! and `expand` performs it, with `choice` for choices and `tables` for calls that never loop.
//! Under a scheduler a configuration also has a `continuation`, and `endless` serves parity.
//! `equations` closes what there is so far into a system that can be solved.

mod agenda;
mod choice;
pub(super) mod continuation;
mod endless;
pub(super) mod equations;
mod expand;
pub(super) mod label;
mod order;
pub(super) mod store;
mod tables;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::collections::{IdTable, mix};
use super::inputs::boundaries::Boundaries;
use super::machine::code::Routine;
use super::machine::word::Word;
use super::machine::{Calls, Machine};
use crate::base::budget::Budget;
use crate::base::number::Rational;
use crate::base::value::Value;
use crate::calculus::term::{Access, FunctionId, Operator};
use crate::product::Product;
use agenda::{Agenda, Order, Task};
use continuation::{ContinuationId, Continuations, FRESH, Shortfall, Unfolding};
use label::{LabelId, Labels, PLAIN};
use store::{ContextId, Key, NodeId, Point, Store};
use tables::Tables;

/// The node whose value is 1: the source of an entry's edge, and the `via` where there is no call.
pub(super) const UNIT: NodeId = 0;

/// What an edge takes as a step of a decision process, with the systems and vectors that solve it.
pub(super) const STEP_BYTES: usize = 150;

/// What an edge costs beside the machine's instructions.
const EDGE_WORK: u64 = 20;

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
    /// In the order in which they were found, `accept` and `reject` among them.
    pub exits: SmallVec<[NodeId; 4]>,
    pub accept: Option<NodeId>,
    pub reject: Option<NodeId>,
    /// Whether the whole run starts here.
    pub is_root: bool,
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
    done: u32,
    /// For each `Order`, whether the agenda holds it.
    is_listed: [bool; 2],
    /// Whether the callee lists it as `idle`.
    is_idle: bool,
}

/// How one function has been called so far.
#[derive(Clone, Copy, Default)]
struct Usage {
    contexts: u32,
    /// The most exits that one of them has.
    most_exits: u32,
}

/// How much the graph shows of what it could skip.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// It skips all that it can.
    Fast,
    /// No call is replaced by a table of its results.
    Whole,
    /// Labels list the choices even where those are weighed.
    WithChoices,
    /// Every call has a node, also of a small function or of one without effects.
    WithCalls,
    /// Each choice of a scheduler has a node, and its labels list the outcome.
    WithDecisions,
    /// Every caller is part of the configuration, so a root's context is the only one that it needs.
    Flat,
}

pub(super) struct Graph<'a> {
    pub machine: Machine<'a>,
    pub store: Store,
    pub labels: Labels,
    /// Each edge after its target.
    pub edges: Vec<(NodeId, Edge)>,
    /// Where in `edges` those of each outcome of a scheduler's choice begin. The edges of one node
    /// follow each other, and that choice is the first thing that happens on them.
    pub alternatives: Vec<u32>,
    pub contexts: Vec<Context>,
    pub callers: Vec<Caller>,
    /// How many roots have an accepted run.
    pub accepted_roots: usize,
    /// Whether some run has been rejected, or has crashed.
    pub has_dropped_run: bool,
    /// Added to the cost of each step, so that an endless run at one input leaves room for others.
    pub step_cost: f32,
    /// Whether to go breadth first. That is kind to the cache, and as good as any
    /// order where the whole of a finite space has to be seen.
    pub is_sweeping: bool,
    /// Memory that the graph's owner holds for it.
    pub outside_bytes: usize,
    /// `None` unless the graph is flat, or for a scheduler.
    pub unfolding: Option<Unfolding>,
    pub shortfall: Shortfall,
    continuations: Continuations,
    style: Style,
    /// Whether the query adds up runs by their probabilities.
    is_weighed: bool,
    lists_choices: bool,
    /// Whether the program keeps cells in a heap.
    has_heap: bool,
    boundaries: Boundaries,
    context_table: IdTable,
    usage: IndexVec<FunctionId, Usage>,
    /// In how many contexts a configuration was expanded, by its hash. This only guides.
    copies: FxHashMap<u32, u32>,
    agenda: Agenda,
    tables: Tables,
    /// The configuration that is being looked up.
    key: Key,
    /// The values of the node that is being expanded.
    current: Vec<Word>,
    /// The values that a caller keeps, while its call is being looked up.
    kept: Vec<Word>,
    /// How many times over the last edge has been found in a row.
    repeats: i64,
    edge_work: u64,
    random: fastrand::Rng,
}

impl<'a> Graph<'a> {
    pub fn new(product: &'a Product, style: Style) -> Self {
        Self::unfolded(product, style, Unfolding::default())
    }

    /// The unfolding matters only under a scheduler.
    pub fn unfolded(product: &'a Product, style: Style, unfolding: Unfolding) -> Self {
        let has_scheduler = product.objective.scheduler.is_some();
        let is_weighed = product.objective.averages();
        let calls = if style == Style::WithCalls { Calls::Shown } else { Calls::Hidden };
        let machine = Machine::new(product, calls);
        // A table would be for one whole heap, where a context sees only its own part.
        let gets_table = |Routine { traits, .. }: &Routine| {
            // A table would also hide a scheduler's choice, and merge the rewards that it has to see.
            let is_watched = traits.decides || (traits.earns && unfolding.cap > 0.0);
            let may_skip = matches!(style, Style::Fast | Style::WithDecisions);
            is_weighed && may_skip && traits.has_effects && !traits.takes_heap && !is_watched
        };
        Self {
            tables: Tables::new(machine.code.routines.iter().map(gets_table).collect()),
            machine,
            store: Store::new(),
            labels: Labels::new(product.objective),
            edges: Vec::new(),
            alternatives: Vec::new(),
            contexts: Vec::new(),
            callers: Vec::new(),
            boundaries: if is_weighed && !has_scheduler {
                Boundaries::default()
            } else {
                Boundaries::of(&product.program, &[])
            },
            accepted_roots: 0,
            has_dropped_run: false,
            step_cost: 0.0,
            is_sweeping: false,
            outside_bytes: 0,
            unfolding: (has_scheduler || style == Style::Flat).then_some(unfolding),
            shortfall: Shortfall::default(),
            continuations: Continuations::new(),
            style,
            is_weighed,
            lists_choices: style == Style::WithChoices || !is_weighed,
            has_heap: product
                .program
                .uses_operator(|it| matches!(it, Operator::Access(Access::Fresh, _))),
            context_table: IdTable::default(),
            usage: product.program.functions.iter().map(|_| Usage::default()).collect(),
            copies: FxHashMap::default(),
            agenda: Agenda::default(),
            key: Key::default(),
            current: Vec::new(),
            kept: Vec::new(),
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
        let program = &self.product().program;
        let types = program.functions[function].parameter_types();
        let mut words = Vec::new();
        self.machine.heap.encode_all(program, &types, arguments, &mut words)?;
        self.key.set(Point::Entry(function), &words);
        self.count_input();
        let context = self.context_of_key(function, cost);
        self.contexts[context as usize].is_root = true;
        Some(context)
    }

    /// Counts the work of trying an input, so that a round ends even if none adds a node.
    pub fn count_input(&mut self) {
        self.edge_work += EDGE_WORK;
    }

    /// The exit by which a call is accepted, if a run to it has been found.
    pub fn accept(&self, call: ContextId) -> Option<NodeId> {
        self.contexts[call as usize].accept
    }

    /// The call that a node belongs to.
    #[inline]
    pub fn context_of(&self, node: NodeId) -> &Context {
        &self.contexts[self.store.nodes[node as usize].context as usize]
    }

    /// From how many of its callee's exits a caller has not gone on yet.
    pub fn unseen_exits(&self, caller: &Caller) -> usize {
        self.contexts[caller.callee as usize].exits.len() - caller.done as usize
    }

    /// The value that an exit returns; `None` if it is too large to write out.
    pub fn result(&self, exit: NodeId) -> Option<Value> {
        let (program, mut words) = (&self.product().program, Vec::new());
        let ty = &program.functions[self.context_of(exit).function].result;
        self.store.read(exit, &mut words);
        self.machine.heap.decode(program, std::slice::from_ref(ty), &words)?.pop()
    }

    /// A lower and an upper bound on a probability or a reward of a label.
    pub fn enclosure(&self, word: Word) -> [Rational; 2] {
        let (lower, upper) = self.machine.heap.numbers.enclosure(word);
        [lower.max(Rational::ZERO), upper]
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
        // Estimates of what the indexes, the agenda and a solver in floats take for each item.
        const PER_NODE: usize = 62;
        const PER_REWARD: usize = 16;
        const PER_CONTEXT: usize = 96;
        const PER_CALLER: usize = 48;
        const PER_COPY: usize = 24;
        let per_step = if self.unfolding.is_some() { STEP_BYTES } else { 0 };
        let reward = if self.product().objective.pays_reward() { PER_REWARD } else { 0 };
        self.machine.bytes()
            + self.store.bytes()
            + self.store.nodes.len() * (PER_NODE + reward)
            + self.labels.bytes()
            + self.tables.bytes()
            + self.edges.len() * (size_of::<(NodeId, Edge)>() + size_of::<Edge>() + per_step)
            + self.continuations.bytes()
            + self.contexts.len() * (size_of::<Context>() + PER_CONTEXT)
            + self.callers.len() * (size_of::<Caller>() + PER_CALLER)
            + self.copies.len() * PER_COPY
            + self.outside_bytes
    }

    /// The memory that a solver may take beyond that.
    pub fn spare_bytes(&self, budget: &Budget) -> usize {
        (budget.memory() / 10 * 9).saturating_sub(self.bytes())
    }

    /// The context of the call that is in `key`.
    fn context_of_key(&mut self, function: FunctionId, cost: f32) -> ContextId {
        let fresh = self.contexts.len() as ContextId;
        let is_key = |id: u32| self.store.has_key(self.contexts[id as usize].entry, &self.key);
        if let Some(known) = self.context_table.find_or_add(self.key.hash, fresh, is_key) {
            return known;
        }
        self.usage[function].contexts += 1;
        self.contexts.push(Context {
            function,
            entry: self.store.next_id(),
            exits: SmallVec::new(),
            accept: None,
            reject: None,
            is_root: false,
            nodes: IdTable::default(),
            idle: SmallVec::new(),
        });
        let (entry, _) = self.node_of_key(fresh, FRESH, cost);
        self.schedule(entry);
        self.add_edge(entry, Edge { source: UNIT, via: UNIT, label: PLAIN });
        fresh
    }

    /// The context's node for what is in `key`, and whether it is new.
    #[inline]
    fn node_of_key(
        &mut self,
        context: ContextId,
        continuation: ContinuationId,
        cost: f32,
    ) -> (NodeId, bool) {
        let fresh = self.store.next_id();
        let hash = if continuation == FRESH {
            self.key.hash
        } else {
            mix(self.key.hash, continuation.into())
        };
        let is_key = |node| {
            self.store.has_key(node, &self.key) && self.continuations.of(node) == continuation
        };
        if let Some(known) = self.contexts[context as usize].nodes.find_or_add(hash, fresh, is_key)
        {
            return (known, false);
        }
        self.store.add(&self.key, context, cost);
        if continuation != FRESH {
            self.continuations.record(fresh, continuation);
        }
        (fresh, true)
    }

    /// Puts a new node on the frontier and on the agenda.
    #[inline]
    fn schedule(&mut self, id: NodeId) {
        let node = &mut self.store.nodes[id as usize];
        node.is_pending = true;
        self.agenda.push(Order::Cheapest, Task::Expand(id), node.cost);
        self.agenda.push(Order::Oldest, Task::Expand(id), node.cost);
    }
}
