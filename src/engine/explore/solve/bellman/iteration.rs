//! Guesses the least solution of Bellman equations and a policy for it: by value iteration in doubles
//! where that is quick, and else by policy iteration. Nothing here is proved.

use super::parts::{best_row, by_components, capped, is_better, under_policy};
use super::qualitative::{Known, settle};
use super::{Bellman, Solved};
use crate::base::objective::Scheduler;
use crate::engine::explore::solve::arithmetic::{Float, Halt, Round};
use crate::engine::explore::solve::system::Polynomials;
use crate::engine::explore::solve::system::doubles::{FINEST, converges};
use crate::engine::explore::solve::system::method::{Method, NEAR_UNDERFLOW};

/// Rounding can make two policies look better than each other, so it tries no more than these.
const MOST_POLICIES: usize = 100;

/// Value iteration goes on for as long as it promises to need no more sweeps than this. A sweep
/// reads every choice, so evaluating one policy soon costs less.
const QUICK_SWEEPS: f64 = 80.0;

/// Improves a guess until no choice gains more than a relative `tolerance`. If the arithmetic is
/// exact at the end, the values are those of the policy.
pub(crate) fn optimum<A: Method>(
    math: &A,
    system: &Bellman<A::Number>,
    mut guess: Solved<A::Number>,
    tolerance: &A::Number,
) -> Result<Solved<A::Number>, Halt> {
    let (doubles, was_exact) = (Doubles::of(math, system), math.is_exact());
    let finest = math.to_float(tolerance).to_double(0);
    let do_doubles_suffice = finest >= FINEST;
    for tried in 0.. {
        if tried == 0 || do_doubles_suffice {
            let has_converged = doubles.iterate(math, &mut guess, finest.max(FINEST))?;
            if has_converged && do_doubles_suffice {
                break;
            }
        }
        let fixed = under_policy(math, system, &guess.policy);
        let estimate = |part: &Polynomials<_>, start: &[_]| math.estimate(part, start);
        guess.values = evaluate(math, &fixed, Round::Down, &guess.values, estimate)?;
        let is_over = !math.is_exact() && (was_exact || tried == MOST_POLICIES);
        if is_over || !improve(math, system, &mut guess, tolerance)? {
            break;
        }
    }
    Ok(guess)
}

/// The values of a system without choices, each cyclic component by `solve`.
pub(super) fn evaluate<A: Method>(
    math: &A,
    fixed: &Bellman<A::Number>,
    round: Round,
    start: &[A::Number],
    solve: impl Fn(&Polynomials<A::Number>, &[A::Number]) -> Result<Vec<A::Number>, Halt>,
) -> Result<Vec<A::Number>, Halt> {
    // An exact root is recognised only once the unknowns that are 0 are gone.
    let is_linear = fixed.rows.is_linear();
    let known = if is_linear { Known::nothing::<A>(fixed) } else { settle(math, fixed)? };
    let solved = by_components(math, fixed, round, known, Some(start), |part, start| {
        let constants = &part.rows.constants;
        let values = if constants.iter().all(|constant| *constant == A::ZERO) {
            constants.clone()
        } else {
            solve(&part.rows, &start)?
        };
        Ok(Solved { values, policy: (0..part.len() as u32).collect() })
    })?;
    Ok(solved.values)
}

/// Switches to each choice that is better by more than the tolerance. It is false if none is.
/// Later unknowns see what earlier ones have gained.
fn improve<A: Method>(
    math: &A,
    system: &Bellman<A::Number>,
    Solved { values, policy }: &mut Solved<A::Number>,
    tolerance: &A::Number,
) -> Result<bool, Halt> {
    math.meter().spend(system.rows.size())?;
    let (factor, mut has_changed) = (math.add(&A::ONE, tolerance, Round::Up), false);
    for unknown in 0..system.len() {
        let (row, best) = best_row(math, system, unknown as u32, values, Round::Down);
        let own = system.rows.value(math, policy[unknown] as usize, values, Round::Down);
        let (best, own) = (capped(system, best), capped(system, own));
        let (high, low) = if best > own { (&best, &own) } else { (&own, &best) };
        if *high > math.multiply(low, &factor, Round::Up) {
            (policy[unknown], has_changed) = (row, true);
        }
        if has_changed {
            values[unknown] = if policy[unknown] == row { best } else { own };
        }
    }
    Ok(has_changed)
}

