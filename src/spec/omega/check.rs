//! Confirms a parity automaton against Büchi automata for its language and for the complement, by
//! searching each product for a word that both of its factors accept.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::cycles::Graph;
use super::{Buchi, Parity, Work};
use crate::base::diagnostic::Failure;

/// Panics, as it is a fault of ours, unless the automaton accepts all the words of `accepted` and
/// none of those of `rejected`.
pub(in crate::spec) fn confirm(
    automaton: &Parity,
    accepted: &Buchi,
    rejected: Option<&Buchi>,
    work: &Work,
) -> Result<(), Failure> {
    let misses_a_word = intersect(&automaton.clone().complement(), accepted, work)?;
    assert!(!misses_a_word, "the parity automaton rejects a word of the specification");
    if let Some(rejected) = rejected {
        let adds_a_word = intersect(automaton, rejected, work)?;
        assert!(!adds_a_word, "the parity automaton accepts a word outside the specification");
    }
    Ok(())
}

/// Whether both accept some word.
fn intersect(parity: &Parity, buchi: &Buchi, work: &Work) -> Result<bool, Failure> {
    let components = buchi.components();
    let mut pairs: IndexSet<_, FxBuildHasher> = buchi.initial.iter().map(|&it| (0, it)).collect();
    let (mut ends, mut labels) = (Vec::new(), Vec::new());
    let mut source = 0;
    while let Some(&(state, guess)) = pairs.get_index(source as usize) {
        let mut tails = parity.tails[state as usize].iter().zip(buchi.tails[guess as usize]);
        if tails.any(|(&one, other)| one && other) {
            return Ok(true);
        }
        let row = if parity.is_dead(state) { &[] } else { parity.row(state) };
        for (letter, step) in row.iter().enumerate() {
            work.spend(1 + 2 * buchi.edges(guess, letter).len())?;
            for &edge in buchi.edges(guess, letter) {
                let target = pairs.insert_full((step.to, edge.to)).0 as u32;
                if components.may_recur(guess, edge.to) {
                    ends.push([source, target]);
                    labels.push((step.priority, edge));
                }
            }
        }
        source += 1;
    }

    let priority = |edge: u32| labels[edge as usize].0;
    let mut graph = Graph::new(pairs.len(), ends);
    let mut cycles = graph.all_cycles(work)?;
    while let Some(cycle) = cycles.pop() {
        let edges = cycle.iter().copied();
        let least_even = edges.clone().map(priority).filter(|priority| priority % 2 == 0).min();
        let Some(even) = least_even else { continue };
        if !buchi.keeps_promises(edges.clone().map(|edge| labels[edge as usize].1)) {
            continue;
        }
        if edges.clone().all(|edge| priority(edge) >= even) {
            return Ok(true);
        }
        cycles.extend(graph.cycles(edges.filter(|&edge| priority(edge) >= even), work)?);
    }
    Ok(false)
}
