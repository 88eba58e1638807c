//! Cuts Bellman equations into their strongly connected components, and solves those in order.

use super::qualitative::Known;
use super::{Bellman, Mass, Solved};
use crate::base::objective::Scheduler;
use crate::engine::explore::collections::components;
use crate::engine::explore::solve::arithmetic::{Arithmetic, Halt, Round};

/// Where an unknown of the whole system is, as seen from a part.
pub(super) enum Place<'a, N> {
    Inside(u32),
    Solved(&'a N),
}

/// Adds a row of `whole` to `part`, with what is solved multiplied in.
#[inline]
pub(super) fn copy_row<'a, A: Arithmetic>(
    math: &A,
    whole: &Bellman<A::Number>,
    row: u32,
    part: &mut Bellman<A::Number>,
    round: Round,
    place: impl Fn(u32) -> Place<'a, A::Number>,
) where
    A::Number: 'a,
{
    let mut constant = whole.rows.constants[row as usize].clone();
    let mut add = |coefficient: &A::Number, first: u32, second: Option<u32>| {
        let mut weight = coefficient.clone();
        let inside = [Some(first), second].map(|operand| match place(operand?) {
            Place::Inside(position) => Some(position),
            Place::Solved(value) => {
                weight = math.multiply(&weight, value, round);
                None
            }
        });
        match inside {
            _ if weight == A::ZERO => {}
            [None, None] => constant = math.add(&constant, &weight, round),
            [Some(first), second] | [second, Some(first)] => part.rows.push(weight, first, second),
        }
    };
    whole.rows.linear.row(row).iter().for_each(|(column, entry)| add(entry, *column, None));
    for term in whole.rows.quadratic.row(row) {
        add(&term.coefficient, term.first, Some(term.second));
    }
    part.end_row(constant, whole.masses[row as usize].max(Mass::Part));
}

/// The equations that are left once a policy is fixed.
pub(super) fn under_policy<A: Arithmetic>(
    math: &A,
    system: &Bellman<A::Number>,
    policy: &[u32],
) -> Bellman<A::Number> {
    let mut fixed = Bellman::new(system.scheduler, system.ceiling.clone());
    for &row in policy {
        copy_row(math, system, row, &mut fixed, Round::Down, Place::Inside);
        fixed.end_unknown();
    }
    fixed
}

#[inline]
pub(super) fn is_better<N: PartialOrd>(scheduler: Scheduler, value: &N, than: &N) -> bool {
    if scheduler == Scheduler::Max { value > than } else { value < than }
}

/// The best row of an unknown at a point, and its value.
#[inline]
pub(super) fn best_row<A: Arithmetic>(
    math: &A,
    system: &Bellman<A::Number>,
    unknown: u32,
    point: &[A::Number],
    round: Round,
) -> (u32, A::Number) {
    let valued = |row| (row, system.rows.value(math, row as usize, point, round));
    let better = |best: (u32, A::Number), next: (u32, A::Number)| {
        if is_better(system.scheduler, &next.1, &best.1) { next } else { best }
    };
    system.choices(unknown).map(valued).reduce(better).expect("each unknown has a row")
}

pub(super) fn capped<N: PartialOrd + Clone>(system: &Bellman<N>, value: N) -> N {
    if value > system.ceiling { system.ceiling.clone() } else { value }
}

/// Fills in what is not known yet. `solve` gets each cyclic component, and its share of `start`.
pub(super) fn by_components<A: Arithmetic>(
    math: &A,
    system: &Bellman<A::Number>,
    round: Round,
    known: Known<A::Number>,
    start: Option<&[A::Number]>,
    mut solve: impl FnMut(&Bellman<A::Number>, Vec<A::Number>) -> Result<Solved<A::Number>, Halt>,
) -> Result<Solved<A::Number>, Halt> {
    const OUTSIDE: u32 = u32::MAX;
    let Known { mut solved, is_open } = known;
    let is_open = |unknown: &u32| is_open[*unknown as usize];
    let operands = |unknown| system.choices(unknown).flat_map(|row| system.operands(row));
    // Most operands are newer than their unknown, so a search from the newest stays shallow.
    let roots = (0..system.len() as u32).rev().filter(is_open);
    let order = components(system.len(), roots, |unknown| operands(unknown).filter(is_open));
    let mut positions = vec![OUTSIDE; system.len()];
    for members in order.iter() {
        math.meter().spend(4 * members.len())?;
        if let &[only] = members
            && operands(only).all(|operand| operand != only)
        {
            let (row, value) = best_row(math, system, only, &solved.values, round);
            solved.policy[only as usize] = row;
            solved.values[only as usize] = capped(system, value);
            continue;
        }
        (0..).zip(members).for_each(|(position, &member)| positions[member as usize] = position);
        let place = |unknown: u32| match positions[unknown as usize] {
            OUTSIDE => Place::Solved(&solved.values[unknown as usize]),
            position => Place::Inside(position),
        };
        let mut part = Bellman::new(system.scheduler, system.ceiling.clone());
        for &member in members {
            for row in system.choices(member) {
                copy_row(math, system, row, &mut part, round, place);
            }
            part.end_unknown();
        }
        let guess = |&member: &u32| start.map_or(A::ZERO, |start| start[member as usize].clone());
        let Solved { values, policy } = solve(&part, members.iter().map(guess).collect())?;
        for (position, (&member, value)) in members.iter().zip(values).enumerate() {
            let choice = policy[position] - part.ends[position];
            solved.policy[member as usize] = system.ends[member as usize] + choice;
            solved.values[member as usize] = capped(system, value);
            positions[member as usize] = OUTSIDE;
        }
    }
    Ok(solved)
}
