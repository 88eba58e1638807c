//! Bounds one cyclic component of Bellman equations.
//!
//! Its guess solves equations that are made a little larger for an upper bound, or smaller for a
//! lower one. So it meets the true ones with room for rounding under every choice, ties included.

use super::end_components::end_components;
use super::iteration::{evaluate, optimum};
use super::parts::{Place, best_row, capped, copy_row, under_policy};
use super::{Bellman, Mass, Solved};
use crate::base::objective::Scheduler;
use crate::engine::explore::solve::arithmetic::{Arithmetic, Halt, Round};
use crate::engine::explore::solve::system::method::{Method, Workspace};
use crate::kernel::finite::bellman::{is_lower_bound, is_upper_bound};

/// By how many bits the margins that are tried exceed the rounding of one row.
const MARGINS: [i64; 3] = [3, 9, 15];

pub(super) fn bound<A: Method>(
    math: &A,
    system: &Bellman<A::Number>,
    round: Round,
    start: Vec<A::Number>,
) -> Result<Solved<A::Number>, Halt> {
    let is_forced = system.rows.len() == system.len();
    let mut guess = greedy(math, system, start);
    if math.is_exact() {
        // The lower bound is the usual start, and then it is the solution.
        if round == Round::Up && is_upper_bound(math, system, &guess.values, &guess.policy) {
            return Ok(guess);
        }
        guess = optimum(math, system, guess, &A::ZERO)?;
        // Exact values of a policy are its least solution.
        let is_attained = math.is_exact() && (is_forced || system.is_attained(round));
        if is_attained || is_proved(math, system, round, &guess, &A::ONE)? {
            return Ok(guess);
        }
        math.give_up_exactness();
    }
    let longest = (0..system.rows.len() as u32).map(|row| system.operands(row).count()).max();
    let rounding = i64::from((longest.unwrap_or(0) + 2).ilog2()) + 1 - math.bits();
    let merged = (round == Round::Up && system.scheduler == Scheduler::Max)
        .then(|| Merged::of(math, system))
        .transpose()?
        .flatten();
    for bits in MARGINS.map(|margin| margin + rounding) {
        let shifted = |bits| match round {
            Round::Up => math.add(&A::ONE, &math.power_of_two(bits), Round::Up),
            Round::Down => math.subtract(&A::ONE, &math.power_of_two(bits), Round::Down),
        };
        let factor = shifted(bits + 1);
        let solve = |system: &Bellman<A::Number>, start| {
            optimum(
                math,
                &system.with_numbers(system.ceiling.clone(), |number| {
                    math.multiply(number, &factor, Round::Down)
                }),
                start,
                &math.power_of_two(bits - 2),
            )
        };
        guess = match &merged {
            Some(merged) => merged.solve(math, guess, solve)?,
            None => solve(system, guess)?,
        };
        if is_proved(math, system, round, &guess, &shifted(bits))? {
            return Ok(guess);
        }
    }
    if is_forced || system.is_attained(round) {
        let fixed = under_policy(math, system, &guess.policy);
        guess.values = evaluate(math, &fixed, round, &guess.values, |part, _| {
            math.bound(part, round, &mut Workspace::new())
        })?;
        return Ok(guess);
    }
    without_guess(math, system, round, guess.policy)
}

/// The point with the choices that look best there.
fn greedy<A: Arithmetic>(
    math: &A,
    system: &Bellman<A::Number>,
    values: Vec<A::Number>,
) -> Solved<A::Number> {
    let best = |unknown| best_row(math, system, unknown, &values, Round::Down).0;
    Solved { policy: (0..system.len() as u32).map(best).collect(), values }
}

/// Whether the kernel accepts the guess. Only a lower bound takes any notice of the discount.
fn is_proved<A: Method>(
    math: &A,
    system: &Bellman<A::Number>,
    round: Round,
    Solved { values, policy }: &Solved<A::Number>,
    discount: &A::Number,
) -> Result<bool, Halt> {
    math.meter().spend(2 * system.rows.size())?;
    if round == Round::Up {
        return Ok(is_upper_bound(math, system, values, policy));
    }
    let holds =
        |direction: &[A::Number]| is_lower_bound(math, system, values, policy, direction, discount);
    if holds(&vec![A::ONE; system.len()]) {
        return Ok(true);
    } else if values.contains(&A::INFINITY) {
        return Ok(false);
    }
    let steps = steps(math, system, values, policy);
    let start = greedy(math, &steps, vec![A::ZERO; system.len()]);
    let tolerance = if math.is_exact() { A::ZERO } else { math.power_of_two(8 - math.bits()) };
    Ok(holds(&optimum(math, &steps, start, &tolerance)?.values))
}

