//! Sets of numbers that are unions of intervals.
//!
//! They are exact, with open ends, where `explore` encloses its inputs in one closed interval.

use std::cmp::Ordering;

use dashu::base::Abs;

use crate::base::number::Rational;
use crate::logic::term::{Sort, Term};

/// An end of an interval, which the interval includes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Edge {
    Lowest,
    /// A number or, for an open end, the place just below or just above it.
    At(Rational, Ordering),
    Highest,
}

/// Intervals that are not empty and do not overlap, in rising order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Range(Vec<(Edge, Edge)>);

/// How a number compares with 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sign {
    Zero,
    Negative,
    NotPositive,
}

impl Edge {
    fn exactly(value: Rational) -> Self {
        Self::At(value, Ordering::Equal)
    }

    fn mapped(&self, scale: &Rational, offset: &Rational) -> Self {
        match (self, *scale < Rational::ZERO) {
            (Self::At(value, side), flips) => {
                Self::At(value * scale + offset, if flips { side.reverse() } else { *side })
            }
            (Self::Lowest, false) | (Self::Highest, true) => Self::Lowest,
            _ => Self::Highest,
        }
    }

    /// Of two lower or two upper ends.
    fn plus(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::At(a, first), Self::At(b, second)) => Self::At(a + b, first.then(*second)),
            (Self::At(..), endless) | (endless, _) => endless.clone(),
        }
    }

    /// The nearest integer on the side that `inward` names.
    fn rounded(&self, inward: Ordering) -> Self {
        let Self::At(value, side) = self else { return self.clone() };
        let whole = match (inward, *side == inward) {
            (Ordering::Greater, true) => value.floor() + 1,
            (Ordering::Greater, false) => value.ceil(),
            (_, true) => value.ceil() - 1,
            (_, false) => value.floor(),
        };
        Self::exactly(whole.into())
    }
}

impl Range {
    pub fn everything() -> Self {
        Self(vec![(Edge::Lowest, Edge::Highest)])
    }

    pub fn only(value: Rational) -> Self {
        Self(vec![(Edge::exactly(value.clone()), Edge::exactly(value))])
    }

    /// The numbers that lack this sign, and those that have it.
    pub fn sides(sign: Sign) -> [Self; 2] {
        let zero = |side| Edge::At(Rational::ZERO, side);
        let (below, above) =
            (|side| (Edge::Lowest, zero(side)), |side| (zero(side), Edge::Highest));
        match sign {
            Sign::Zero => [
                Self(vec![below(Ordering::Less), above(Ordering::Greater)]),
                Self::only(Rational::ZERO),
            ],
            Sign::Negative => {
                [Self(vec![above(Ordering::Equal)]), Self(vec![below(Ordering::Less)])]
            }
            Sign::NotPositive => {
                [Self(vec![above(Ordering::Greater)]), Self(vec![below(Ordering::Equal)])]
            }
        }
    }

    pub fn intervals(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, value: &Rational) -> bool {
        let edge = Edge::exactly(value.clone());
        self.0.iter().any(|(low, high)| *low <= edge && edge <= *high)
    }

