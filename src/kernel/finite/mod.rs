//! Finite systems `x = F(x)`, with sums of products of at most two unknowns.
//!
//! [`check`] decides whether a vector bounds the least solution, in an [`arithmetic`] that rounds
//! against it. [`bellman`] does the same where each unknown has a choice of equations.

pub(crate) mod arithmetic;
pub(crate) mod bellman;
pub(crate) mod check;

use crate::base::rows::Rows;
use arithmetic::{Arithmetic, Round};

/// A square matrix: in each row, columns and their entries. A column may occur more than once.
pub(crate) type Matrix<N> = Rows<(u32, N)>;

/// A coefficient times two unknowns.
#[derive(Clone, Debug)]
pub(crate) struct Quadratic<N> {
    pub first: u32,
    pub second: u32,
    pub coefficient: N,
}

/// No coefficient is negative.
#[derive(Clone, Debug)]
pub(crate) struct Polynomials<N> {
    pub constants: Vec<N>,
    pub linear: Matrix<N>,
    pub quadratic: Rows<Quadratic<N>>,
}

impl<N: Clone> Polynomials<N> {
    pub fn new() -> Self {
        Self { constants: Vec::new(), linear: Rows::default(), quadratic: Rows::default() }
    }

    /// Adds a term in one or two unknowns to the row that the next `end_row` ends.
    #[inline]
    pub fn push(&mut self, coefficient: N, first: u32, second: Option<u32>) {
        match second {
            Some(second) => self.quadratic.push(Quadratic { first, second, coefficient }),
            None => self.linear.push((first, coefficient)),
        }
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

    /// How many terms there are.
    pub fn size(&self) -> usize {
        self.len() + self.linear.items().len() + self.quadratic.items().len()
    }

    pub fn is_linear(&self) -> bool {
        self.quadratic.items().is_empty()
    }

    /// The same terms with other numbers.
    pub fn map<M>(
        &self,
        constant: impl Fn(&N) -> M,
        coefficient: impl Fn(&N) -> M,
    ) -> Polynomials<M> {
        Polynomials {
            constants: self.constants.iter().map(constant).collect(),
            linear: self.linear.map(|(column, entry)| (*column, coefficient(entry))),
            quadratic: self.quadratic.map(|term| Quadratic {
                first: term.first,
                second: term.second,
                coefficient: coefficient(&term.coefficient),
            }),
        }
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
            let term = math.multiply(coefficient, &point[*column as usize], round);
            sum = math.add(&sum, &term, round);
        }
        for Quadratic { first, second, coefficient } in self.quadratic.row(row as u32) {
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
            for Quadratic { first, second, coefficient } in quadratic {
                matrix.push((*first, math.multiply(coefficient, &point[*second as usize], round)));
                matrix.push((*second, math.multiply(coefficient, &point[*first as usize], round)));
            }
            matrix.end_row();
        }
        matrix
    }
}
