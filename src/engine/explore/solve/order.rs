//! The order in which the equations are solved: by strongly connected components, operands first.

use crate::engine::explore::collections::{Rows, components};
use crate::engine::explore::graph::equations::Equations;
use crate::engine::explore::graph::store::NodeId;
use crate::engine::explore::graph::{Edge, UNIT};

/// The components that the goals depend on, each after those that it depends on.
pub(crate) fn dependency_order(equations: &Equations, goals: &[NodeId]) -> Rows<NodeId> {
    // Most operands are older than their node, so a search that starts from the oldest stays shallow
    // and reads memory nearly in order.
    let is_needed = needed(equations, goals);
    let roots = (0..is_needed.len() as NodeId).filter(|&node| is_needed[node as usize]);
    let operands = |node| Operands { edges: equations.rows.row(node), is_at_via: false };
    components(is_needed.len(), roots, operands)
}

/// For each node, whether a goal depends on it. One sweep from the newest finds most of them.
pub(super) fn needed(equations: &Equations, goals: &[NodeId]) -> Vec<bool> {
    let mut is_needed = vec![false; equations.rows.len()];
    goals.iter().for_each(|&goal| is_needed[goal as usize] = true);
    // The nodes that turn out to be needed after the sweep has passed them.
    let mut passed = Vec::new();
    for swept in (0..is_needed.len() as NodeId).rev() {
        let mut next = is_needed[swept as usize].then_some(swept);
        while let Some(node) = next {
            for operand in equations.rows.row(node).iter().flat_map(|edge| [edge.source, edge.via])
            {
                if !std::mem::replace(&mut is_needed[operand as usize], true) && operand > swept {
                    passed.push(operand);
                }
            }
            next = passed.pop();
        }
    }
    is_needed
}

/// The nodes that some edges read. It is small, as a search holds one for each node on its path.
struct Operands<'a> {
    edges: &'a [Edge],
    is_at_via: bool,
}

impl Iterator for Operands<'_> {
    type Item = NodeId;

    #[inline]
    fn next(&mut self) -> Option<NodeId> {
        let (edge, rest) = self.edges.split_first()?;
        let was_at_via = self.is_at_via;
        self.is_at_via = !was_at_via && edge.via != UNIT;
        if !self.is_at_via {
            self.edges = rest;
        }
        Some(if was_at_via { edge.via } else { edge.source })
    }
}

#[inline]
pub(super) fn is_cyclic(equations: &Equations, members: &[NodeId]) -> bool {
    let &[node] = members else { return true };
    equations.rows.row(node).iter().any(|edge| edge.source == node || edge.via == node)
}
