//! Sums of a polynomial over the integers that some inequalities admit, in closed form.

use super::inequality::Inequality;
use super::polynomial::{Polynomial, Symbol, Variable};
use crate::base::number::Rational;

/// A value where the inequalities hold, and 0 elsewhere.
pub(crate) type Guarded = (Vec<Inequality>, Polynomial);

/// Sums over `index`. `None` if the guards leave it unbounded, or there is no closed form.
pub(crate) fn sum_over(index: Variable, (guards, summand): &Guarded) -> Option<Vec<Guarded>> {
    let (mut lowest, mut highest, mut others) = (Vec::new(), Vec::new(), Vec::new());
    for guard in guards {
        let factors = powers(guard.side(), index).filter(|it| it.len() <= 2)?;
        let Some(slope) = factors.get(1) else {
            others.push(guard.clone());
            continue;
        };
        match slope.as_constant().filter(|_| guard.side().is_integer())? {
            slope if slope == Rational::ONE => lowest.push(-&factors[0]),
            slope if slope == Rational::NEG_ONE => highest.push(factors[0].clone()),
            _ => return None,
        }
    }
    if lowest.is_empty() || highest.is_empty() {
        return None;
    }
    let partial = partial_sums(&powers(summand, index)?, index);
    let up_to = |end: &Polynomial| partial.instantiate(&[index], std::slice::from_ref(end));
    let mut pieces = Vec::new();
    for (low_position, low) in lowest.iter().enumerate() {
        for (high_position, high) in highest.iter().enumerate() {
            // A piece for each pair of a greatest lower and a least upper bound. Ties go to the
            // earlier bound, so that the pieces don't overlap.
            let above = lowest
                .iter()
                .enumerate()
                .map(|(at, it)| Inequality::new(&(low - it), at < low_position));
            let below = highest
                .iter()
                .enumerate()
                .map(|(at, it)| Inequality::new(&(it - high), at < high_position));
            let mut guards = others.clone();
            guards.extend(above.chain(below).chain([Inequality::at_least(high, low)]));
            guards.retain(|guard| guard.truth() != Some(true));
            if guards.iter().all(|guard| guard.truth().is_none()) {
                pieces.push((guards, &up_to(high) - &up_to(&(low - &Polynomial::one()))));
            }
        }
    }
    Some(pieces)
}

/// The factors of the powers of `index`, if it occurs in no reciprocal and no exponent.
fn powers(polynomial: &Polynomial, index: Variable) -> Option<Vec<Polynomial>> {
    let factors = polynomial.by_powers_of(&Symbol::Variable(index));
    factors.iter().all(|factor| !factor.mentions(index)).then_some(factors)
}

/// A polynomial `S` with `S(index) - S(index - 1)` equal to the one that has these factors.
fn partial_sums(factors: &[Polynomial], index: Variable) -> Polynomial {
    let variable = Polynomial::from(index);
    let previous = &variable - &Polynomial::one();
    let (mut rest, mut sums) = (factors.to_vec(), Polynomial::ZERO);
    for power in (1..=factors.len()).rev() {
        let factor = rest[power - 1].scaled(&(Rational::ONE / Rational::from(power)));
        let difference = &variable.power(power) - &previous.power(power);
        for (lower, part) in difference.by_powers_of(&Symbol::Variable(index)).iter().enumerate() {
            rest[lower] += -&(part * &factor);
        }
        sums += &factor * &variable.power(power);
    }
    sums
}
