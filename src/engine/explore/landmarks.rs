//! The numbers that are worth trying out of turn, and the order in which all integers are tried.

use indexmap::IndexSet;

use crate::base::formula::Formula;
use crate::base::number::{Integer, Rational};
use crate::calculus::term::{Expr, Program};

/// How many integers are tried before the first landmark.
const PLAIN_START: u128 = 7;

/// How many of a question's constants are used.
const CONSTANTS: usize = 100;

/// The question's constants and their neighbours, then powers of two and of ten.
#[derive(Clone, Default)]
pub(super) struct Landmarks {
    integers: Vec<Integer>,
    fractions: Vec<Rational>,
}

impl Landmarks {
    pub fn of(program: &Program, formulas: &[&Formula]) -> Self {
        let mut constants = IndexSet::<Rational>::new();
        formulas.iter().for_each(|formula| collect_constants(formula, &mut constants));
        for function in &program.functions {
            let mut note = |expr: &Expr| match expr {
                Expr::Int(number) => _ = constants.insert(number.clone().into()),
                Expr::Real(number) => _ = constants.insert(number.clone()),
                _ => {}
            };
            function.body.visit(&mut |term| {
                term.expressions().iter().for_each(|expr| expr.visit(&mut note))
            });
        }
        constants.truncate(CONSTANTS);
        let near = || {
            constants
                .iter()
                .flat_map(|constant| [0, 1, -1].map(|step| constant.floor() + Integer::from(step)))
        };
        let powers = [(10, 2), (2, 8), (10, 3), (10, 4), (2, 16), (10, 6), (2, 32), (2, 64)];
        let powers = powers.map(|(base, exponent)| Integer::from(base).pow(exponent));
        let integers: IndexSet<Integer> = near()
            .chain(near().map(|number| -number))
            .chain(powers.iter().flat_map(|power| [power.clone(), -power]))
            .filter(|number| !(Integer::from(-3)..=Integer::from(3)).contains(number))
            .collect();
        let tiny = [1, 2, 3, 6, 9].map(|digits| Rational::ONE / Integer::from(10).pow(digits));
        let fractions = constants.iter().filter(|constant| !constant.is_int()).cloned();
        let fractions =
            fractions.chain(tiny.into_iter().flat_map(|tiny| [Rational::ONE - &tiny, tiny]));
        Self { integers: integers.into_iter().collect(), fractions: fractions.collect() }
    }

    pub fn integers(&self) -> &[Integer] {
        &self.integers
    }

    pub fn fractions(&self) -> &[Rational] {
        &self.fractions
    }

    /// 0, 1, -1, 2, …, with the landmarks among them. Every integer has a position.
    pub fn any_integer(&self, position: u128) -> Integer {
        interleave(&self.integers, position, around_zero)
    }
}

/// The item at this position of `plain`, once `landmarks` take every other place from early on.
pub(super) fn interleave<T: Clone>(
    landmarks: &[T],
    position: u128,
    plain: impl Fn(u128) -> T,
) -> T {
    let Some(later) = position.checked_sub(PLAIN_START) else { return plain(position) };
    match usize::try_from(later / 2).ok().and_then(|index| landmarks.get(index)) {
        Some(landmark) if later % 2 == 0 => landmark.clone(),
        Some(_) => plain(PLAIN_START + later / 2),
        None => plain(position - landmarks.len() as u128),
    }
}

/// 0, 1, -1, 2, -2, …
pub(super) fn around_zero(position: u128) -> Integer {
    let size = Integer::from(position.div_ceil(2));
    if position % 2 == 1 { size } else { -size }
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
    fn landmarks_push_no_item_out() {
        let items: Vec<u128> =
            (0..15).map(|position| interleave(&[100, 200], position, |n| n)).collect();
        assert_eq!(items, [0, 1, 2, 3, 4, 5, 6, 100, 7, 200, 8, 9, 10, 11, 12]);
    }
}
