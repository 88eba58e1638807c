//! Solves `x = A x + b` by eliminating one unknown after another.
//!
//! It only adds, multiplies and takes `star`, which are monotone. So it gives the least solution,
//! infinite where that is, or a bound on it from the side to which it rounds. A crate for sparse
//! LU would subtract, and could neither direct its rounding nor poll the budget. Only the order of
//! the pivots comes from one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Matrix;
use crate::engine::explore::collections::Rows;
use crate::engine::explore::solve::arithmetic::{Halt, Round, Semiring};

/// Up to this many unknowns, any order will do.
const UNORDERED: usize = 12;

/// An order of elimination that keeps the matrix sparse.
pub(super) struct PivotOrder {
    /// The unknown to eliminate at each turn.
    unknowns: Vec<u32>,
    /// The turn of each unknown.
    turns: Vec<u32>,
    /// At most how many multiplications elimination takes, and how many entries it stores.
    pub operations: f64,
    pub entries: f64,
}

impl PivotOrder {
    pub fn of<N>(matrix: &Matrix<N>) -> Self {
        let count = matrix.len();
        let natural: Vec<u32> = (0..count as u32).collect();
        let size = count as f64;
        let mut ordering = Self {
            unknowns: natural.clone(),
            turns: natural,
            operations: size.powi(3) / 3.0,
            entries: size * size,
        };
        if count > UNORDERED {
            ordering.minimise_degree(matrix);
        }
        ordering
    }

    fn minimise_degree<N>(&mut self, matrix: &Matrix<N>) {
        let (mut ends, mut columns, mut row) = (vec![0], Vec::new(), Vec::new());
        for (unknown, entries) in (0..).zip(matrix.iter()) {
            // The order ignores the diagonal, but `amd` asserts that there is an entry for each row.
            row.push(unknown);
            row.extend(entries.iter().map(|(column, _)| *column));
            row.sort_unstable();
            row.dedup();
            columns.append(&mut row);
            ends.push(columns.len() as u32);
        }
        let control = amd::Control::default();
        if let Ok((unknowns, turns, cost)) =
            amd::order(matrix.len() as u32, &ends, &columns, &control)
        {
            let (operations, entries) = (cost.n_mult_subs_lu as f64, 2.0 * cost.n_div as f64);
            *self = Self { unknowns, turns, operations, entries };
        }
    }
}

/// A matrix after elimination, ready for any `b`. Rows and columns are numbered by their turns.
pub(super) struct Factors<N> {
    earlier: Matrix<N>,
    later: Matrix<N>,
    /// For each unknown, the star of the weight with which it depends on itself.
    loops: Vec<N>,
    round: Round,
}

impl<N: Clone> Factors<N> {
    pub fn new<A: Semiring<Number = N>>(
        math: &A,
        matrix: &Matrix<N>,
        ordering: &PivotOrder,
        round: Round,
    ) -> Result<Self, Halt> {
        math.meter().afford(10.0 * ordering.operations)?;
        let mut factors =
            Self { earlier: Rows::default(), later: Rows::default(), loops: Vec::new(), round };
        let mut row = SparseRow::<A>::new(matrix.len());
        for (turn, &unknown) in ordering.unknowns.iter().enumerate() {
            row.turn = turn as u32;
            for (column, entry) in matrix.row(unknown) {
                row.add(math, ordering.turns[*column as usize], entry, round);
            }
            while let Some(Reverse(pivot)) = row.earlier.pop() {
                let weight = math.multiply(&row.take(pivot), &factors.loops[pivot as usize], round);
                let substituted = factors.later.row(pivot);
                math.meter().spend(substituted.len() + 1)?;
                for (column, entry) in substituted {
                    row.add(math, *column, &math.multiply(&weight, entry, round), round);
                }
                factors.earlier.push((pivot, weight));
            }
            factors.loops.push(math.star(&row.take(row.turn), round));
            while let Some(column) = row.later.pop() {
                factors.later.push((column, row.take(column)));
            }
            factors.earlier.end_row();
            factors.later.end_row();
            let entries = factors.earlier.items().len() + factors.later.items().len();
            if entries * 2 * size_of::<(u32, N)>() > math.meter().memory {
                return Err(Halt::TooCostly);
            }
        }
        Ok(factors)
    }

    pub fn solve<A: Semiring<Number = N>>(
        &self,
        math: &A,
        ordering: &PivotOrder,
        constants: &[N],
    ) -> Result<Vec<N>, Halt> {
        let round = self.round;
        let add_row = |start: &N, entries: &[(u32, N)], values: &[N]| {
            math.meter().spend(entries.len() + 1)?;
            Ok(entries.iter().fold(start.clone(), |sum, (column, entry)| {
                math.add(&sum, &math.multiply(entry, &values[*column as usize], round), round)
            }))
        };
        let mut values = Vec::with_capacity(constants.len());
        for (&unknown, entries) in ordering.unknowns.iter().zip(self.earlier.iter()) {
            values.push(add_row(&constants[unknown as usize], entries, &values)?);
        }
        for (turn, entries) in self.later.iter().enumerate().rev() {
            values[turn] =
                math.multiply(&self.loops[turn], &add_row(&values[turn], entries, &values)?, round);
        }
        Ok(ordering.turns.iter().map(|&turn| values[turn as usize].clone()).collect())
    }
}

/// The row whose turn it is, spread out, with the columns that it has on each side of its own.
struct SparseRow<A: Semiring> {
    turn: u32,
    entries: Vec<A::Number>,
    is_used: Vec<bool>,
    earlier: BinaryHeap<Reverse<u32>>,
    later: Vec<u32>,
}

impl<A: Semiring> SparseRow<A> {
    fn new(count: usize) -> Self {
        let (entries, is_used) = (vec![A::ZERO; count], vec![false; count]);
        Self { turn: 0, entries, is_used, earlier: BinaryHeap::new(), later: Vec::new() }
    }

    #[inline(always)]
    fn add(&mut self, math: &A, column: u32, value: &A::Number, round: Round) {
        let entry = &mut self.entries[column as usize];
        *entry = math.add(entry, value, round);
        if !self.is_used[column as usize] {
            self.note(column);
        }
    }

    fn note(&mut self, column: u32) {
        self.is_used[column as usize] = true;
        if column < self.turn {
            self.earlier.push(Reverse(column));
        } else if column > self.turn {
            self.later.push(column);
        }
    }

    fn take(&mut self, column: u32) -> A::Number {
        self.is_used[column as usize] = false;
        std::mem::replace(&mut self.entries[column as usize], A::ZERO)
    }
}
