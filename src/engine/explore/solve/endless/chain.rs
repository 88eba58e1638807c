//! The probability of a parity condition without choices, by the summary chain.
//!
//! Its states are the nodes from which a call may never return, and its edges the [`Steps`] between
//! them. Almost every endless run ends up in a bottom component and takes all of its edges again and
//! again, so the least priority there is the run's. A node is *safe* if it leads to no bottom
//! component where that is odd, to no rejected end, and to nothing unknown.
//!
//! Each call then gets one more exit, by which it never returns and the run counts. A safe node that
//! cannot return goes there at once. A safe call takes it whenever it does not return.

use super::returning::Returning;
use super::steps::Steps;
use crate::base::budget::{Budget, Exhausted};
use crate::engine::explore::collections::Rows;
use crate::engine::explore::graph::equations::Equations;
use crate::engine::explore::graph::label::{LabelId, PLAIN};
use crate::engine::explore::graph::store::{ContextId, NodeId};
use crate::engine::explore::graph::{Edge, Graph, UNIT};
use crate::engine::explore::machine::{Priority, UNMARKED};
use crate::engine::explore::solve::order::dependency_order;

/// Which runs a chain adds up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    Accepted,
    Rejected,
}

impl Wanted {
    /// Whether it has the runs whose least recurring priority is this.
    pub fn has(self, least: Priority) -> bool {
        least.is_multiple_of(2) == (self == Self::Accepted)
    }
}

pub(crate) struct Chain {
    pub wanted: Wanted,
    /// The graph's, with the exits of all wanted runs in place of their own `accepted`.
    pub equations: Equations,
    /// For each context, the exit of the runs in which an undecided call never returns.
    pub undecided: Vec<Option<NodeId>>,
    /// For each context, whether almost every run of it returns.
    pub surely_returns: Vec<bool>,
    /// The same, or else is wanted.
    pub is_safe: Vec<bool>,
    pub priorities: Priorities,
}

impl Chain {
    /// The frontier of each of the `roots` takes in its undecided runs.
    pub fn new(
        graph: &mut Graph<'_>,
        wanted: Wanted,
        roots: &[ContextId],
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let (returning, equations) = Returning::new(graph, budget)?;
        budget.check()?;
        let steps = Steps::new(graph, &equations);
        let (priorities, mut is_unsafe) =
            (Priorities::new(&steps), leading_to_unknown(&steps, &returning));
        let other_ends = graph.contexts.iter().filter_map(|call| match wanted {
            Wanted::Accepted => call.reject,
            Wanted::Rejected => call.accept,
        });
        steps.add_leading_to(other_ends, &mut is_unsafe);
        let bottoms = bottoms(&steps, &returning, &priorities, &is_unsafe);
        let unwanted = bottoms.iter().filter(|bottom| !wanted.has(bottom.least));
        steps.add_leading_to(unwanted.map(|bottom| bottom.member), &mut is_unsafe);
        budget.check()?;
        let lacks =
            |set: &[bool]| graph.contexts.iter().map(|it| !set[it.entry as usize]).collect();
        let (surely_returns, is_safe) = (lacks(&returning.may_stay), lacks(&is_unsafe));
        let (equations, undecided) = with_new_exits(&steps, &returning, &is_unsafe, roots);
        Ok(Self { wanted, equations, undecided, surely_returns, is_safe, priorities })
    }
}

/// For each node, whether it leads to the frontier or to an undecided call.
fn leading_to_unknown(steps: &Steps<'_>, returning: &Returning) -> Vec<bool> {
    let mut set = vec![false; steps.count()];
    let undecided = returning.undecided.iter().map(|&call| steps.entry(call));
    steps.add_leading_to(undecided.chain(steps.unexplored()), &mut set);
    set
}

/// A bottom component in which runs go on for ever.
pub(crate) struct Bottom {
    /// Its oldest node.
    pub member: NodeId,
    pub size: usize,
    pub least: Priority,
}

/// The bottom components of the graph so far.
pub(crate) fn all_bottoms(
    graph: &mut Graph<'_>,
    budget: &Budget,
) -> Result<Vec<Bottom>, Exhausted> {
    let (returning, equations) = Returning::new(graph, budget)?;
    let steps = Steps::new(graph, &equations);
    Ok(bottoms(
        &steps,
        &returning,
        &Priorities::new(&steps),
        &leading_to_unknown(&steps, &returning),
    ))
}

/// Those outside `left_out`, which has all that leads into it.
fn bottoms(
    steps: &Steps<'_>,
    returning: &Returning,
    priorities: &Priorities,
    left_out: &[bool],
) -> Vec<Bottom> {
    let is_kept = |node: NodeId| returning.may_stay[node as usize] && !left_out[node as usize];
    let components =
        steps.components(steps.nodes().filter(|&node| is_kept(node)), |edge| is_kept(edge.source));
    let mut least = vec![Some(UNMARKED); components.members.len()];
    for node in steps.nodes().filter(|&node| is_kept(node)) {
        let own = components.numbers[node as usize];
        for edge in steps.before(node).filter(|edge| is_kept(edge.source)) {
            let from = components.numbers[edge.source as usize];
            let priority = priorities.along(edge.label, edge.via);
            let least = &mut least[from as usize];
            *least = least.filter(|_| from == own).map(|least| least.min(priority));
        }
    }
    let bottom = |(members, least): (&[NodeId], Option<Priority>)| {
        let (least, member) = (least?, *members.iter().min()?);
        let is_end = steps.graph.store.nodes[member as usize].is_exit;
        assert!(is_end || least != UNMARKED, "an endless run makes marks");
        (!is_end).then_some(Bottom { member, size: members.len(), least })
    };
    components.members.iter().zip(least).filter_map(bottom).collect()
}

