//! Finds the ranges to which `assume` confines the numeric inputs, by interval arithmetic.
//!
//! An interval here encloses the values of any formula, loosely. The ranges of the symbolic search
//! for a witness are exact sets, and so allow affine maps only.

use crate::base::formula::{Formula, Operator};
use crate::base::number::{Integer, Rational, bits};
use crate::calculus::term::Type;

/// Bounds are looked for up to 2 to this power.
const REACH_BITS: usize = 80;

/// An end of more bits is given up, so that a tower of powers costs nothing.
const END_BITS: usize = 16 * REACH_BITS;

/// A higher power may be anything.
const GREATEST_EXPONENT: u8 = 8;

/// How many times each input is narrowed by what is known of the others.
const PASSES: usize = 4;

/// A rational or an infinity, in their order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum End {
    Below,
    At(Rational),
    Above,
}

/// Holds every value that a formula has where it is defined.
#[derive(Clone, Debug)]
struct Interval(End, End);

const ZERO: End = End::At(Rational::ZERO);
const ANYTHING: Interval = Interval(End::Below, End::Above);

/// Both ends are included; `None` is no bound.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Range {
    pub least: Option<Integer>,
    pub greatest: Option<Integer>,
}

impl Range {
    pub fn contains(&self, number: &Integer) -> bool {
        self.least.as_ref().is_none_or(|least| number >= least)
            && self.greatest.as_ref().is_none_or(|greatest| number <= greatest)
    }
}

/// For each input, given by its type, a range outside which `assume` is not true.
pub(super) fn ranges(assume: &Formula, types: &[Type]) -> Vec<Range> {
    let mut intervals = vec![ANYTHING; types.len()];
    if *assume != Formula::Bool(true) {
        for _ in 0..PASSES {
            for (input, ty) in types.iter().enumerate() {
                narrow(assume, &mut intervals, input, ty);
            }
        }
    }
    // Each finite end is an integer.
    let integer = |end| match end {
        End::At(number) => Some(Rational::floor(&number)),
        End::Below | End::Above => None,
    };
    let range =
        |Interval(least, greatest)| Range { least: integer(least), greatest: integer(greatest) };
    intervals.into_iter().map(range).collect()
}

/// Cuts off the two stretches of one input on which `assume` is false, whatever the others are.
fn narrow(assume: &Formula, intervals: &mut [Interval], input: usize, ty: &Type) {
    let Interval(least, greatest) = intervals[input].clone();
    let mut is_excluded = |interval| {
        intervals[input] = interval;
        truth(assume, intervals) == Some(false)
    };
    let above = threshold(|from| is_excluded(Interval(End::At(from.into()), End::Above)));
    let below = threshold(|from| is_excluded(Interval(End::Below, End::At((-from).into()))));
    // A real may come as near as it likes to what is excluded.
    let step = if *ty == Type::Int { Integer::ONE } else { Integer::ZERO };
    let greatest = above.map_or(greatest, |above| End::At((above - &step).into()));
    let least = below.map_or(least, |below| End::At((step - below).into()));
    intervals[input] = Interval(least, greatest);
}

/// An integer at which `holds` does, which is the least within reach if `holds` is monotone.
fn threshold(mut holds: impl FnMut(Integer) -> bool) -> Option<Integer> {
    let mut high = Integer::ONE << REACH_BITS;
    let mut low = -&high;
    if !holds(high.clone()) {
        return None;
    }
    while &high - &low > Integer::ONE {
        let middle: Integer = (&low + &high) >> 1;
        if holds(middle.clone()) { high = middle } else { low = middle }
    }
    Some(high)
}

/// The truth that the formula has wherever it is defined, if that is the same everywhere.
fn truth(formula: &Formula, inputs: &[Interval]) -> Option<bool> {
    let (operator, left, right) = match formula {
        Formula::Bool(truth) => return Some(*truth),
        Formula::Not(inner) => return truth(inner, inputs).map(|truth| !truth),
        Formula::Binary(operator, left, right) => (*operator, left, right),
        _ => return None,
    };
    if matches!(operator, Operator::And | Operator::Or) {
        let sides = [truth(left, inputs), truth(right, inputs)];
        let decisive = Some(operator == Operator::Or);
        return if sides.contains(&decisive) { decisive } else { sides[0].and(sides[1]) };
    }
    let (Interval(a, b), Interval(c, d)) = (interval(left, inputs), interval(right, inputs));
    let (is_true, is_false) = match operator {
        Operator::Less => (b < c, a >= d),
        Operator::LessEqual => (b <= c, a > d),
        Operator::Equal => (false, b < c || a > d),
        Operator::NotEqual => (b < c || a > d, false),
        _ => (false, false),
    };
    (is_true != is_false).then_some(is_true)
}

fn interval(formula: &Formula, inputs: &[Interval]) -> Interval {
    match formula {
        Formula::Number(number) => Interval(End::At(number.clone()), End::At(number.clone())),
        Formula::Input(position) => inputs[*position].clone(),
        Formula::Negate(inner) => interval(inner, inputs).negated(),
        Formula::Abs(inner) => interval(inner, inputs).abs(),
        Formula::Binary(operator, left, right) => {
            let (left, right) = (interval(left, inputs), interval(right, inputs));
            left.combine(*operator, right).filter(Interval::is_short).unwrap_or(ANYTHING)
        }
        Formula::Bool(_) | Formula::Not(_) => ANYTHING,
    }
}

