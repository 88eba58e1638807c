//! Bellman equations `x = opt F_a(x)`: each unknown is the greatest or the least of some polynomials.
//!
//! The two checks decide whether a guess bounds the least solution `m`. On the side that a
//! scheduler can reach, they look at the rows of one policy. On the other they look at all rows.

use std::ops::Range;

use super::Polynomials;
use super::arithmetic::{Arithmetic, Round};
use super::check::slope;
use crate::base::objective::Scheduler;

/// What the coefficients of a row add up to before they are rounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mass {
    /// Exactly 1, and the row is linear.
    Whole,
    /// At most 1. A product of two unknowns counts as one of them, as the other is at most 1.
    Part,
    Any,
}

#[derive(Clone, Debug)]
pub(crate) struct Bellman<N> {
    pub scheduler: Scheduler,
    /// No value is above this: 1 for probabilities, and else infinity.
    pub ceiling: N,
    /// One for each choice. Their terms name unknowns, and not rows.
    pub rows: Polynomials<N>,
    pub masses: Vec<Mass>,
    /// A leading 0, and then where the rows of each unknown end. Each has at least one.
    pub ends: Vec<u32>,
}

impl<N: Clone> Bellman<N> {
    pub fn new(scheduler: Scheduler, ceiling: N) -> Self {
        Self { scheduler, ceiling, rows: Polynomials::new(), masses: Vec::new(), ends: vec![0] }
    }

    /// Ends the row that terms have been pushed to.
    #[inline]
    pub fn end_row(&mut self, constant: N, mass: Mass) {
        self.rows.end_row(constant);
        self.masses.push(mass);
    }

    /// Gives the next unknown the rows since the last.
    #[inline]
    pub fn end_unknown(&mut self) {
        self.ends.push(self.rows.len() as u32);
    }

    /// The same equations with other numbers.
    pub fn with_numbers<M>(&self, ceiling: M, number: impl Fn(&N) -> M) -> Bellman<M> {
        let (rows, masses) = (self.rows.map(&number, &number), self.masses.clone());
        Bellman { scheduler: self.scheduler, ceiling, rows, masses, ends: self.ends.clone() }
    }

    /// How many unknowns there are.
    pub fn len(&self) -> usize {
        self.ends.len() - 1
    }

    #[inline]
    pub fn choices(&self, unknown: u32) -> Range<u32> {
        self.ends[unknown as usize]..self.ends[unknown as usize + 1]
    }

    /// The unknowns that a row reads.
    #[inline]
    pub fn operands(&self, row: u32) -> impl Iterator<Item = u32> {
        let products = self.rows.quadratic.row(row).iter().flat_map(|it| [it.first, it.second]);
        self.rows.linear.row(row).iter().map(|(column, _)| *column).chain(products)
    }

    /// Whether a bound from this side needs only one policy.
    pub fn is_attained(&self, side: Round) -> bool {
        (self.scheduler == Scheduler::Max) == (side == Round::Down)
    }

    /// The rows of an unknown that a bound from this side has to meet.
    #[inline]
    pub fn binding(&self, unknown: u32, side: Round, policy: &[u32]) -> Range<u32> {
        let (all, chosen) = (self.choices(unknown), policy[unknown as usize]);
        if self.is_attained(side) && all.contains(&chosen) { chosen..chosen + 1 } else { all }
    }
}

/// `F_a(u) <= u` gives `m <= u`.
///
/// In an end component that holds with equality, which rounding would hide. There a row has no
/// constant and a mass of at most 1, so it is enough that it reads nothing above its own unknown.
pub(crate) fn is_upper_bound<A: Arithmetic>(
    math: &A,
    system: &Bellman<A::Number>,
    upper: &[A::Number],
    policy: &[u32],
) -> bool {
    (0..).zip(upper).all(|(unknown, bound)| {
        let is_average = |row: u32| {
            system.masses[row as usize] <= Mass::Part
                && system.rows.constants[row as usize] == A::ZERO
                && system.operands(row).all(|operand| upper[operand as usize] <= *bound)
        };
        let holds = |row: u32| {
            system.rows.value(math, row as usize, upper, Round::Up) <= *bound || is_average(row)
        };
        *bound >= system.ceiling || system.binding(unknown, Round::Up, policy).all(holds)
    })
}

/// `l <= G_a(l)` and `G_a'(l) v < v`, wherever `l > 0`, give `l <= m`. `G` is `F` times a `discount`
/// of at most 1, so that `v = 1` serves wherever the masses are at most 1.
///
/// Take the rows that `m` chooses. By convexity the excess `d` of `l` over `m` has `d <= G'(l) d`,
/// and `v` shows that `G'(l)` shrinks every vector in the long run. So `d` is 0.
pub(crate) fn is_lower_bound<A: Arithmetic>(
    math: &A,
    system: &Bellman<A::Number>,
    lower: &[A::Number],
    policy: &[u32],
    direction: &[A::Number],
    discount: &A::Number,
) -> bool {
    let is_met = |(unknown, bound): (u32, &A::Number)| {
        let holds = |row: usize| {
            let image = system.rows.value(math, row, lower, Round::Down);
            let growth = slope(math, &system.rows, row, lower, direction);
            system.rows.constants[row] == A::INFINITY
                || (*bound <= math.multiply(discount, &image, Round::Down)
                    && math.multiply(discount, &growth, Round::Up) < direction[unknown as usize])
        };
        *bound == A::ZERO
            || system.binding(unknown, Round::Down, policy).all(|row| holds(row as usize))
    };
    *discount <= A::ONE
        && lower.iter().chain(direction).all(|entry| *entry < A::INFINITY)
        && (0..).zip(lower).all(is_met)
}
