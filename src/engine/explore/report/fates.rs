//! Explains a parity condition by where endless runs end up: the bottom components of the chain.

use super::names::Names;
use crate::base::budget::Budget;
use crate::base::value::Value;
use crate::engine::explore::graph::{Graph, Style};
use crate::engine::explore::solve::endless::chain::{Bottom, Wanted, all_bottoms};
use crate::product::Product;

/// How much is explored, and how many components of each verdict are shown.
const WORK: u64 = 5_000_000;
const SHOWN: usize = 5;

pub(super) fn fates(
    product: &Product,
    inputs: &[Value],
    names: &Names<'_>,
    budget: &Budget,
) -> Vec<String> {
    let mut graph = Graph::new(product, Style::Whole);
    graph.add_root(product.program.start, inputs, 0.0);
    let is_whole = graph.explore(WORK, budget) == Ok(false);
    // Later nodes belong to blind calls, which no run makes.
    let count = graph.store.nodes.len();
    let mut bottoms = all_bottoms(&mut graph, budget).unwrap_or_default();
    bottoms.retain(|bottom| (bottom.member as usize) < count);
    bottoms.sort_by_key(|bottom| bottom.member);
    let mut lines = Vec::new();
    for (wanted, verdict) in [(Wanted::Accepted, "counts"), (Wanted::Rejected, "does not count")] {
        let mut alike = bottoms.iter().filter(|bottom| wanted.has(bottom.least));
        lines.extend(alike.by_ref().take(SHOWN).map(|&Bottom { member, size, least }| {
            let among =
                if size == 1 { String::new() } else { format!(", among {size} configurations") };
            let place = names.node(&graph, member);
            format!("{place}{among}: the least recurring priority is {least}, so a run {verdict}")
        }));
        let others = alike.count();
        lines.extend(
            (others > 0).then(|| format!("and {others} more places where a run {verdict}")),
        );
    }
    if !is_whole && !lines.is_empty() {
        lines.push("and perhaps places that were not explored".to_owned());
    }
    lines
}