impl Interval {
    fn is_short(&self) -> bool {
        [&self.0, &self.1]
            .iter()
            .all(|end| !matches!(end, End::At(number) if bits(number) > END_BITS))
    }

    fn negated(&self) -> Self {
        Self(self.1.negated(), self.0.negated())
    }

    fn abs(&self) -> Self {
        let Self(least, greatest) = self.negated();
        Self(least.max(self.0.clone()).max(ZERO), greatest.max(self.1.clone()))
    }

    fn times(&self, other: &Self) -> Self {
        let mut corners =
            [(&self.0, &other.0), (&self.0, &other.1), (&self.1, &other.0), (&self.1, &other.1)]
                .map(|(a, b)| a.times(b));
        corners.sort();
        let [least, _, _, greatest] = corners;
        Self(least, greatest)
    }

    fn combine(self, operator: Operator, other: Self) -> Option<Self> {
        let sum = |left: End, right: End, otherwise| match (left, right) {
            (End::At(left), End::At(right)) => End::At(left + right),
            _ => otherwise,
        };
        let constant = match &other {
            Self(End::At(least), End::At(greatest)) if least == greatest => Some(least),
            _ => None,
        };
        Some(match operator {
            Operator::Add => {
                Self(sum(self.0, other.0, End::Below), sum(self.1, other.1, End::Above))
            }
            Operator::Subtract => return self.combine(Operator::Add, other.negated()),
            Operator::Multiply => self.times(&other),
            Operator::Min => Self(self.0.min(other.0), self.1.min(other.1)),
            Operator::Max => Self(self.0.max(other.0), self.1.max(other.1)),
            Operator::Divide => {
                let inverse =
                    End::At(Rational::ONE / constant.filter(|divisor| !divisor.is_zero())?);
                self.times(&Self(inverse.clone(), inverse))
            }
            Operator::Power => {
                let exponent =
                    u8::try_from(constant.filter(|exponent| exponent.is_int())?.numerator()).ok();
                let exponent =
                    exponent.filter(|exponent| (1..=GREATEST_EXPONENT).contains(exponent))?;
                let base = if exponent % 2 == 0 { self.abs() } else { self };
                (1..exponent).fold(base.clone(), |power, _| power.times(&base))
            }
            _ => return None,
        })
    }
}

impl End {
    fn negated(&self) -> Self {
        self.times(&Self::At(Rational::NEG_ONE))
    }

    fn times(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::At(left), Self::At(right)) => Self::At(left * right),
            _ if *self == ZERO || *other == ZERO => ZERO,
            _ if (*self > ZERO) == (*other > ZERO) => Self::Above,
            _ => Self::Below,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::value::Value;

    fn binary(operator: Operator, left: Formula, right: Formula) -> Formula {
        Formula::Binary(operator, left.into(), right.into())
    }

    fn random_number(random: &mut fastrand::Rng, depth: u32) -> Formula {
        use Operator::*;
        match random.u32(..if depth == 0 { 2 } else { 8 }) {
            0 => Formula::Number(Rational::from(random.i32(-6..=6)) / Rational::from(2)),
            1 => Formula::Input(random.usize(..2)),
            2 => Formula::Negate(random_number(random, depth - 1).into()),
            3 => Formula::Abs(random_number(random, depth - 1).into()),
            _ => {
                let operators = [Add, Subtract, Multiply, Divide, Power, Min, Max];
                let operator = random.choice(operators).unwrap();
                binary(operator, random_number(random, depth - 1), random_number(random, 0))
            }
        }
    }

    fn random_condition(random: &mut fastrand::Rng, depth: u32) -> Formula {
        use Operator::*;
        if depth == 0 {
            let operator = random.choice([Equal, NotEqual, Less, LessEqual]).unwrap();
            return binary(operator, random_number(random, 2), random_number(random, 1));
        }
        let first = random_condition(random, depth - 1);
        match random.choice([None, Some(And), Some(And), Some(Or)]).unwrap() {
            Some(operator) => binary(operator, first, random_condition(random, depth - 1)),
            None => Formula::Not(first.into()),
        }
    }

    /// A claim is proved by trying the ranges, so an input outside them would go unseen.
    #[test]
    fn every_input_that_meets_assume_is_within_the_ranges() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut confined = 0;
        for _ in 0..150 {
            let depth = random.u32(..3);
            let assume = random_condition(&mut random, depth);
            let ranges = ranges(&assume, &[Type::Int, Type::Int]);
            for point in (-7..=7).flat_map(|x| (-7..=7).map(move |y| [x, y].map(Integer::from))) {
                if assume.truth_at(&point.clone().map(Value::Int)) == Some(true) {
                    let is_inside = ranges[0].contains(&point[0]) && ranges[1].contains(&point[1]);
                    assert!(is_inside, "{point:?} meets {assume:?}, but is not in {ranges:?}");
                    confined += usize::from(ranges.iter().any(|range| *range != Range::default()));
                }
            }
        }
        assert!(confined > 1000, "only {confined} inputs were in a range with an end");
    }
}
