//! Certifies that no endless run counts, by a ranking of the configurations for each even priority.

use super::certificate::Writer;
use crate::base::budget::Budget;
use crate::engine::explore::graph::Edge;
use crate::engine::explore::graph::store::NodeId;
use crate::engine::explore::machine::Priority;
use crate::engine::explore::solve::endless::cycles::Level;
use crate::engine::explore::solve::endless::steps::{Components, Steps};
use crate::logic::term::Term;

pub(super) const ABOUT_RANKS: &str = "\
For each even priority K, rankK_N is a natural number. It does not rise along a step, a whole call or
the entry into a call that has no priority below K, and it falls where that has K. So K is not the
least priority that recurs in any run. keptK_N says whether a call can get to configuration N with no
priority below K, and markedK_N whether it can with K too.";

impl Writer<'_> {
    /// `None` if some cycle counts, at whichever input.
    pub(super) fn ranks(&mut self, budget: &Budget) -> Option<()> {
        let steps = Steps::new(self.valuation.graph, self.valuation.equations);
        let of_label = steps.graph.labels.priorities();
        for level in Level::all(&steps, &of_label, budget) {
            let level = level.ok().filter(|level| level.recurrent().is_empty())?;
            self.rank(&steps, &of_label, &level);
        }
        Some(())
    }

    fn rank(&mut self, steps: &Steps<'_>, of_label: &[Priority], level: &Level<'_>) {
        let (priority, Components { members, numbers }) = (level.priority, level.components());
        let is_called = |node| steps.callers(steps.context(node)).next().is_some();
        let mut vector = |name, at_unit, value: &dyn Fn(NodeId) -> Option<Term>| -> Vec<Term> {
            let named = |node| match value(node) {
                Some(value) => self.define(format!("{name}{priority}_{node}"), value),
                None => Term::FALSE,
            };
            [at_unit].into_iter().chain(steps.nodes().map(named)).collect()
        };
        let truth =
            |node, holds| is_called(node).then_some(if holds { Term::TRUE } else { Term::FALSE });
        let kept = vector("kept", Term::TRUE, &|node| truth(node, level.is_reached(node)));
        let marked = vector("marked", Term::FALSE, &|node| truth(node, level.is_marked(node)));
        let height = |node| Some(Term::int(members.len() - numbers[node as usize] as usize));
        let ranks = vector("rank", Term::int(0), &height);

        let at = |vector: &[Term], node: NodeId| vector[node as usize].clone();
        let is_kept = |edge: &&Edge| of_label[edge.label as usize] >= priority;
        let has_priority = |edge: &Edge| match of_label[edge.label as usize] == priority {
            true => at(&kept, edge.via),
            false => at(&marked, edge.via),
        };
        for node in steps.nodes() {
            let rank = || at(&ranks, node);
            let mut conditions = vec![Term::int(0).at_most(rank())];
            for edge in steps.before(node).filter(is_kept) {
                conditions
                    .push(at(&kept, edge.via).implies(rank().at_most(at(&ranks, edge.source))));
                conditions.push(has_priority(edge).implies(rank().less(at(&ranks, edge.source))));
            }
            for edge in
                steps.equations.rows.row(node).iter().filter(|_| is_called(node)).filter(is_kept)
            {
                let (source, via) = (at(&kept, edge.source), at(&kept, edge.via));
                let earlier = at(&marked, edge.source).and(via.clone());
                let here = source.clone().and(has_priority(edge));
                conditions.push(source.and(via).implies(at(&kept, node)));
                conditions.push(Term::any([earlier, here]).implies(at(&marked, node)));
            }
            self.require(node, Term::all(conditions));
        }
    }
}
