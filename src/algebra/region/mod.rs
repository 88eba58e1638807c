//! Conjunctions of inequalities: what they imply, and how to split them. `points` samples them.
//!
//! "Empty" and "implied" are always right. "Not empty" and "not implied" may be mere ignorance.

mod points;

use std::cmp::Ordering;

use super::elimination::Elimination;
use super::inequality::{Inequality, tightened};
use super::polynomial::{Point, Polynomial, Symbol, Variable};
use crate::base::number::Rational;

#[derive(Clone, Debug, Default)]
pub(crate) struct Region {
    /// Variables that equations fix, in terms of those that they don't.
    solved: Vec<(Variable, Polynomial)>,
    /// Over the variables that are not solved.
    inequalities: Vec<Inequality>,
}

/// A computation needs to know whether this inequality holds, and its region doesn't say.
#[derive(Clone, Debug)]
pub(crate) struct Undecided(pub Inequality);

impl Region {
    /// `None` if it is empty.
    pub fn of<'a>(inequalities: impl IntoIterator<Item = &'a Inequality>) -> Option<Self> {
        Self::default().and(inequalities)
    }

    /// The one point. `None` if it gives an integer a fraction.
    pub fn at(point: &Point) -> Option<Self> {
        let gaps = point
            .iter()
            .map(|(&it, value)| &Polynomial::from(it) - &Polynomial::constant(value.clone()));
        Self::of(&gaps.flat_map(|gap| Inequality::zero(&gap)).collect::<Vec<_>>())
    }

    /// The part in which the inequalities hold too; `None` if it is empty.
    pub fn and<'a>(&self, inequalities: impl IntoIterator<Item = &'a Inequality>) -> Option<Self> {
        let mut part = self.clone();
        let mut pending: Vec<Inequality> = inequalities.into_iter().cloned().collect();
        if pending.is_empty() {
            return Some(part);
        }
        while let Some(inequality) = pending.pop() {
            let inequality = part.simplify(&inequality);
            match inequality.truth() {
                Some(true) => {}
                Some(false) => return None,
                None => pending.extend(part.insert(inequality)),
            }
        }
        Elimination::of(&part.inequalities.iter().collect::<Vec<_>>()).is_ok().then_some(part)
    }

    /// Returns the inequalities that have to be inserted again, because a variable has been solved.
    fn insert(&mut self, inequality: Inequality) -> Vec<Inequality> {
        let closes = !inequality.is_strict()
            && self.inequalities.contains(&Inequality::non_negative(&-inequality.side()));
        let Some((variable, value)) = closes.then(|| solve(inequality.side())).flatten() else {
            if !self.subsumes(&inequality) {
                self.inequalities.retain(|known| !inequality.subsumes(known));
                self.inequalities.push(inequality);
            }
            return Vec::new();
        };
        for (_, known) in &mut self.solved {
            *known = known.instantiate(&[variable], std::slice::from_ref(&value));
        }
        self.solved.push((variable, value));
        self.inequalities
            .extract_if(.., |inequality| inequality.side().mentions(variable))
            .collect()
    }

    /// An equal polynomial without the solved variables.
    pub fn reduce(&self, polynomial: &Polynomial) -> Polynomial {
        if !self.is_reducible(polynomial) {
            return polynomial.clone();
        }
        polynomial.substitute(&|variable| self.solution(variable).cloned())
    }

    fn is_reducible(&self, polynomial: &Polynomial) -> bool {
        self.solved.iter().any(|(variable, _)| polynomial.mentions(*variable))
    }

    pub fn solution(&self, variable: Variable) -> Option<&Polynomial> {
        self.solved.iter().find(|(solved, _)| *solved == variable).map(|(_, value)| value)
    }

    /// The inequalities on the variables that no equation fixes.
    pub fn inequalities(&self) -> &[Inequality] {
        &self.inequalities
    }

    pub fn is_affine(&self) -> bool {
        self.inequalities.iter().all(|inequality| inequality.side().is_affine())
    }

    /// The whole conjunction, each equation as two inequalities.
    pub fn conjunction(&self) -> Vec<Inequality> {
        let differences = self.solved.iter().map(|(it, value)| &Polynomial::from(*it) - value);
        differences
            .flat_map(|it| Inequality::zero(&it))
            .chain(self.inequalities.iter().cloned())
            .collect()
    }

    /// An equivalent inequality without solved variables and, if their signs are known, reciprocals.
    pub fn simplify(&self, inequality: &Inequality) -> Inequality {
        if !self.is_reducible(inequality.side()) && inequality.side().divisors().is_empty() {
            return inequality.clone();
        }
        let side = self.reduce(inequality.side());
        Inequality::new(&self.without_reciprocals(&side).unwrap_or(side), inequality.is_strict())
    }

    pub fn implies(&self, inequality: &Inequality) -> bool {
        let inequality = self.simplify(inequality);
        if let Some(truth) = inequality.truth() {
            return truth;
        }
        if self.subsumes(&inequality) {
            return true;
        }
        let negation = inequality.negated();
        let mut inequalities = self.related_to(inequality.side());
        inequalities.push(&negation);
        Elimination::of(&inequalities).is_err()
    }

    fn subsumes(&self, inequality: &Inequality) -> bool {
        self.inequalities.iter().any(|known| known.subsumes(inequality))
    }

    /// The inequalities that share variables with the polynomial, directly or through others.
    pub(super) fn related_to(&self, polynomial: &Polynomial) -> Vec<&Inequality> {
        let mut variables: Vec<Variable> = polynomial.variables().into_iter().collect();
        let (mut related, mut others) = (Vec::new(), self.inequalities.iter().collect::<Vec<_>>());
        while let Some(variable) = variables.pop() {
            for inequality in
                others.extract_if(.., |inequality| inequality.side().mentions(variable))
            {
                variables.extend(inequality.side().variables());
                related.push(inequality);
            }
        }
        related
    }

    pub fn decide(&self, inequality: &Inequality) -> Result<bool, Undecided> {
        self.holds(inequality.side(), inequality.is_strict())
    }

    /// Whether `side >= 0`, or `side > 0` if strict.
    pub fn holds(&self, side: &Polynomial, strict: bool) -> Result<bool, Undecided> {
        if let Some(constant) = side.as_constant() {
            return Ok(if strict { constant > Rational::ZERO } else { constant >= Rational::ZERO });
        }
        let inequality = Inequality::new(&self.without_reciprocals(&self.reduce(side))?, strict);
        let negation = inequality.negated();
        if self.subsumes(&negation) {
            Ok(false)
        } else if self.implies(&inequality) {
            Ok(true)
        } else if self.implies(&negation) {
            Ok(false)
        } else {
            Err(Undecided(inequality))
        }
    }

    /// Whether all the inequalities hold. One that is known to fail spares deciding the others.
    pub fn decide_all<'a>(
        &self,
        inequalities: impl IntoIterator<Item = &'a Inequality>,
    ) -> Result<bool, Undecided> {
        let mut answer = Ok(true);
        for inequality in inequalities {
            match self.decide(inequality) {
                Ok(false) => return Ok(false),
                Err(undecided) if answer.is_ok() => answer = Err(undecided),
                _ => {}
            }
        }
        answer
    }

    pub fn sign(&self, polynomial: &Polynomial) -> Result<Ordering, Undecided> {
        if let Some(constant) = polynomial.as_constant() {
            return Ok(constant.cmp(&Rational::ZERO));
        }
        if self.holds(polynomial, true)? {
            return Ok(Ordering::Greater);
        }
        Ok(if self.holds(polynomial, false)? { Ordering::Equal } else { Ordering::Less })
    }

    /// An equal polynomial, in which each divisor that is known not to be 0 has cancelled its
    /// reciprocal.
    pub fn cancel(&self, polynomial: &Polynomial) -> Polynomial {
        let mut cancelled = polynomial.clone();
        for divisor in polynomial.divisors() {
            if !self.sign(&divisor).is_ok_and(Ordering::is_ne) {
                continue;
            }
            let reciprocal = Symbol::Reciprocal(divisor.clone());
            let mut factors = cancelled.by_powers_of(&reciprocal);
            for power in (1..factors.len()).rev() {
                let (quotient, remainder) = factors[power].divided_by(&divisor);
                factors[power] = remainder;
                factors[power - 1] += quotient;
            }
            let reciprocal = Polynomial::from(reciprocal);
            cancelled =
                factors.iter().rfold(Polynomial::ZERO, |sum, it| &(&sum * &reciprocal) + it);
        }
        cancelled
    }

    /// The polynomial times a positive factor that cancels its reciprocals.
    pub fn without_reciprocals(&self, polynomial: &Polynomial) -> Result<Polynomial, Undecided> {
        let mut cleared = polynomial.clone();
        while let Some(divisor) = cleared.divisors().pop_last() {
            let sign = self.sign(&divisor)?;
            let mut factors = cleared.by_powers_of(&Symbol::Reciprocal(divisor.clone()));
            if sign.is_eq() {
                factors.truncate(1);
            }
            // The factor is the divisor to the highest power of its reciprocal.
            let flips = sign.is_lt() && factors.len().is_multiple_of(2);
            cleared = factors.iter().fold(Polynomial::ZERO, |sum, it| &(&sum * &divisor) + it);
            if flips {
                cleared = -&cleared;
            }
        }
        Ok(cleared)
    }

    /// A number that the quantity is at least, and whether it is always above it.
    pub fn lower_bound(&self, quantity: &Polynomial) -> Option<(Rational, bool)> {
        let quantity = self.reduce(quantity);
        if let Some(constant) = quantity.as_constant() {
            return Some((constant, false));
        }
        let (bound, strict) =
            Elimination::lower_bound(&self.related_to(&quantity), &quantity).ok()??;
        if quantity.is_integer() {
            return Some((-tightened(&-bound, strict), false));
        }
        Some((bound, strict))
    }

    /// The same region, with hidden equations solved and needless inequalities dropped.
    pub fn tidied(&self) -> Self {
        let reversed = self
            .inequalities
            .iter()
            .map(|inequality| Inequality::non_negative(&-inequality.side()));
        let hidden: Vec<Inequality> =
            reversed.filter(|inequality| self.implies(inequality)).collect();
        let mut tidy = self.and(&hidden).unwrap_or_else(|| self.clone());
        for position in (0..tidy.inequalities.len()).rev() {
            let inequality = tidy.inequalities.remove(position);
            if !tidy.implies(&inequality) {
                tidy.inequalities.insert(position, inequality);
            }
        }
        tidy
    }

    /// Splits the region until `compute` succeeds in each part. `None` past `limit` parts.
    pub fn split<T>(
        &self,
        limit: usize,
        mut compute: impl FnMut(&Self) -> Result<T, Undecided>,
    ) -> Option<Vec<(Self, T)>> {
        let (mut parts, mut pending) = (Vec::new(), vec![self.clone()]);
        while let Some(part) = pending.pop() {
            match compute(&part) {
                Ok(result) => parts.push((part, result)),
                Err(Undecided(inequality)) => {
                    pending.extend(
                        [inequality.negated(), inequality].iter().filter_map(|it| part.and([it])),
                    );
                }
            }
            if parts.len() + pending.len() > limit {
                return None;
            }
        }
        Some(parts)
    }
}

/// Solves `side = 0` for its newest variable that allows it. An integer stays an integer.
fn solve(side: &Polynomial) -> Option<(Variable, Polynomial)> {
    side.terms().rev().find_map(|(monomial, factor)| {
        let variable = monomial.as_variable()?;
        let value = &Polynomial::from(variable) - &side.scaled(&(Rational::ONE / factor));
        let fits = !value.mentions(variable) && (!variable.integer || value.is_integer());
        fits.then_some((variable, value))
    })
}
