//! A proved bound on the query's value, as a formula in the free inputs that meet `assume`.

use std::collections::BTreeSet;

use super::Workshop;
use super::proof::Proof;
use super::proof::checker::Validity;
use super::proof::condition::Role;
use super::proof::obligation::Obligation;
use crate::algebra::atom::Atom;
use crate::algebra::polynomial::{Point, Polynomial, Symbol, Variable};
use crate::algebra::region::Region;
use crate::base::number::Rational;
use crate::engine::GaveUp;
use crate::engine::board::Side;
use crate::horn::sums::claim::Reader;

const CASES: usize = 1_000;

/// How many near points of a region are tried before the solver is asked for one.
const PROBES: usize = 24;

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
    pub fn new(proof: &Proof, workshop: &Workshop) -> Self {
        let equations = workshop.equations;
        let bound = proof.root(equations, Role::Bound);
        let admitted = workshop.admitted();
        let (mut is_whole, admitted) = (admitted.is_some(), admitted.unwrap_or_default());
        let variables = workshop.input_variables();
        let (mut cases, mut values) = (Vec::new(), Vec::new());
        for region in &admitted {
            let parts = region.split(CASES, |part| Ok(part.cancel(bound.within(part)?)));
            is_whole &= parts.is_some();
            cases.extend(parts.into_iter().flatten());
            let near = region.samples(&variables, 16);
            let points = region.beyond(&near, 1).into_iter().chain(near);
            values.extend(
                points
                    .filter_map(|point| Some((bound.value_at(&point)?, point)))
                    .map(|(value, point)| (point, value)),
            );
        }
        let cases = merged(cases);
        let text =
            if is_whole { text(&cases, &admitted, workshop) } else { bound.show(&equations.names) };
        Self { side: proof.side(), cases, is_whole, values, text }
    }

    pub fn is_better_than(&self, other: &Self) -> bool {
        let total =
            |it: &Self| it.values.iter().fold(Rational::ZERO, |sum, (_, value)| sum + value);
        if self.side == Side::AtMost {
            total(self) < total(other)
        } else {
            total(self) > total(other)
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
        self.values
            .iter()
            .max_by_key(|(_, value)| value)
            .filter(|(_, value)| *value > Rational::ZERO)
            .cloned()
    }

    /// A number that it is proved never to pass: its peak, or the constant that it tends to.
    pub fn supremum(&self, workshop: &mut Workshop) -> Result<Option<Rational>, GaveUp> {
        let peak = self.peak().map_or(Rational::ZERO, |(_, value)| value);
        let limits =
            self.cases.iter().map(|(_, value)| value.constant_term()).filter(|it| *it > peak).max();
        for ceiling in std::iter::once(peak.clone()).chain(limits).filter(|_| self.is_whole) {
            if self.is_at_most(&ceiling, workshop)? {
                return Ok(Some(ceiling));
            }
        }
        Ok(None)
    }

    fn is_at_most(&self, ceiling: &Rational, workshop: &mut Workshop) -> Result<bool, GaveUp> {
        for (region, value) in &self.cases {
            let room = &Polynomial::constant(ceiling.clone()) - value;
            if room
                .negative_among(&probes(region, room.has_exponentials(), &room.variables()))
                .is_some()
            {
                return Ok(false);
            }
            let Some(parts) = region.split(CASES, |part| part.without_reciprocals(&room)) else {
                return Ok(false);
            };
            for Obligation { region, surplus } in
                parts.iter().map(|(part, room)| Obligation::new(part, room))
            {
                if workshop.checker.check(&region, &surplus)? != Validity::Valid {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Whether it grows without bound along some ray of inputs that surely meet `assume`.
    pub fn is_unbounded(&self, workshop: &Workshop) -> bool {
        let equations = workshop.equations;
        let variables = workshop.input_variables();
        self.cases.iter().any(|(region, value)| {
            let is_admitted = matches!(
                (Reader { inputs: &equations.inputs, region }).truth(&workshop.question.assume),
                Ok(true)
            );
            let points = region.samples(&variables, 16);
            is_admitted
                && points.iter().any(|from| {
                    points.iter().any(|through| grows_along(value, region, from, through))
                })
        })
    }
}

/// Points of a region, near ones first, as far out as a formula is cheap to evaluate.
pub(super) fn probes(
    region: &Region,
    has_exponentials: bool,
    variables: &BTreeSet<Variable>,
) -> Vec<Point> {
    let near = region.samples(variables, PROBES);
    let far = region.beyond(&near, if has_exponentials { 2 } else { 4 });
    [near, far].concat()
}

/// Whether the ray stays in the region, and the value along it is a polynomial that grows.
fn grows_along(value: &Polynomial, region: &Region, from: &Point, through: &Point) -> bool {
    let time = Variable { index: u32::MAX, integer: true };
    let along = |it: &Polynomial| {
        let position = |variable| {
            let start = from.get(&variable)?;
            Some(
                &Polynomial::constant(start.clone())
                    + &Polynomial::from(time).scaled(&(through.get(&variable)? - start)),
            )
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
        cases.iter().take(16).map(|(_, value)| (served(value), value)).collect();
    choices.sort_by_key(|(served, _)| served.iter().filter(|it| !**it).count());
    let best = |position: usize| {
        choices.iter().find(|(served, _)| served[position]).map(|(_, value)| *value)
    };
    cases
        .iter()
        .enumerate()
        .map(|(position, (region, own))| (region.clone(), best(position).unwrap_or(own).clone()))
        .collect()
}

/// Such as `3*n`, or `3*n if n >= 1, else 0`.
fn text(cases: &[(Region, Polynomial)], admitted: &[Region], workshop: &Workshop) -> String {
    let names = &workshop.equations.names;
    let Some((_, last)) = cases.iter().min_by_key(|(_, value)| value.term_count()) else {
        return "0".to_owned();
    };
    let others = cases.iter().filter(|(_, value)| value != last).map(|(region, value)| {
        let mut guards = region.tidied().atoms();
        guards.retain(|guard| !admitted.iter().all(|region| region.implies(guard)));
        format!("{} if {}", names.show(value), names.show_conjunction(&guards))
    });
    others.chain([names.show(last)]).collect::<Vec<_>>().join(", else ")
}