/// `v = 1 + max F_a'(point) v`, over the rows that a lower bound has to meet.
pub(crate) fn steps<A: Arithmetic>(
    math: &A,
    system: &Bellman<A::Number>,
    point: &[A::Number],
    policy: &[u32],
) -> Bellman<A::Number> {
    let slopes = system.rows.derivative(math, point, Round::Up);
    let mut steps = Bellman::new(Scheduler::Max, A::INFINITY);
    for unknown in 0..system.len() as u32 {
        for row in system.binding(unknown, Round::Down, policy) {
            if point[unknown as usize] > A::ZERO
                && system.rows.constants[row as usize] < A::INFINITY
            {
                let terms = slopes.row(row).iter().filter(|(_, entry)| *entry > A::ZERO);
                terms.for_each(|term| steps.rows.linear.push(term.clone()));
            }
            steps.end_row(A::ONE, Mass::Any);
        }
        steps.end_unknown();
    }
    steps
}

/// Iterates from 0, which stays below the least solution. Above it there is only the ceiling.
fn without_guess<A: Arithmetic>(
    math: &A,
    system: &Bellman<A::Number>,
    round: Round,
    policy: Vec<u32>,
) -> Result<Solved<A::Number>, Halt> {
    if round == Round::Up {
        return Ok(Solved { values: vec![system.ceiling.clone(); system.len()], policy });
    }
    let mut values = vec![A::ZERO; system.len()];
    for _ in 0..math.bits() {
        math.meter().spend(system.rows.size())?;
        for unknown in 0..system.len() as u32 {
            let (_, value) = best_row(math, system, unknown, &values, round);
            values[unknown as usize] = capped(system, value);
        }
    }
    Ok(Solved { values, policy })
}

/// A system with one unknown for each end component, and without the choices that stay in those.
/// Larger equations would have no finite solution otherwise.
struct Merged<N> {
    system: Bellman<N>,
    /// For each unknown of the original, the one that stands for it.
    classes: Vec<u32>,
}

impl<N: Clone + PartialOrd> Merged<N> {
    /// `None` if there is no end component.
    fn of<A: Arithmetic<Number = N>>(math: &A, system: &Bellman<N>) -> Result<Option<Self>, Halt> {
        const UNSET: u32 = u32::MAX;
        let ones = vec![A::ONE; system.len()];
        let may_stay = |row| {
            system.rows.constants[row] == A::ZERO
                && system.rows.quadratic.row(row as u32).is_empty()
                && system.rows.value(math, row, &ones, Round::Up) >= A::ONE
        };
        let kept = (0..system.rows.len()).map(may_stay).collect();
        let found = end_components(&system.ends, |row| system.operands(row), kept, math.meter())?;
        if found.members.len() == 0 {
            return Ok(None);
        }
        let (mut classes, mut groups) = (vec![UNSET; system.len()], found.members);
        for (class, members) in (0..).zip(groups.iter()) {
            members.iter().for_each(|&member| classes[member as usize] = class);
        }
        for (unknown, class) in (0..).zip(&mut classes).filter(|(_, class)| **class == UNSET) {
            *class = groups.len() as u32;
            groups.push(unknown);
            groups.end_row();
        }
        let mut merged = Bellman::new(system.scheduler, system.ceiling.clone());
        for members in groups.iter() {
            let rows = members.iter().flat_map(|&member| system.choices(member));
            for row in rows.filter(|&row| !found.is_inside[row as usize]) {
                let place = |unknown: u32| Place::Inside(classes[unknown as usize]);
                copy_row(math, system, row, &mut merged, Round::Up, place);
            }
            // Staying for ever is worth 0.
            merged.end_row(A::ZERO, Mass::Part);
            merged.end_unknown();
        }
        Ok(Some(Self { system: merged, classes }))
    }

    /// Improves the values of a guess for the original. Its policy is of no use from above.
    fn solve<A: Arithmetic<Number = N>>(
        &self,
        math: &A,
        guess: Solved<N>,
        solve: impl Fn(&Bellman<N>, Solved<N>) -> Result<Solved<N>, Halt>,
    ) -> Result<Solved<N>, Halt> {
        let mut start = vec![A::ZERO; self.system.len()];
        for (&class, value) in self.classes.iter().zip(guess.values) {
            start[class as usize] = value;
        }
        let Solved { values, .. } = solve(&self.system, greedy(math, &self.system, start))?;
        let values = self.classes.iter().map(|&class| values[class as usize].clone()).collect();
        Ok(Solved { values, policy: guess.policy })
    }
}
