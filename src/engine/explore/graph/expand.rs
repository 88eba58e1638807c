//! One step of exploration: runs from a node, through a few choices, to the next nodes.

use super::agenda::{Order, Task};
use super::continuation::{ContinuationId, FRESH};
use super::label::{Factor, LabelId, PLAIN};
use super::store::{ContextId, NodeId, Point};
use super::{Caller, EDGE_WORK, Edge, Graph, UNIT, Usage};
use crate::calculus::term::{Ending, FunctionId};
use crate::engine::explore::machine::code::{Address, CallSite, Code, Register};
use crate::engine::explore::machine::numbers::Stuck;
use crate::engine::explore::machine::word::Word;
use crate::engine::explore::machine::{Event, Priority, UNMARKED};

/// From how many exits a caller goes on in one step.
const EXITS_PER_STEP: u32 = 128;

/// In how many contexts a configuration is explored afresh, at least, before it gets its own.
const COPIES: u32 = 3;

/// The part of a run since the node that is being expanded.
#[derive(Clone, Copy)]
pub(super) struct Path {
    pub source: NodeId,
    pub via: NodeId,
    pub label: LabelId,
    /// The least priority that it has marked. It joins the label at the end of the path.
    pub least: Priority,
    pub context: ContextId,
    pub continuation: ContinuationId,
    /// The cost up to the start of the path.
    pub cost: f32,
    /// The product of the numbers of outcomes of its choices.
    pub width: u32,
    /// The same for the calls that it has read from tables.
    pub table_width: u32,
    /// Whether it is one of several from its source.
    pub has_branched: bool,
}

impl Path {
    /// The path on which nothing has happened yet.
    #[inline]
    pub fn starting_at(source: NodeId, context: ContextId, cost: f32) -> Self {
        Self {
            source,
            via: UNIT,
            label: PLAIN,
            least: UNMARKED,
            context,
            continuation: FRESH,
            cost,
            width: 1,
            table_width: 1,
            has_branched: false,
        }
    }
}

