//! A proved bound on the query's value, as a formula in the free inputs that meet `assume`.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::context::Context;
use super::proof::Proof;
use super::proof::checker::Validity;
use super::proof::obligation::Obligation;
use crate::algebra::atom::Atom;
use crate::algebra::polynomial::{Point, Polynomial, Symbol, Variable};
use crate::algebra::region::Region;
use crate::base::number::Rational;
use crate::engine::GaveUp;
use crate::engine::board::Side;
use crate::horn::sums::claim::Reader;

/// The most cases into which a region is split.
const CASES: usize = 1_000;

/// How many near points of a region are tried before the solver is asked for one.
const PROBES: usize = 24;

/// How many points of a region two bounds are compared at, and rays are drawn through.
const SAMPLES: usize = 16;

/// How many cases offer their polynomials to the others.
const MERGED_CASES: usize = 16;

pub(super) struct InputBound {
    side: Side,
    /// They cover the inputs if `is_whole`.
    pub cases: Vec<(Region, Polynomial)>,
    is_whole: bool,
    /// Its values at the same points for each bound over the same equations.
    values: Vec<(Point, Rational)>,
    pub text: String,
}

impl InputBound {
    pub fn new(proof: &Proof, context: &mut Context) -> Result<Self, GaveUp> {
        let equations = context.equations;
        let bound = proof.bound(equations);
        let admitted = context.admitted();
        let (mut is_whole, admitted) = (admitted.is_some(), admitted.unwrap_or_default());
        let variables = context.input_variables();
        let (mut cases, mut values) = (Vec::new(), Vec::new());
        for region in &admitted {
            let parts = region.split(CASES, |part| Ok(part.cancel(bound.within(part)?)));
            is_whole &= parts.is_some();
            cases.extend(parts.into_iter().flatten());
            let near = region.samples(&variables, SAMPLES);
            for point in region.beyond(&near, 1).into_iter().chain(near) {
                values.extend(bound.value_at(&point).map(|value| (point, value)));
            }
        }
        let cases = merged(cases);
        let text =
            if is_whole { text(&cases, &admitted, context)? } else { bound.show(&equations.names) };
        Ok(Self { side: proof.side(), cases, is_whole, values, text })
    }

    pub fn is_better_than(&self, other: &Self) -> bool {
        let total =
            |it: &Self| it.values.iter().fold(Rational::ZERO, |sum, (_, value)| sum + value);
        match self.side {
            Side::AtMost => total(self) < total(other),
            Side::AtLeast => total(self) > total(other),
        }
    }

    /// Whether both are the same function, as far as their form shows.
    pub fn equals(&self, other: &Self) -> bool {
        let agree = |(region, value): &(Region, Polynomial)| {
            other.cases.iter().all(|(part, theirs)| {
                region.and(&part.atoms()).is_none_or(|both| is_zero(&(value - theirs), &both))
            })
        };
        self.is_whole && other.is_whole && self.cases.iter().all(agree)
    }

    /// The sampled input at which it is largest, if it is positive there.
    pub fn peak(&self) -> Option<(Point, Rational)> {
        let largest = self.values.iter().max_by_key(|(_, value)| value);
        largest.filter(|(_, value)| *value > Rational::ZERO).cloned()
    }

    /// A number that it is proved never to pass: its peak, or the constant that it tends to.
    pub fn supremum(&self, context: &mut Context) -> Result<Option<Rational>, GaveUp> {
        if !self.is_whole {
            return Ok(None);
        }
        let peak = self.peak().map_or(Rational::ZERO, |(_, value)| value);
        let limit =
            self.cases.iter().map(|(_, value)| value.constant_term()).filter(|it| *it > peak).max();
        for ceiling in std::iter::once(peak.clone()).chain(limit) {
            if self.is_at_most(&ceiling, context)? {
                return Ok(Some(ceiling));
            }
        }
        Ok(None)
    }

