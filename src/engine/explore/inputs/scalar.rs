//! The order in which the values of a number, a bool or a string are tried.

use super::boundaries::{Boundaries, around_zero, interleave};
use super::range::Range;
use crate::base::number::{Integer, Rational};
use crate::base::value::Value;

/// A range with at most this many integers gains nothing from trying boundaries early.
const NARROW: u128 = 64;

pub(super) enum Scalar {
    Listed(Vec<Value>),
    Integers(Integers),
    /// Integers, all other fractions, and some chosen fractions, in turn.
    Reals(Integers, Vec<Rational>),
}

pub(super) struct Integers {
    range: Range,
    boundaries: Vec<Integer>,
}

impl Integers {
    pub fn new(range: Range, boundaries: &Boundaries) -> Self {
        let mut integers = Self { range, boundaries: Vec::new() };
        if integers.count() > NARROW {
            let range = &integers.range;
            let ends = range.least.iter().chain(&range.greatest);
            let inside = ends.chain(boundaries.integers()).filter(|number| range.contains(number));
            integers.boundaries = inside.cloned().collect();
        }
        integers
    }

    /// How many positions there are. A boundary has two: an early one, and its own.
    fn count(&self) -> u128 {
        let (Some(least), Some(greatest)) = (&self.range.least, &self.range.greatest) else {
            return u128::MAX;
        };
        let count = u128::try_from((greatest - least + Integer::ONE).max(Integer::ZERO))
            .unwrap_or(u128::MAX);
        count.saturating_add(self.boundaries.len() as u128)
    }

    fn at(&self, position: u128) -> Integer {
        interleave(&self.boundaries, position, |position| self.outward(position))
    }

    /// From the integer nearest 0 to both sides, and on along one when the other ends.
    fn outward(&self, position: u128) -> Integer {
        let Range { least, greatest } = &self.range;
        let centre = least.iter().fold(Integer::ZERO, |centre, least| centre.max(least.clone()));
        let centre = greatest.iter().fold(centre, |centre, greatest| centre.min(greatest.clone()));
        let has_ended = |room: Integer| Integer::from(position) > room * 2;
        let ends_first = |least: &Integer| {
            greatest.as_ref().is_none_or(|greatest| greatest - &centre >= &centre - least)
        };
        match (least, greatest) {
            (Some(least), _) if has_ended(&centre - least) && ends_first(least) => least + position,
            (_, Some(greatest)) if has_ended(greatest - &centre) => greatest - position,
            _ => centre + around_zero(position),
        }
    }
}

impl Scalar {
    /// How many positions there are; `u128::MAX` stands for no end.
    pub fn count(&self) -> u128 {
        match self {
            Self::Listed(values) => values.len() as u128,
            Self::Integers(integers) => integers.count(),
            Self::Reals(..) => u128::MAX,
        }
    }

    pub fn at(&self, position: u128) -> Value {
        match self {
            Self::Listed(values) => values[position as usize].clone(),
            Self::Integers(integers) => Value::Int(integers.at(position)),
            Self::Reals(integers, _)
                if position.is_multiple_of(2) && position / 2 < integers.count() =>
            {
                Value::Real(integers.at(position / 2).into())
            }
            Self::Reals(integers, chosen) if position % 2 == 1 => {
                Value::Real(interleave(chosen, position / 2, |position| {
                    fraction(&integers.range, position)
                }))
            }
            // The ends of a real's range are rounded outward, so its middle is worth more tries.
            Self::Reals(integers, _) => Value::Real(fraction(&integers.range, position)),
        }
    }
}

/// Every rational of the range has a position.
fn fraction(range: &Range, position: u128) -> Rational {
    match (&range.least, &range.greatest) {
        (Some(least), Some(greatest)) => {
            let ratio = positive_fraction(position + 1);
            &ratio / (Rational::ONE + &ratio) * (greatest - least) + least
        }
        (Some(least), None) => positive_fraction(position + 1) + least,
        (None, Some(greatest)) => -positive_fraction(position + 1) + greatest,
        (None, None) => {
            positive_fraction(position / 2 + 2)
                * Integer::from(if position.is_multiple_of(2) { 1 } else { -1 })
        }
    }
}

/// The Calkin-Wilf sequence, from position 1: each positive rational once.
fn positive_fraction(position: u128) -> Rational {
    let (mut above, mut below) = (Integer::ONE, Integer::ONE);
    for bit in (0..position.ilog2()).rev() {
        if position >> bit & 1 == 1 { above += &below } else { below += &above }
    }
    Rational::from_parts_signed(above, below)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_positions_of_a_range_hold_each_of_its_integers_once() {
        for (least, greatest) in
            (-5..=5).flat_map(|least| (-5..=5).map(move |greatest| (least, greatest)))
        {
            let range = Range { least: Some(least.into()), greatest: Some(greatest.into()) };
            let integers = Integers::new(range, &Boundaries::default());
            let mut found: Vec<_> =
                (0..integers.count()).map(|position| integers.at(position)).collect();
            found.sort();
            assert_eq!(found, (least..=greatest).map(Integer::from).collect::<Vec<_>>());
        }
    }

    #[test]
    fn no_number_of_boundaries_pushes_an_integer_out_of_its_range() {
        let range = Range { least: Some(10.into()), greatest: Some(79.into()) };
        for count in 0..=72 {
            let boundaries = vec![Integer::from(10); count];
            let integers = Integers { range: range.clone(), boundaries };
            let found: Vec<_> =
                (0..integers.count()).map(|position| integers.at(position)).collect();
            assert!((10..=79).all(|number| found.contains(&number.into())), "{count} boundaries");
        }
    }
}