impl Graph<'_> {
    pub(super) fn perform(&mut self, task: Task) {
        let code = self.machine.code.clone();
        self.edge_work += 1;
        match task {
            Task::Expand(node) => self.expand(&code, node),
            Task::Resume(caller) => self.resume(&code, caller),
        }
        self.close_repeats();
    }

    fn expand(&mut self, code: &Code, node: NodeId) {
        if !std::mem::take(&mut self.store.nodes[node as usize].is_pending) {
            return;
        }
        let path = self.path_from(node);
        match self.store.read(node, &mut self.machine.values) {
            Point::Entry(function) => match self.shared_context(function, path) {
                Some(callee) => self.add_caller(node, callee),
                None => {
                    let body = self.machine.enter(code, function);
                    self.follow(code, body, path);
                }
            },
            Point::Choice(site) => self.choose_from_node(code, site, path),
            Point::Table(site) => self.call_from_table(code, site, path),
            Point::Returning => self.pop_frame(code, path),
            Point::Stuck => self.store.nodes[node as usize].is_pending = true,
            Point::Call(_) | Point::Return | Point::Accept | Point::Reject => {
                unreachable!("they are never pending")
            }
        }
    }

    fn path_from(&self, source: NodeId) -> Path {
        let node = &self.store.nodes[source as usize];
        let path = Path::starting_at(source, node.context, node.cost + self.step_cost);
        Path { continuation: self.continuations.of(source), ..path }
    }

    /// The context that stands for a tail call, whose arguments the machine holds, if any.
    ///
    /// A tail call is explored inside its caller's context, at a cost that does not depend on the
    /// number of results. But a context of its own is shared by all callers, which is cheaper once
    /// there are more of those than results.
    fn shared_context(&mut self, function: FunctionId, path: Path) -> Option<ContextId> {
        let own = &self.contexts[path.context as usize];
        let Usage { contexts: siblings, most_exits } = self.usage[own.function];
        let has_other_contexts =
            self.usage[function].contexts > u32::from(own.function == function);
        if own.entry == path.source
            || (siblings <= 1 && !has_other_contexts)
            || self.is_scheduled(path.context)
        {
            return None;
        }
        self.key.set(Point::Entry(function), &self.machine.values);
        let is_key = |id: u32| self.store.has_key(self.contexts[id as usize].entry, &self.key);
        let known = self.context_table.find(self.key.hash, is_key);
        if known.is_some() || siblings <= COPIES + most_exits {
            return known;
        }
        let copies = self.copies.entry(self.key.hash as u32).or_default();
        *copies += 1;
        (*copies > COPIES + most_exits).then(|| self.context_of_key(function, path.cost))
    }

    /// Goes on from some of the exits that this caller has not seen.
    fn resume(&mut self, code: &Code, index: u32) {
        let Caller { node, callee, done, .. } = self.callers[index as usize];
        let end = (self.contexts[callee as usize].exits.len() as u32).min(done + EXITS_PER_STEP);
        self.callers[index as usize].done = end;
        let start = self.path_from(node);
        let waiting_at = self.store.read(node, &mut self.current);
        for position in done..end {
            let via = self.contexts[callee as usize].exits[position as usize];
            let cost = start.cost + self.cost_inside(via);
            let path = Path { via, cost, has_branched: true, ..start };
            match (self.store.read(via, &mut self.machine.values), waiting_at) {
                (Point::Return, Point::Call(site)) => {
                    self.return_to(code, &code.calls[site as usize], path)
                }
                // Acceptance ends the caller too, and a tail call's result is the caller's.
                (exit, _) => self.leave(exit, path),
            }
        }
        self.list_caller(index);
    }

    /// Goes on after a call, with the results that the machine holds. What the caller has kept is
    /// in `current`, after one other word.
    #[inline]
    pub(super) fn return_to(&mut self, code: &Code, site: &CallSite, path: Path) {
        let (live, heap) = self.current[1..].split_at(code.list(site.live).len());
        self.machine.load(code.list(site.live), live);
        if let [kept] = *heap
            && self.machine.heap.join_after_call(&mut self.machine.values, kept).is_err()
        {
            return self.get_stuck(path);
        }
        self.machine.receive(code.list(site.results));
        self.follow(code, site.next, path);
    }

    /// What it costs to get from the start of a call to this node of it.
    #[inline]
    fn cost_inside(&self, node: NodeId) -> f32 {
        let cost = |node: NodeId| self.store.nodes[node as usize].cost;
        (cost(node) - cost(self.context_of(node).entry)).max(0.0)
    }

    /// Runs the machine, and adds an edge for each way in which the path ends.
    pub(super) fn follow(&mut self, code: &Code, mut address: Address, mut path: Path) {
        loop {
            let event = self.machine.run(code, address);
            path.least = path.least.min(std::mem::replace(&mut self.machine.least, UNMARKED));
            match event {
                Event::Reward { amount, next } => {
                    path = self.earn(path, amount);
                    address = next;
                }
                Event::Choice(site) => match self.choose(code, site, path) {
                    Some(only) => (address, path) = (code.choices[site as usize].next, only),
                    None => return,
                },
                Event::TailCall(function) => {
                    self.key.set(Point::Entry(function), &self.machine.values);
                    return self.pause(path);
                }
                Event::Call(site) if self.tables.pass.is_some() => {
                    return self.call_in_pass(code, site, path);
                }
                Event::Call(site) if self.tables.is_allowed[code.calls[site as usize].function] => {
                    return self.await_table(code, site, path);
                }
                Event::Call(site) => return self.call(code, site, path),
                Event::Return => return self.give_back(path),
                Event::Stop(Ending::Accept) => {
                    self.machine.values.clear();
                    return self.leave(Point::Accept, path);
                }
                Event::Stop(Ending::Reject | Ending::Crash | Ending::Exit) => {
                    self.has_dropped_run = true;
                    if self.unfolding.is_some() || self.exits_on_rejection() {
                        self.machine.values.clear();
                        self.leave(Point::Reject, path);
                    }
                    return;
                }
                Event::Stuck => return self.get_stuck(path),
            }
        }
    }

    #[inline]
    pub(super) fn extend(&mut self, path: Path, factor: Factor) -> Path {
        Path { label: self.labels.extend(path.label, factor, &self.machine.heap.numbers), ..path }
    }

    /// Makes the values of these registers part of the configuration in `key`.
    #[inline(always)]
    pub(super) fn add_to_key(&mut self, registers: &[Register]) {
        for &register in registers {
            self.key.push(self.machine.read(register));
        }
    }

    /// Ends the path at the configuration in `key`, to be expanded later.
    #[inline]
    pub(super) fn pause(&mut self, path: Path) {
        if self.has_heap && self.collect_garbage().is_err() {
            return self.get_stuck(path);
        }
        if let Some(node) = self.arrive(path) {
            self.schedule(node);
        }
    }

    /// Puts the configuration in `key` in its canonical form.
    #[inline(never)]
    fn collect_garbage(&mut self) -> Result<(), Stuck> {
        let (mut values, before) = (Vec::new(), self.machine.work());
        let point = self.key.read(&mut values);
        // The number of outcomes that are covered is no value of the program.
        let first = usize::from(matches!(point, Point::Choice(_)));
        self.machine.heap.collect_garbage(&mut values[first..])?;
        self.machine.collection_work = self.machine.work() - before;
        self.key.set(point, &values);
        Ok(())
    }

    /// Ends the path at a node that stays on the frontier for good.
    pub(super) fn get_stuck(&mut self, path: Path) {
        self.key.set(Point::Stuck, &[]);
        if let Some(node) = self.arrive(Path { continuation: FRESH, ..path }) {
            self.store.nodes[node as usize].is_pending = true;
        }
    }

    /// Ends the path at a node that waits for the context of a call, or at the call's start.
    pub(super) fn call(&mut self, code: &Code, index: u32, path: Path) {
        let site = &code.calls[index as usize];
        let machine = &mut self.machine;
        self.kept.clear();
        self.kept.extend(code.list(site.live).iter().map(|&register| machine.read(register)));
        if self.has_heap
            && machine.heap.split_for_call(&mut machine.values, &mut self.kept).is_err()
        {
            return self.get_stuck(path);
        }
        if self.unfolds(code, site, path) {
            return self.push_frame(code, index, path);
        }
        self.key.set(Point::Entry(site.function), &self.machine.values);
        let callee = self.context_of_key(site.function, path.cost + self.labels.cost(path.label));
        self.key.set(Point::Call(index), &[Word(callee.into())]);
        self.kept.iter().for_each(|&value| self.key.push(value));
        if let Some(node) = self.arrive(path) {
            self.add_caller(node, callee);
        }
    }

    /// Ends the path at an exit of its context, whose values the machine holds.
    #[inline]
    pub(super) fn leave(&mut self, exit: Point, path: Path) {
        if self.tables.pass.is_some() {
            self.add_outcome(exit, path)
        } else {
            self.leave_context(exit, path)
        }
    }

    fn leave_context(&mut self, exit: Point, mut path: Path) {
        if path.continuation != FRESH {
            path.label = self.with_unpaid(path.label, path.continuation);
            path.continuation = FRESH;
        }
        self.key.set(exit, &self.machine.values);
        if self.has_heap && self.collect_garbage().is_err() {
            return self.get_stuck(path);
        }
        let is_exit = exit != Point::Reject || self.exits_on_rejection();
        let Some(node) = self.arrive(path).filter(|_| is_exit) else { return };
        self.store.nodes[node as usize].is_exit = true;
        let context = &mut self.contexts[path.context as usize];
        context.exits.push(node);
        if exit == Point::Accept {
            context.accept = Some(node);
            self.accepted_roots += usize::from(context.is_root);
        } else if exit == Point::Reject {
            context.reject = Some(node);
        }
        let most_exits = &mut self.usage[context.function].most_exits;
        *most_exits = (*most_exits).max(context.exits.len() as u32);
        while let Some(caller) = self.contexts[path.context as usize].idle.pop() {
            self.callers[caller as usize].is_idle = false;
            self.list_caller(caller);
        }
    }

    fn add_caller(&mut self, node: NodeId, callee: ContextId) {
        self.callers.push(Caller { node, callee, done: 0, is_listed: [false; 2], is_idle: false });
        self.list_caller(self.callers.len() as u32 - 1);
    }

    /// Puts a caller on the agenda or, if it has seen every exit, among those that the next wakes.
    fn list_caller(&mut self, index: u32) {
        let caller = &mut self.callers[index as usize];
        let callee = &mut self.contexts[caller.callee as usize];
        let Some(&next) = callee.exits.get(caller.done as usize) else {
            if !std::mem::replace(&mut caller.is_idle, true) {
                callee.idle.push(index);
            }
            return;
        };
        let was_listed = std::mem::replace(&mut caller.is_listed, [true; 2]);
        let cost = self.store.nodes[caller.node as usize].cost + self.cost_inside(next);
        for order in [Order::Cheapest, Order::Oldest] {
            if !was_listed[order as usize] {
                self.agenda.push(order, Task::Resume(index), cost);
            }
        }
    }

    /// Adds the path's edge to the configuration in `key`, and gives its node if that is new.
    #[inline]
    fn arrive(&mut self, mut path: Path) -> Option<NodeId> {
        if self.tables.pass.is_some() {
            // A table has no nodes, so a call that needs one gets none.
            self.fail_pass();
            return None;
        }
        if path.least != UNMARKED {
            path = self.extend(path, Factor::Mark(path.least));
        }
        let (node, is_new) = self.node_of_key(path.context, path.continuation, path.cost);
        if is_new {
            self.store.nodes[node as usize].cost += self.labels.cost(path.label);
        }
        self.add_edge(node, Edge { source: path.source, via: path.via, label: path.label });
        is_new.then_some(node)
    }

    /// Equal edges in a row become one, so a choice among many takes room only for what differs.
    #[inline]
    pub(super) fn add_edge(&mut self, target: NodeId, edge: Edge) {
        self.edge_work += EDGE_WORK;
        if self.repeats > 0 && self.edges.last() == Some(&(target, edge)) {
            self.repeats += 1;
        } else {
            self.close_repeats();
            self.edges.push((target, edge));
            self.repeats = 1;
        }
    }

    /// Only a sum counts repeats. Elsewhere a factor would distort the label's count of choices.
    #[inline]
    pub(super) fn close_repeats(&mut self) {
        if self.repeats > 1
            && self.is_weighed
            && let Some((_, edge)) = self.edges.last_mut()
        {
            let times = Factor::Scale(Word::small(self.repeats));
            edge.label = self.labels.extend(edge.label, times, &self.machine.heap.numbers);
        }
        self.repeats = 0;
    }
}