    pub fn as_point(&self) -> Option<&Rational> {
        match &self.0[..] {
            [(low @ Edge::At(value, _), high)] if low == high => Some(value),
            _ => None,
        }
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let pairs = self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b)));
        let common = pairs.map(|(a, b)| ((&a.0).max(&b.0), (&a.1).min(&b.1)));
        Self(
            common.filter(|(low, high)| low <= high).map(|(a, b)| (a.clone(), b.clone())).collect(),
        )
    }

    /// The image under `x * scale + offset`, where `scale` is not 0.
    pub fn mapped(&self, scale: &Rational, offset: &Rational) -> Self {
        let map =
            |(low, high): &(Edge, Edge)| (low.mapped(scale, offset), high.mapped(scale, offset));
        let images = self.0.iter().map(map);
        if *scale < Rational::ZERO {
            Self(images.rev().map(|(high, low)| (low, high)).collect())
        } else {
            Self(images.collect())
        }
    }

    /// The `x` for which `x * scale + offset` is in the range.
    pub fn preimage(&self, scale: &Rational, offset: &Rational) -> Self {
        self.mapped(&(Rational::ONE / scale), &(-offset / scale))
    }

    /// The least intervals that hold the same integers.
    pub fn whole(&self) -> Self {
        let round = |(low, high): &(Edge, Edge)| {
            (low.rounded(Ordering::Greater), high.rounded(Ordering::Less))
        };
        Self(self.0.iter().map(round).filter(|(low, high)| low <= high).collect())
    }

    /// One interval that holds every sum of a member of each.
    pub fn plus(&self, other: &Self) -> Self {
        let ends = |range: &'_ Self| Some((range.0.first()?.0.clone(), range.0.last()?.1.clone()));
        let sum = ends(self).zip(ends(other)).map(|(a, b)| (a.0.plus(&b.0), a.1.plus(&b.1)));
        Self(sum.into_iter().collect())
    }

    /// A member that is pleasant to read and, if possible, that a double holds exactly.
    pub fn simplest(&self) -> Option<Rational> {
        const BINARY_PLACES: u32 = 40;
        let with_places = |places: u32| {
            let scale = Rational::from(1u64 << places);
            Some(self.mapped(&scale, &Rational::ZERO).whole().nearest_to_zero()? / scale)
        };
        (0..=BINARY_PLACES).find_map(with_places).or_else(|| match self.0.first()? {
            (Edge::At(low, _), Edge::At(high, _)) => Some((low + high) / Rational::from(2)),
            _ => None,
        })
    }

    /// Of a range with closed ends. A tie goes to the positive number.
    fn nearest_to_zero(&self) -> Option<Rational> {
        let zero = Edge::exactly(Rational::ZERO);
        let nearest =
            self.0.iter().rev().filter_map(|(low, high)| match (&zero).clamp(low, high) {
                Edge::At(value, _) => Some(value.clone()),
                _ => None,
            });
        nearest.min_by_key(|value| value.clone().abs())
    }

    /// The formula that says that `number` is in the range.
    pub fn membership(&self, number: &Term) -> Term {
        let ordered = |edge: &Edge, is_low: bool| {
            let Edge::At(value, side) = edge else { return Term::TRUE };
            let (bound, number) = (Term::number(value.clone(), &Sort::Int), number.clone());
            let (small, large) = if is_low { (bound, number) } else { (number, bound) };
            if side.is_eq() { small.at_most(large) } else { small.less(large) }
        };
        Term::any(self.0.iter().map(|(low, high)| match low {
            Edge::At(value, _) if low == high => {
                number.clone().equals(Term::number(value.clone(), &Sort::Int))
            }
            _ => ordered(low, true).and(ordered(high, false)),
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fraction(numerator: i32, denominator: i32) -> Rational {
        Rational::from(numerator) / Rational::from(denominator)
    }

    #[test]
    fn ranges_agree_with_comparing_each_number() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..500 {
            let mut range = Range::everything();
            let mut members: Vec<Rational> = (-24..=24).map(|it| fraction(it, 4)).collect();
            for _ in 0..3 {
                let scale = fraction(random.choice([-3, -2, -1, 1, 2]).unwrap(), 1);
                let offset = fraction(random.i32(-8..=8), 2);
                let sign = random.choice([Sign::Zero, Sign::Negative, Sign::NotPositive]).unwrap();
                let wanted = random.bool();
                let side = &Range::sides(sign)[usize::from(wanted)];
                range = range.intersection(&side.preimage(&scale, &offset));
                members.retain(|it| {
                    let order = (it * &scale + &offset).cmp(&Rational::ZERO);
                    wanted == [order.is_eq(), order.is_lt(), order.is_le()][sign as usize]
                });
            }
            for number in (-24..=24).map(|it| fraction(it, 4)) {
                let is_member = members.contains(&number);
                assert_eq!(range.contains(&number), is_member);
                assert_eq!(range.membership(&Term::real(number.clone())), Term::Bool(is_member));
                assert!(!number.is_int() || range.whole().contains(&number) == is_member);
                assert!(!is_member || range.plus(&range).contains(&(&number + &members[0])));
            }
            assert_eq!(range.simplest().is_some_and(|it| range.contains(&it)), !range.is_empty());
        }
    }
}
