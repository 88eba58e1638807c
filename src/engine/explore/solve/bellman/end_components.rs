//! The maximal end components of a decision process: the largest sets of states in which a scheduler
//! can stay for ever, and get from each to each.
//!
//! It splits into strongly connected components and drops the choices that leave them, in turn.

use crate::engine::explore::collections::{Rows, components};
use crate::engine::explore::solve::arithmetic::{Halt, Meter};

pub(crate) struct EndComponents {
    /// The states of each.
    pub members: Rows<u32>,
    /// For each choice, whether it is one of those that stay in an end component.
    pub is_inside: Vec<bool>,
}

/// `ends` has a leading 0, and then where the choices of each state end. Only the choices that are
/// `kept` take part.
pub(crate) fn end_components<I: Iterator<Item = u32>>(
    ends: &[u32],
    targets: impl Fn(u32) -> I,
    kept: Vec<bool>,
    meter: &Meter,
) -> Result<EndComponents, Halt> {
    let (count, mut is_inside) = (ends.len() - 1, kept);
    let choices = |state: u32| ends[state as usize]..ends[state as usize + 1];
    let mut entering = None;
    let mut component_of = vec![0; count];
    loop {
        meter.spend(count + is_inside.len())?;
        let inside = |state| choices(state).filter(|&choice| is_inside[choice as usize]);
        let roots = (0..count as u32).rev().filter(|&state| inside(state).next().is_some());
        let found = components(count, roots, |state| inside(state).flat_map(&targets));
        for (component, members) in (0_u32..).zip(found.iter()) {
            members.iter().for_each(|&state| component_of[state as usize] = component);
        }
        let leaves = |&(state, choice): &(u32, u32)| {
            targets(choice).any(|to| component_of[to as usize] != component_of[state as usize])
        };
        let owned = |&state: &u32| inside(state).map(move |choice| (state, choice));
        let mut dropped: Vec<_> = found.items().iter().flat_map(owned).filter(leaves).collect();
        if dropped.is_empty() {
            let mut members = Rows::default();
            for states in found.iter().filter(|states| inside(states[0]).next().is_some()) {
                states.iter().for_each(|&state| members.push(state));
                members.end_row();
            }
            return Ok(EndComponents { members, is_inside });
        }
        dropped.iter().for_each(|&(_, choice)| is_inside[choice as usize] = false);
        // A state that has no way left to any other is of no use to those. Seeing that at once
        // saves a round for each state of a line.
        let moves = |state: u32, choice: u32, is_inside: &[bool]| {
            is_inside[choice as usize] && targets(choice).any(|to| to != state)
        };
        let entering: &Rows<(u32, u32)> = entering.get_or_insert_with(|| {
            let ways = |state: u32| {
                let left = choices(state).filter(|&choice| is_inside[choice as usize]);
                let targets = &targets;
                left.flat_map(move |choice| targets(choice).map(move |to| (to, (state, choice))))
            };
            Rows::grouped(count, || found.items().iter().flat_map(|&state| ways(state)))
        });
        let mut is_cut_off = vec![false; count];
        while let Some((state, _)) = dropped.pop() {
            if is_cut_off[state as usize] || choices(state).any(|it| moves(state, it, &is_inside)) {
                continue;
            }
            is_cut_off[state as usize] = true;
            for &(source, choice) in entering.row(state).iter().filter(|way| way.0 != state) {
                if std::mem::take(&mut is_inside[choice as usize]) {
                    dropped.push((source, choice));
                }
            }
        }
    }
}