/// A system in plain doubles, whose values are divided by 2 to the power `scale`.
struct Doubles<'a> {
    scheduler: Scheduler,
    ends: &'a [u32],
    rows: Polynomials<f64>,
    ceiling: f64,
    scale: i64,
}

impl<'a> Doubles<'a> {
    fn of<A: Method>(math: &A, system: &'a Bellman<A::Number>) -> Self {
        let constants = system.rows.constants.iter();
        let ordinary = constants.filter(|&it| A::ZERO < *it && *it < A::INFINITY);
        let largest = ordinary.map(|constant| math.magnitude(constant)).max();
        let scale = largest.filter(|_| system.rows.is_linear()).unwrap_or(0);
        let double = |number: &A::Number, scale| math.to_float(number).to_double(scale);
        Self {
            scheduler: system.scheduler,
            ends: &system.ends,
            rows: system.rows.map(|it| double(it, scale), |it| double(it, 0)),
            ceiling: double(&system.ceiling, scale),
            scale,
        }
    }

    /// Gauss-Seidel value iteration, for as long as it promises to be quick. It is true if the guess
    /// then meets the equations within the tolerance.
    fn iterate<A: Method>(
        &self,
        math: &A,
        guess: &mut Solved<A::Number>,
        tolerance: f64,
    ) -> Result<bool, Halt> {
        // Doubles cost too little to count against exact work.
        let meter = math.meter().apart();
        let double = |value| math.to_float(value).to_double(self.scale);
        let mut point: Vec<f64> = guess.values.iter().map(double).collect();
        let has_converged = converges(tolerance, QUICK_SWEEPS, || {
            meter.spend(self.rows.size())?;
            Ok(self.sweep(&mut point, &mut guess.policy, tolerance))
        })?;
        let is_in_range = |value: &f64| (NEAR_UNDERFLOW..f64::INFINITY).contains(value);
        let number = |&value: &f64| math.of_float(Float::of_double(value, self.scale));
        guess.values = point.iter().map(number).collect();
        Ok(has_converged && point.iter().all(is_in_range))
    }

    /// Updates each unknown in turn, and gives the greatest relative change. A choice stays unless
    /// another is clearly better, so that a tie does not lead the policy into a loop.
    fn sweep(&self, point: &mut [f64], policy: &mut [u32], tolerance: f64) -> f64 {
        let is_linear = self.rows.is_linear();
        let handicap =
            if self.scheduler == Scheduler::Max { 1.0 + tolerance } else { 1.0 - tolerance };
        let mut change = 0.0_f64;
        for (unknown, ends) in self.ends.windows(2).enumerate() {
            let (mut best, mut best_row, mut own) = (0.0, ends[0], 0.0);
            for row in ends[0]..ends[1] {
                let mut value = self.rows.constants[row as usize];
                for &(column, entry) in self.rows.linear.row(row) {
                    value += entry * point[column as usize];
                }
                if !is_linear {
                    for term in self.rows.quadratic.row(row) {
                        value += term.coefficient
                            * point[term.first as usize]
                            * point[term.second as usize];
                    }
                }
                if row == ends[0] || is_better(self.scheduler, &value, &best) {
                    (best, best_row) = (value, row);
                }
                if row == policy[unknown] {
                    own = value;
                }
            }
            let best = best.min(self.ceiling);
            if is_better(self.scheduler, &best, &(own * handicap)) {
                policy[unknown] = best_row;
            }
            let step = (best - std::mem::replace(&mut point[unknown], best)).abs();
            if best == f64::INFINITY {
                return best;
            } else if step > change * best {
                change = step / best.max(f64::MIN_POSITIVE);
            }
        }
        change
    }
}