    fn is_at_most(&self, ceiling: &Rational, context: &mut Context) -> Result<bool, GaveUp> {
        for (region, value) in &self.cases {
            let room = &Polynomial::constant(ceiling.clone()) - value;
            if room.negative_among(&probes(region, &room, &room.variables())).is_some() {
                return Ok(false);
            }
            let Some(parts) = region.split(CASES, |part| part.without_reciprocals(&room)) else {
                return Ok(false);
            };
            for (part, room) in &parts {
                let Obligation { region, surplus } = Obligation::new(part, room);
                if context.checker.check(&region, &surplus)? != Validity::Valid {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Whether it grows without bound along some ray of inputs that surely meet `assume`.
    pub fn is_unbounded(&self, context: &Context) -> bool {
        let variables = context.input_variables();
        self.cases.iter().any(|(region, value)| {
            let reader = Reader { inputs: &context.equations.inputs, region };
            if !matches!(reader.truth(&context.question.assume), Ok(true)) {
                return false;
            }
            let points = region.samples(&variables, SAMPLES);
            let mut rays = points.iter().cartesian_product(&points);
            rays.any(|(from, through)| grows_along(value, region, from, through))
        })
    }
}

/// Points of a region, near ones first, as far out as the polynomial is cheap to evaluate.
pub(super) fn probes(
    region: &Region,
    polynomial: &Polynomial,
    variables: &BTreeSet<Variable>,
) -> Vec<Point> {
    let near = region.samples(variables, PROBES);
    let far = region.beyond(&near, if polynomial.has_exponentials() { 2 } else { 4 });
    [near, far].concat()
}

/// Whether the ray stays in the region, and the value along it is a polynomial that grows.
fn grows_along(value: &Polynomial, region: &Region, from: &Point, through: &Point) -> bool {
    let time = Variable { index: u32::MAX, integer: true };
    // The factors of the powers of the time.
    let along = |it: &Polynomial| {
        let position = |variable| {
            let start = from.get(&variable)?;
            let moved = Polynomial::from(time).scaled(&(through.get(&variable)? - start));
            Some(&Polynomial::constant(start.clone()) + &moved)
        };
        let factors = it.substitute(&position).by_powers_of(&Symbol::Variable(time));
        factors.iter().map(Polynomial::as_constant).collect::<Option<Vec<_>>>()
    };
    let stays = |atom: &Atom| {
        along(atom.side()).is_some_and(|factors| factors.iter().all(|it| *it >= Rational::ZERO))
    };
    along(value).is_some_and(|factors| factors.len() > 1 && factors.last() > Some(&Rational::ZERO))
        && region.atoms().iter().all(stays)
}

fn is_zero(polynomial: &Polynomial, region: &Region) -> bool {
    let parts = region
        .split(CASES, |part| Ok(part.tidied().reduce(&part.without_reciprocals(polynomial)?)));
    parts.is_some_and(|parts| parts.iter().all(|(_, rest)| rest.is_zero()))
}

/// Gives each case the polynomial that serves the most cases, among those that equal its own there.
fn merged(cases: Vec<(Region, Polynomial)>) -> Vec<(Region, Polynomial)> {
    let served = |value: &Polynomial| {
        cases.iter().map(|(region, own)| is_zero(&(own - value), region)).collect::<Vec<_>>()
    };
    let mut choices: Vec<_> =
        cases.iter().take(MERGED_CASES).map(|(_, value)| (served(value), value)).collect();
    choices.sort_by_key(|(served, _)| served.iter().filter(|it| !**it).count());
    let best = |position: usize| {
        choices.iter().find(|(served, _)| served[position]).map(|(_, value)| *value)
    };
    let merge = |(position, (region, own)): (usize, &(Region, _))| {
        (region.clone(), best(position).unwrap_or(own).clone())
    };
    cases.iter().enumerate().map(merge).collect()
}

/// Such as `3*n`, or `3*n if n >= 1, else 0`. The first case that holds counts.
fn text(
    cases: &[(Region, Polynomial)],
    admitted: &[Region],
    context: &mut Context,
) -> Result<String, GaveUp> {
    let Some((_, last)) = cases.iter().min_by_key(|(_, value)| value.term_count()) else {
        return Ok("0".to_owned());
    };
    let mut guarded = Vec::new();
    for (region, value) in cases {
        guarded.extend(poles(region, value, context)?);
    }
    guarded.extend(cases.iter().filter(|(_, value)| value != last).cloned());
    let names = &context.equations.names;
    let others = guarded.iter().map(|(region, value)| {
        let mut guards = region.tidied().atoms();
        guards.retain(|guard| !admitted.iter().all(|region| region.implies(guard)));
        format!("{} if {}", names.show(value), names.show_conjunction(&guards))
    });
    Ok(others.unique().chain([names.show(last)]).join(", else "))
}

/// The parts of a region in which a polynomial may divide by 0, each with its value there.
///
/// The proof took the reciprocal of 0 for 0, but a formula has no value at such an input.
fn poles(
    region: &Region,
    value: &Polynomial,
    context: &mut Context,
) -> Result<Vec<(Region, Polynomial)>, GaveUp> {
    let mut parts = Vec::new();
    for divisor in nested_divisors(value) {
        let Some(part) = region.and(&Atom::zero(&divisor)) else { continue };
        // Only in an empty region is -1 not negative.
        if context.checker.check(&part.tidied(), &Polynomial::constant(-1))? == Validity::Valid {
            continue;
        }
        let reciprocal = Symbol::Reciprocal(divisor);
        let rest = value.replace(&|symbol| (*symbol == reciprocal).then_some(Polynomial::ZERO));
        parts.extend(poles(&part, &rest, context)?);
        parts.push((part, rest));
    }
    Ok(parts)
}

/// All that a polynomial divides by, each after what it divides by itself.
fn nested_divisors(polynomial: &Polynomial) -> Vec<Arc<Polynomial>> {
    let with_inner = |it: Arc<Polynomial>| nested_divisors(&it).into_iter().chain([it]);
    polynomial.divisors().into_iter().flat_map(with_inner).unique().collect()
}
