//! Affine forms over variables of any ordered type, and the reading of linear terms as such.

use std::cmp::Ordering;

use crate::base::number::{Rational, primitive_scale};
use crate::logic::term::{Operator, Sort, Term, Variable};

/// The most subterms that are read. A shared one counts each time that it is met.
const READ_SUBTERMS: usize = 100_000;

/// A sum of multiples of variables, and a constant. Equal forms look equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Affine<V> {
    /// In the order of the variables. No factor is 0.
    terms: Vec<(V, Rational)>,
    pub constant: Rational,
}

impl<V> Default for Affine<V> {
    fn default() -> Self {
        Self::constant(Rational::ZERO)
    }
}

impl<V> Affine<V> {
    pub fn constant(constant: impl Into<Rational>) -> Self {
        Self { terms: Vec::new(), constant: constant.into() }
    }

    pub fn variable(variable: V) -> Self {
        Self { terms: vec![(variable, Rational::ONE)], constant: Rational::ZERO }
    }

    /// Each variable that occurs, in order, with its factor.
    pub fn terms(&self) -> &[(V, Rational)] {
        &self.terms
    }

    pub fn as_constant(&self) -> Option<&Rational> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// The positive number that makes the factors whole and coprime.
    pub fn primitive_scale(&self) -> Rational {
        primitive_scale(self.terms.iter().map(|(_, factor)| factor))
    }

    /// Drops the terms of the variables that `keep` refuses.
    pub fn retain(&mut self, mut keep: impl FnMut(&V) -> bool) {
        self.terms.retain(|(variable, _)| keep(variable));
    }
}

impl<V: Ord + Clone> Affine<V> {
    /// The terms may come in any order, repeat a variable, and have the factor 0.
    pub fn new(terms: impl IntoIterator<Item = (V, Rational)>, constant: Rational) -> Self {
        let mut form = Self::constant(constant);
        for (variable, factor) in terms {
            form.add_term(variable, factor);
        }
        form
    }

    /// `None` if the variable does not occur.
    pub fn factor(&self, variable: &V) -> Option<&Rational> {
        Some(&self.terms[self.position(variable).ok()?].1)
    }

    fn position(&self, variable: &V) -> Result<usize, usize> {
        self.terms.binary_search_by(|(known, _)| known.cmp(variable))
    }

    pub fn add_term(&mut self, variable: V, factor: Rational) {
        match self.position(&variable) {
            Err(_) if factor.is_zero() => {}
            Err(position) => self.terms.insert(position, (variable, factor)),
            Ok(position) => {
                self.terms[position].1 += factor;
                if self.terms[position].1.is_zero() {
                    self.terms.remove(position);
                }
            }
        }
    }

    /// Adds `scale` times `other`, in one pass over both.
    pub fn add_scaled(&mut self, other: &Self, scale: &Rational) {
        if scale.is_zero() {
            return;
        }
        self.constant += &other.constant * scale;
        if other.terms.is_empty() {
            return;
        }
        let merged = Vec::with_capacity(self.terms.len() + other.terms.len());
        let mut own = std::mem::replace(&mut self.terms, merged).into_iter().peekable();
        for (variable, factor) in &other.terms {
            let mut sum = factor * scale;
            while let Some(term) = own.next_if(|(known, _)| known <= variable) {
                match term.0.cmp(variable) {
                    Ordering::Equal => sum += term.1,
                    _ => self.terms.push(term),
                }
            }
            if !sum.is_zero() {
                self.terms.push((variable.clone(), sum));
            }
        }
        self.terms.extend(own);
    }

    /// This form plus `scale` times `other`.
    pub fn plus(mut self, other: &Self, scale: &Rational) -> Self {
        self.add_scaled(other, scale);
        self
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.clone().plus(other, &Rational::NEG_ONE)
    }

    pub fn scaled(&self, scale: &Rational) -> Self {
        Self::default().plus(self, scale)
    }

    /// Everything but the constant.
    pub fn varying_part(&self) -> Self {
        Self { terms: self.terms.clone(), constant: Rational::ZERO }
    }

    /// Puts a form in the place of each variable. `None` if one has none.
    pub fn substitute<W: Ord + Clone>(
        &self,
        mut by: impl FnMut(&V) -> Option<Affine<W>>,
    ) -> Option<Affine<W>> {
        let mut sum = Affine::constant(self.constant.clone());
        for (variable, factor) in &self.terms {
            sum.add_scaled(&by(variable)?, factor);
        }
        Some(sum)
    }
}

impl Affine<usize> {
    /// Its value, where each variable is a position in `point`.
    pub fn at(&self, point: &[Rational]) -> Rational {
        let products = self.terms.iter().map(|(position, factor)| factor * &point[*position]);
        products.fold(self.constant.clone(), |sum, product| sum + product)
    }

    /// A linear term, with each variable named by its position in `parameters`.
    ///
    /// `None` if it is not linear, has another variable, or is too large.
    pub fn read(term: &Term, parameters: &[Variable]) -> Option<Self> {
        let mut form = Self::default();
        let mut pending = vec![(term, Rational::ONE)];
        for _ in 0..READ_SUBTERMS {
            let Some((term, factor)) = pending.pop() else { return Some(form) };
            match term {
                Term::Variable(variable) if variable.sort != Sort::Bool => {
                    form.add_term(parameters.iter().position(|it| it == variable)?, factor);
                }
                Term::Apply(Operator::Add | Operator::ToReal, parts) => {
                    pending.extend(parts.iter().map(|part| (part, factor.clone())));
                }
                Term::Apply(Operator::Negate, parts) => pending.push((&parts[0], -factor)),
                Term::Apply(Operator::Multiply, parts) if parts.len() == 2 => {
                    pending.push((&parts[1], factor * parts[0].as_number()?));
                }
                _ => form.constant += factor * term.as_number()?,
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::base::fuzz::for_seeds;

    fn small(random: &mut Rng) -> Rational {
        random.i8(-2..=2).into()
    }

    #[test]
    fn a_sum_of_forms_has_the_sum_of_their_terms() {
        for_seeds(200, |random| {
            let [first, second] = [(); 2].map(|()| {
                let terms: Vec<_> = (0..5).map(|_| (random.usize(..4), small(random))).collect();
                Affine::new(terms, small(random))
            });
            let scale = small(random);
            let sum = first.clone().plus(&second, &scale);
            let scaled = second.terms().iter().map(|(it, factor)| (*it, factor * &scale));
            let terms = first.terms().iter().cloned().chain(scaled);
            assert_eq!(sum, Affine::new(terms, &first.constant + &second.constant * &scale));
            let point = [(); 4].map(|()| small(random));
            assert_eq!(sum.at(&point), first.at(&point) + second.at(&point) * scale);
            let filled = sum.substitute(|&it| Some(Affine::<usize>::constant(point[it].clone())));
            assert_eq!(filled, Some(Affine::constant(sum.at(&point))));
        });
    }

    #[test]
    fn only_linear_terms_in_the_parameters_are_read() {
        let parameters = ["x", "y"].map(|name| Variable::new(name, Sort::Int));
        let [x, y] = parameters.each_ref().map(Variable::term);
        let linear = Term::int(3) * (x.clone() - y.clone() + Term::int(1)) - x.clone();
        let expected = Affine::new([(0, 2.into()), (1, (-3).into())], 3.into());
        assert_eq!(Affine::read(&linear, &parameters), Some(expected));
        assert_eq!(Affine::read(&linear, &parameters[..1]), None);
        assert_eq!(Affine::read(&(x * y), &parameters), None);
    }
}
