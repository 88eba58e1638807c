//! Draws the graph of a small product, or the likeliest part of a large one, for Graphviz.

use std::fmt::Write;

use super::names::Names;
use crate::base::budget::Budget;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::real::Real;
use crate::engine::explore::collections::Rows;
use crate::engine::explore::graph::label::Factor;
use crate::engine::explore::graph::store::{NodeId, Point};
use crate::engine::explore::graph::{Edge, Graph, Style, UNIT};
use crate::product::Product;
use crate::spec::print::dot_string;

/// Exploration stops at about this many transitions, past which a picture says little.
const MOST_EDGES: usize = 150;

/// A box for each call holds its configurations. Rejected runs are not drawn.
pub(crate) fn dot(product: &Product, budget: &Budget) -> Result<String, Failure> {
    let mut graph = Graph::new(product, Style::Whole);
    if graph.add_root(product.program.start, &[], 0.0).is_none() {
        let refusal = Diagnostic::new("a picture of the product needs a value for each input");
        return Err(refusal.help("give them with `--input NAME=VALUE`").into());
    }
    while graph.edges.len() < MOST_EDGES && graph.explore(graph.work() + 1, budget)? {}
    let names = Names::new(product);
    let mut dot = String::from("digraph product {\n  fontname=Helvetica;\n");
    dot += "  node [fontname=Helvetica, shape=box, style=rounded];\n  edge [fontname=Helvetica];\n";
    draw_nodes(&graph, &names, &mut dot);
    for (target, edge) in graph.edges.iter().filter(|(_, edge)| edge.source != UNIT) {
        let label = dot_string(&caption(&graph, &names, edge));
        _ = writeln!(dot, "  {} -> {target} [label={label}];", edge.source);
    }
    for caller in &graph.callers {
        let entry = graph.contexts[caller.callee as usize].entry;
        _ = writeln!(dot, "  {} -> {entry} [style=dotted, color=gray40];", caller.node);
    }
    Ok(dot + "}\n")
}

fn draw_nodes(graph: &Graph<'_>, names: &Names<'_>, dot: &mut String) {
    let mut is_open: Vec<bool> = graph.store.nodes.iter().map(|node| node.is_pending).collect();
    for caller in &graph.callers {
        is_open[caller.node as usize] = graph.unseen_exits(caller) > 0;
    }
    if is_open.contains(&true) {
        *dot += "  label=\"Only the likeliest part is drawn. It goes on from the dashed configurations.\";\n";
    }
    let nodes =
        || graph.store.nodes.iter().zip(0 as NodeId..).skip(1).map(|(node, id)| (node.context, id));
    for (context, members) in Rows::grouped(graph.contexts.len(), nodes).iter().enumerate() {
        _ = writeln!(dot, "  subgraph cluster_{context} {{\n    label=\"\";\n    color=gray70;");
        for &node in members {
            let look = match graph.store.point(node) {
                _ if is_open[node as usize] => ", style=\"rounded,dashed\"",
                Point::Accept => ", peripheries=2",
                Point::Return => ", style=\"rounded,filled\", fillcolor=gray92",
                _ => "",
            };
            _ = writeln!(dot, "    {node} [label={}{look}];", dot_string(&names.node(graph, node)));
        }
        *dot += "  }\n";
    }
}

/// The result that an edge goes on from, and then its choices or probability, its reward and its
/// least priority.
fn caption(graph: &Graph<'_>, names: &Names<'_>, edge: &Edge) -> String {
    let numbers = &graph.machine.heap.numbers;
    let (mut choices, mut probability, mut reward) = (Vec::new(), Real::ONE, Real::ZERO);
    let mut mark = None;
    for factor in graph.labels.factors(edge.label) {
        match factor {
            Factor::Choice { outcome, .. } => choices.insert(0, numbers.real(outcome).to_string()),
            Factor::Scale(share) => {
                probability =
                    probability.multiply(&numbers.real(share)).unwrap_or_else(Real::unknown);
            }
            Factor::Reward(amount) => {
                reward = reward.add(&numbers.real(amount)).unwrap_or_else(Real::unknown);
            }
            Factor::Mark(priority) => mark = Some(format!("mark {priority}")),
            // A graph without tables or equations has none of these.
            Factor::Times(_) | Factor::Plus(_) | Factor::AnyReward => {}
        }
    }
    let parts = [
        (edge.via != UNIT).then(|| names.node(graph, edge.via)),
        (!choices.is_empty()).then(|| format!("choices {}", choices.join(","))),
        (probability != Real::ONE).then(|| probability.to_string()),
        (reward != Real::ZERO).then(|| format!("(+{reward})")),
        mark,
    ];
    parts.into_iter().flatten().map(|part| format!(" {part}")).collect()
}
