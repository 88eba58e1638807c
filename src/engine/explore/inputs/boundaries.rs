//! Boundary values: numbers at which faults tend to lie, and which are therefore tried out of turn,
//! as inputs, for `any_int`, and in a wide `uniform_int`.

use indexmap::IndexSet;

use crate::base::formula::Formula;
use crate::base::number::{Integer, Rational};
use crate::calculus::term::{Expr, Program};

/// How many integers are tried before the first boundary.
const PLAIN_START: u128 = 7;

/// How many of a question's constants are used.
const CONSTANTS: usize = 100;

/// Large integers, each as a base and an exponent.
const POWERS: [(u32, usize); 8] =
    [(10, 2), (2, 8), (10, 3), (10, 4), (2, 16), (10, 6), (2, 32), (2, 64)];

/// Fractions lie this many decimal places from 0 and from 1.
const TINY_PLACES: [usize; 5] = [1, 2, 3, 6, 9];

/// The question's constants and their neighbours, then powers of two and of ten.
#[derive(Clone, Default)]
pub(crate) struct Boundaries {
    integers: Vec<Integer>,
    fractions: Vec<Rational>,
}

impl Boundaries {
    pub fn of(program: &Program, formulas: &[&Formula]) -> Self {
        let constants = constants(program, formulas);
        let near: Vec<Integer> = constants
            .iter()
            .flat_map(|constant| [0, 1, -1].map(|step| constant.floor() + Integer::from(step)))
            .collect();
        let powers = POWERS.map(|(base, exponent)| Integer::from(base).pow(exponent));
        let mut integers: IndexSet<Integer> = near.iter().cloned().collect();
        integers.extend(near.iter().map(|number| -number));
        integers.extend(powers.iter().flat_map(|power| [power.clone(), -power]));
        for position in 0..PLAIN_START {
            integers.shift_remove(&around_zero(position));
        }
        let mut fractions: Vec<_> = constants.into_iter().filter(|it| !it.is_int()).collect();
        for places in TINY_PLACES {
            let tiny = Rational::ONE / Integer::from(10).pow(places);
            fractions.extend([Rational::ONE - &tiny, tiny]);
        }
        Self { integers: integers.into_iter().collect(), fractions }
    }

    pub fn integers(&self) -> &[Integer] {
        &self.integers
    }

    pub fn fractions(&self) -> &[Rational] {
        &self.fractions
    }

    /// 0, 1, -1, 2, …, with the boundaries among them. Every integer has a position.
    pub fn any_integer(&self, position: u128) -> Integer {
        interleave(&self.integers, position, around_zero)
    }
}

/// The item at this position of `plain`, once `boundaries` take every other place from early on.
pub(super) fn interleave<T: Clone>(
    boundaries: &[T],
    position: u128,
    plain: impl Fn(u128) -> T,
) -> T {
    let Some(later) = position.checked_sub(PLAIN_START) else { return plain(position) };
    match usize::try_from(later / 2).ok().and_then(|index| boundaries.get(index)) {
        Some(boundary) if later % 2 == 0 => boundary.clone(),
        Some(_) => plain(PLAIN_START + later / 2),
        None => plain(position - boundaries.len() as u128),
    }
}

/// 0, 1, -1, 2, -2, …
pub(super) fn around_zero(position: u128) -> Integer {
    let size = Integer::from(position.div_ceil(2));
    if position % 2 == 1 { size } else { -size }
}

/// The first numbers that are written in the formulas, and then in the program.
fn constants(program: &Program, formulas: &[&Formula]) -> IndexSet<Rational> {
    let mut constants = IndexSet::new();
    formulas.iter().for_each(|formula| collect_constants(formula, &mut constants));
    let mut note = |expr: &Expr| match expr {
        Expr::Int(number) => _ = constants.insert(number.clone().into()),
        Expr::Real(number) => _ = constants.insert(number.clone()),
        _ => {}
    };
    for function in &program.functions {
        function.body.visit(&mut |term| {
            term.expressions().iter().for_each(|expr| expr.visit(&mut note));
        });
    }
    constants.truncate(CONSTANTS);
    constants
}

fn collect_constants(formula: &Formula, constants: &mut IndexSet<Rational>) {
    match formula {
        Formula::Number(number) => drop(constants.insert(number.clone())),
        Formula::Bool(_) | Formula::Input(_) => {}
        Formula::Negate(inner) | Formula::Abs(inner) | Formula::Not(inner) => {
            collect_constants(inner, constants);
        }
        Formula::Binary(_, left, right) => {
            collect_constants(left, constants);
            collect_constants(right, constants);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn boundaries_push_no_item_out() {
        let items: Vec<u128> =
            (0..15).map(|position| interleave(&[100, 200], position, |n| n)).collect();
        assert_eq!(items, [0, 1, 2, 3, 4, 5, 6, 100, 7, 200, 8, 9, 10, 11, 12]);
    }
}
