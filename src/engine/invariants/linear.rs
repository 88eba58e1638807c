//! Linear forms over a predicate's parameters, and the affine hull of a set of points.

use crate::base::number::{Rational, primitive_scale};
use crate::logic::term::{Operator, Sort, Term, Variable};

/// A value for each parameter. That of a bool is never read.
pub(crate) type Point = [Rational];

/// A factor for each parameter.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Form(pub Vec<Rational>);

impl Form {
    pub fn of(size: usize, factors: &[(usize, i8)]) -> Self {
        let mut form = vec![Rational::ZERO; size];
        factors.iter().for_each(|&(position, factor)| form[position] = factor.into());
        Self(form)
    }

    /// A linear term as a form and a constant.
    pub fn read(term: &Term, parameters: &[Variable]) -> Option<(Self, Rational)> {
        let (mut form, mut constant) = (Self::of(parameters.len(), &[]), Rational::ZERO);
        let mut pending = vec![(term, Rational::ONE)];
        while let Some((term, factor)) = pending.pop() {
            match term {
                Term::Variable(variable) if variable.sort != Sort::Bool => {
                    form.0[parameters.iter().position(|it| it == variable)?] += factor;
                }
                Term::Apply(Operator::Add | Operator::ToReal, parts) => {
                    pending.extend(parts.iter().map(|part| (part, factor.clone())));
                }
                Term::Apply(Operator::Negate, parts) => pending.push((&parts[0], -factor)),
                Term::Apply(Operator::Multiply, parts) if parts.len() == 2 => {
                    pending.push((&parts[1], factor * parts[0].as_number()?));
                }
                _ => constant += factor * term.as_number()?,
            }
        }
        Some((form, constant))
    }

    pub fn support(&self) -> impl Iterator<Item = (usize, &Rational)> {
        self.0.iter().enumerate().filter(|(_, factor)| !factor.is_zero())
    }

    pub fn at(&self, point: &Point) -> Rational {
        self.support()
            .fold(Rational::ZERO, |sum, (position, factor)| sum + factor * &point[position])
    }

    pub fn scaled(&self, scale: &Rational) -> Self {
        Self(self.0.iter().map(|factor| factor * scale).collect())
    }

    fn minus(&self, other: &Self, times: &Rational) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(own, other)| own - other * times).collect())
    }

    /// The positive number that makes the factors whole and coprime.
    pub fn primitive_scale(&self) -> Rational {
        primitive_scale(self.0.iter())
    }

    /// The two sides of `self = value` or `self >= value`, with no negative number on either.
    pub fn sides(&self, value: &Rational, parameters: &[Variable]) -> (Term, Term) {
        let side = |sign: Rational| {
            let factors =
                self.support().map(|(at, factor)| (factor * &sign, parameters[at].term()));
            let parts = factors.chain([(-value * &sign, Term::int(1))]);
            let positive = parts.filter(|(factor, _)| *factor > Rational::ZERO);
            Term::sum(positive.map(|(factor, term)| Term::number(factor, &Sort::Int) * term))
        };
        (side(Rational::ONE), side(Rational::NEG_ONE))
    }
}

/// The least affine space that holds some points: the first of them, and the forms that are
/// constant on it. Each form has a parameter, its pivot, that no other has.
#[derive(Clone, Debug)]
pub(crate) struct Hull {
    origin: Vec<Rational>,
    constants: Vec<(usize, Form)>,
}

impl Hull {
    pub fn of(point: &Point, numeric: &[usize]) -> Self {
        let constants = numeric.iter().map(|&at| (at, Form::of(point.len(), &[(at, 1)])));
        Self { origin: point.to_vec(), constants: constants.collect() }
    }

    /// `None` if there is no point.
    pub fn through(
        mut points: impl Iterator<Item = Vec<Rational>>,
        numeric: std::ops::Range<usize>,
    ) -> Option<Self> {
        let mut hull = Self::of(&points.next()?, &Vec::from_iter(numeric));
        points.for_each(|point| hull.add(&point));
        Some(hull)
    }

    pub fn add(&mut self, point: &Point) {
        let change = |form: &Form| form.at(point) - form.at(&self.origin);
        let Some(broken) = self.constants.iter().position(|(_, it)| !change(it).is_zero()) else {
            return;
        };
        let (_, broken) = self.constants.remove(broken);
        let unit = change(&broken);
        for (_, form) in &mut self.constants {
            *form = form.minus(&broken, &(change(form) / &unit));
        }
    }

    /// How many independent equations hold on the space.
    pub fn rank(&self) -> usize {
        self.constants.len()
    }

    /// Whether a form has one value on the whole space.
    pub fn fixes(&self, form: &Form) -> bool {
        let rest = self.constants.iter().fold(form.clone(), |rest, (pivot, constant)| {
            if rest.0[*pivot].is_zero() { rest } else { rest.minus(constant, &rest.0[*pivot]) }
        });
        rest.support().next().is_none()
    }

    /// Each form that is constant, and its value.
    pub fn equations(&self) -> impl Iterator<Item = (Form, Rational)> {
        self.constants.iter().map(|(_, form)| {
            let form = form.scaled(&form.primitive_scale());
            let value = form.at(&self.origin);
            (form, value)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hull_keeps_the_equations_that_all_points_meet() {
        let parameters = ["minutes", "seconds", "ticks"].map(|name| Variable::new(name, Sort::Int));
        let mut hull = Hull::of(&[0, 0, 0].map(Rational::from), &[0, 1, 2]);
        for point in [[0, 7, 7], [2, 1, 121], [1, 59, 119]] {
            hull.add(&point.map(Rational::from));
        }
        let sides = hull.equations().map(|(form, value)| form.sides(&value, &parameters));
        let shown: Vec<String> =
            sides.map(|(left, right)| left.equals(right).to_string()).collect();
        assert_eq!(shown, ["ticks = 60*minutes + seconds"]);
        assert!(!hull.fixes(&Form::of(3, &[(1, 1), (2, -1)])));
    }
}