pub(crate) struct Priorities {
    pub of_label: Vec<Priority>,
    /// For each return, the least on any path to it in its call.
    inside: Vec<Priority>,
}

impl Priorities {
    fn new(steps: &Steps<'_>) -> Self {
        let (of_label, inside) = (steps.graph.labels.priorities(), vec![UNMARKED; steps.count()]);
        let mut new = Self { of_label, inside };
        let returns: Vec<_> = steps.graph.contexts.iter().flat_map(|call| call.returns()).collect();
        for members in dependency_order(steps.equations, &returns).iter() {
            let edges = members.iter().flat_map(|&node| steps.within(node));
            let up_to =
                |edge: &Edge| new.along(edge.label, edge.via).min(new.inside[edge.source as usize]);
            let least = edges.map(up_to).min().unwrap_or(UNMARKED);
            members.iter().for_each(|&node| new.inside[node as usize] = least);
        }
        new
    }

    /// The least that a run can meet on an edge.
    #[inline]
    pub fn along(&self, label: LabelId, via: NodeId) -> Priority {
        self.of_label[label as usize].min(self.inside[via as usize])
    }
}

/// It also gives the exits of the undecided runs.
fn with_new_exits(
    steps: &Steps<'_>,
    returning: &Returning,
    is_unsafe: &[bool],
    roots: &[ContextId],
) -> (Equations, Vec<Option<NodeId>>) {
    let Steps { graph, equations, .. } = *steps;
    let is_safe = |node: NodeId| returning.may_stay[node as usize] && !is_unsafe[node as usize];
    let is_won = |node: NodeId| {
        node != UNIT && returning.may_return.get(node as usize) == Some(&false) && is_safe(node)
    };
    let is_read = |edge: &&Edge| !is_won(edge.source) && !is_won(edge.via);
    let mut added = Additions { steps, count: equations.rows.len() as NodeId, edges: Vec::new() };

    let calls = 0..graph.contexts.len() as ContextId;
    let is_safe_call = |call| is_safe(steps.entry(call)) && !is_won(steps.entry(call));
    let mut accepted = Exits::new(graph);
    let mut undecided = Exits::new(graph);
    calls.filter(|&call| is_safe_call(call)).for_each(|call| added.remainder(&mut accepted, call));
    returning.undecided.iter().for_each(|&call| added.remainder(&mut undecided, call));
    let remainders = equations.rows.len() as NodeId..added.count;

    for node in steps.nodes().filter(|&node| is_won(node) && !is_safe_call(steps.context(node))) {
        for edge in equations.rows.row(node).iter().filter(is_read) {
            added.end(&mut accepted, steps.context(node), *edge);
        }
    }
    added
        .pass_to_callers(&mut accepted, |node| !is_won(node) && !is_safe_call(steps.context(node)));
    let is_remainder = |exit: Option<NodeId>| exit.is_some_and(|exit| remainders.contains(&exit));
    let has_remainder: Vec<bool> = undecided.of_call.iter().copied().map(is_remainder).collect();
    added.pass_to_callers(&mut undecided, |node| !has_remainder[steps.context(node) as usize]);

    let mut frontier = equations.frontier.clone();
    for &root in roots {
        if let Some(exit) = undecided.of_call[root as usize] {
            let unexplored = frontier[root as usize].replace(exit);
            added.edges.extend(unexplored.map(|source| (exit, plainly_from(source))));
        }
    }
    let old_edges = || {
        let kept = (0..).zip(equations.rows.iter()).filter(|(node, _)| !is_won(*node));
        kept.flat_map(|(node, edges)| edges.iter().filter(is_read).map(move |edge| (node, *edge)))
    };
    let edges = || old_edges().chain(added.edges.iter().copied());
    let rows = Rows::grouped(added.count as usize, edges);
    (Equations { rows, accepted: accepted.of_call, frontier, remainders }, undecided.of_call)
}

fn plainly_from(source: NodeId) -> Edge {
    Edge { source, via: UNIT, label: PLAIN }
}

/// One more exit for some of the calls, which ends their callers too.
struct Exits {
    of_call: Vec<Option<NodeId>>,
    /// The calls with one whose callers have not been told yet.
    opened: Vec<ContextId>,
}

impl Exits {
    fn new(graph: &Graph<'_>) -> Self {
        Self { of_call: vec![None; graph.contexts.len()], opened: Vec::new() }
    }
}

struct Additions<'a> {
    steps: &'a Steps<'a>,
    count: NodeId,
    edges: Vec<(NodeId, Edge)>,
}

impl Additions<'_> {
    fn end(&mut self, exits: &mut Exits, call: ContextId, edge: Edge) {
        let exit = *exits.of_call[call as usize].get_or_insert_with(|| {
            exits.opened.push(call);
            self.count += 1;
            self.count - 1
        });
        self.edges.push((exit, edge));
    }

    /// Gives the exit all that the call's returns leave.
    fn remainder(&mut self, exits: &mut Exits, call: ContextId) {
        let returns = self.steps.graph.contexts[call as usize].returns();
        returns.for_each(|exit| self.end(exits, call, plainly_from(exit)));
    }

    fn pass_to_callers(&mut self, exits: &mut Exits, is_told: impl Fn(NodeId) -> bool) {
        let steps = self.steps;
        while let Some(callee) = exits.opened.pop() {
            let via = exits.of_call[callee as usize].expect("an opened call has the exit");
            for source in steps.callers(callee).filter(|&node| is_told(node)) {
                self.end(exits, steps.context(source), Edge { source, via, label: PLAIN });
            }
        }
    }
}
