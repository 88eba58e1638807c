//! The equations `x = F(x)` of one component: sums of products of at most two unknowns.

use super::arithmetic::{Arithmetic, Round};
use crate::engine::explore::components::Rows;

/// A square matrix: in each row, columns and their entries. A column may occur more than once.
pub(crate) type Matrix<N> = Rows<(u32, N)>;

/// No coefficient is negative.
#[derive(Clone, Debug)]
pub(crate) struct Polynomials<N> {
    pub constants: Vec<N>,
    pub linear: Matrix<N>,
    /// In each row, pairs of unknowns and the coefficients of their products.
    pub quadratic: Rows<(u32, u32, N)>,
}

impl<N: Clone> Polynomials<N> {
    pub fn new() -> Self {
        Self { constants: Vec::new(), linear: Rows::default(), quadratic: Rows::default() }
    }

    /// Ends the row that terms have been pushed to.
    pub fn end_row(&mut self, constant: N) {
        self.constants.push(constant);
        self.linear.end_row();
        self.quadratic.end_row();
    }

    pub fn len(&self) -> usize {
        self.constants.len()
    }

    pub fn size(&self) -> usize {
        self.len() + self.linear.items().len() + self.quadratic.items().len()
    }

    pub fn is_linear(&self) -> bool {
        self.quadratic.items().is_empty()
    }

    /// One row of `F(point)`.
    #[inline]
    pub fn value<A: Arithmetic<Number = N>>(
        &self,
        math: &A,
        row: usize,
        point: &[N],
        round: Round,
    ) -> N {
        let mut sum = self.constants[row].clone();
        for (column, coefficient) in self.linear.row(row as u32) {
            sum =
                math.add(&sum, &math.multiply(coefficient, &point[*column as usize], round), round);
        }
        for (first, second, coefficient) in self.quadratic.row(row as u32) {
            let product = math.multiply(&point[*first as usize], &point[*second as usize], round);
            sum = math.add(&sum, &math.multiply(coefficient, &product, round), round);
        }
        sum
    }

    /// `F'(point)`.
    pub fn derivative<A: Arithmetic<Number = N>>(
        &self,
        math: &A,
        point: &[N],
        round: Round,
    ) -> Matrix<N> {
        let mut matrix = Matrix::default();
        for (linear, quadratic) in self.linear.iter().zip(self.quadratic.iter()) {
            linear.iter().for_each(|entry| matrix.push(entry.clone()));
            for (first, second, coefficient) in quadratic {
                matrix.push((*first, math.multiply(coefficient, &point[*second as usize], round)));
                matrix.push((*second, math.multiply(coefficient, &point[*first as usize], round)));
            }
            matrix.end_row();
        }
        matrix
    }
}
