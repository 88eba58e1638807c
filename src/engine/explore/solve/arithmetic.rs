//! Arithmetic on the numbers from 0 to infinity, rounded in a direction that the caller names.
//!
//! Every operation that the solvers rely on is monotone, so a computation that always rounds down
//! gives a lower bound, and one that always rounds up gives an upper bound. `0 * inf` is 0.

use std::cell::Cell;
use std::fmt::Debug;

use crate::base::budget::{Budget, Exhausted};
use crate::base::number::{Extended, Rational};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Round {
    Down,
    Up,
}

impl Round {
    pub fn reversed(self) -> Self {
        if self == Self::Down { Self::Up } else { Self::Down }
    }
}

/// What elimination needs. Plain doubles have it too, for guesses.
pub(crate) trait Semiring {
    type Number: Clone + Debug + PartialOrd;
    const ZERO: Self::Number;

    fn add(&self, left: &Self::Number, right: &Self::Number, round: Round) -> Self::Number;
    fn multiply(&self, left: &Self::Number, right: &Self::Number, round: Round) -> Self::Number;
    /// The sum of all powers: `1 / (1 - value)` below 1, and else infinity.
    fn star(&self, value: &Self::Number, round: Round) -> Self::Number;
    fn meter(&self) -> &Meter;
}

pub(crate) trait Arithmetic: Semiring {
    const ONE: Self::Number;
    const INFINITY: Self::Number;

    /// The difference, or 0 if it is negative.
    fn subtract(&self, left: &Self::Number, right: &Self::Number, round: Round) -> Self::Number;
    /// Of a rational that is not negative.
    fn number(&self, value: &Rational, round: Round) -> Self::Number;
    fn fraction(&self, numerator: u32, denominator: u32, round: Round) -> Self::Number;
    fn exact(&self, value: &Self::Number) -> Extended;
    /// How many bits a rounded number keeps.
    fn bits(&self) -> i64;
    /// The binary logarithm of a finite positive number, to within 1.
    fn magnitude(&self, value: &Self::Number) -> i64;
    fn power_of_two(&self, exponent: i64) -> Self::Number;
    /// Whether nothing has been rounded so far, so that both directions give the same.
    fn is_exact(&self) -> bool;
}

/// Why a solver has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Exhausted(Exhausted),
    /// It has done the work that it was allowed, or would need more memory than is left.
    TooCostly,
}

/// The work after which the budget is looked at again.
const POLL_WORK: u64 = 200_000;

/// Counts a solver's work, and polls the budget.
pub(crate) struct Meter {
    budget: Budget,
    limit: u64,
    /// The bytes that the solver may take beyond what it needs for each node and edge.
    pub memory: usize,
    work: Cell<u64>,
    next_poll: Cell<u64>,
}

impl Meter {
    pub fn new(budget: &Budget, limit: u64, memory: usize) -> Self {
        Self { budget: budget.clone(), limit, memory, work: Cell::new(0), next_poll: Cell::new(0) }
    }

    #[inline]
    pub fn count(&self, work: u64) {
        self.work.set(self.work.get() + work);
    }

    #[inline]
    pub fn spend(&self, work: usize) -> Result<(), Halt> {
        self.count(work as u64);
        if self.work.get() < self.next_poll.get() { Ok(()) } else { self.poll() }
    }

    /// Refuses at once what is sure to cost too much.
    pub fn afford(&self, work: f64) -> Result<(), Halt> {
        if work > self.limit as f64 { Err(Halt::TooCostly) } else { Ok(()) }
    }

    /// Makes the next `spend` fail.
    pub fn use_up(&self) {
        self.work.set(self.limit.saturating_add(1));
        self.next_poll.set(0);
    }

    #[cold]
    fn poll(&self) -> Result<(), Halt> {
        self.budget.check().map_err(Halt::Exhausted)?;
        if self.work.get() > self.limit {
            return Err(Halt::TooCostly);
        }
        self.next_poll.set(self.work.get() + POLL_WORK);
        Ok(())
    }

    #[cfg(test)]
    pub fn unlimited() -> Self {
        Self::new(
            &Budget::new(std::time::Duration::from_secs(3600), usize::MAX),
            u64::MAX,
            usize::MAX,
        )
    }
}
