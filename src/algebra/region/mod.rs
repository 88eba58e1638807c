//! Conjunctions of inequalities: what they imply, and how to split them. `points` samples them.
//!
//! "Empty" and "implied" are always right. "Not empty" and "not implied" may be mere ignorance.

mod points;

use std::cmp::Ordering;

use super::atom::{Atom, tightened};
use super::elimination::Elimination;
use super::polynomial::{Point, Polynomial, Symbol, Variable};
use crate::base::number::Rational;

#[derive(Clone, Debug, Default)]
pub(crate) struct Region {
    /// Variables that equations fix, in terms of those that they don't.
    solved: Vec<(Variable, Polynomial)>,
    /// Over the variables that are not solved.
    atoms: Vec<Atom>,
}

/// A computation needs to know whether this atom holds, and its region doesn't say.
#[derive(Clone, Debug)]
pub(crate) struct Undecided(pub Atom);

impl Region {
    /// `None` if it is empty.
    pub fn of<'a>(atoms: impl IntoIterator<Item = &'a Atom>) -> Option<Self> {
        Self::default().and(atoms)
    }

    /// The one point. `None` if it gives an integer a fraction.
    pub fn at(point: &Point) -> Option<Self> {
        let gaps = point
            .iter()
            .map(|(&it, value)| &Polynomial::from(it) - &Polynomial::constant(value.clone()));
        Self::of(&gaps.flat_map(|gap| Atom::zero(&gap)).collect::<Vec<_>>())
    }

    /// The part in which the atoms hold too; `None` if it is empty.
    pub fn and<'a>(&self, atoms: impl IntoIterator<Item = &'a Atom>) -> Option<Self> {
        let mut part = self.clone();
        let mut pending: Vec<Atom> = atoms.into_iter().cloned().collect();
        if pending.is_empty() {
            return Some(part);
        }
        while let Some(atom) = pending.pop() {
            let atom = part.simplify(&atom);
            match atom.truth() {
                Some(true) => {}
                Some(false) => return None,
                None => pending.extend(part.insert(atom)),
            }
        }
        Elimination::of(&part.atoms.iter().collect::<Vec<_>>()).is_ok().then_some(part)
    }

    /// Returns the atoms that have to be inserted again, because a variable has been solved.
    fn insert(&mut self, atom: Atom) -> Vec<Atom> {
        let closes = !atom.is_strict() && self.atoms.contains(&Atom::non_negative(&-atom.side()));
        let Some((variable, value)) = closes.then(|| solve(atom.side())).flatten() else {
            if !self.subsumes(&atom) {
                self.atoms.retain(|known| !atom.subsumes(known));
                self.atoms.push(atom);
            }
            return Vec::new();
        };
        for (_, known) in &mut self.solved {
            *known = known.instantiate(&[variable], std::slice::from_ref(&value));
        }
        self.solved.push((variable, value));
        self.atoms.extract_if(.., |atom| atom.side().mentions(variable)).collect()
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
    pub fn inequalities(&self) -> &[Atom] {
        &self.atoms
    }

    pub fn is_affine(&self) -> bool {
        self.atoms.iter().all(|atom| atom.side().is_affine())
    }

    /// The whole conjunction, each equation as two atoms.
    pub fn atoms(&self) -> Vec<Atom> {
        let differences = self.solved.iter().map(|(it, value)| &Polynomial::from(*it) - value);
        differences.flat_map(|it| Atom::zero(&it)).chain(self.atoms.iter().cloned()).collect()
    }

    /// An equivalent atom without solved variables and, if their signs are known, reciprocals.
    pub fn simplify(&self, atom: &Atom) -> Atom {
        if !self.is_reducible(atom.side()) && atom.side().divisors().is_empty() {
            return atom.clone();
        }
        let side = self.reduce(atom.side());
        Atom::new(&self.without_reciprocals(&side).unwrap_or(side), atom.is_strict())
    }

    pub fn implies(&self, atom: &Atom) -> bool {
        let atom = self.simplify(atom);
        if let Some(truth) = atom.truth() {
            return truth;
        }
        if self.subsumes(&atom) {
            return true;
        }
        let negation = atom.negated();
        let mut atoms = self.related_to(atom.side());
        atoms.push(&negation);
        Elimination::of(&atoms).is_err()
    }

    fn subsumes(&self, atom: &Atom) -> bool {
        self.atoms.iter().any(|known| known.subsumes(atom))
    }

    /// The atoms that share variables with the polynomial, directly or through others.
    pub(super) fn related_to(&self, polynomial: &Polynomial) -> Vec<&Atom> {
        let mut variables: Vec<Variable> = polynomial.variables().into_iter().collect();
        let (mut related, mut others) = (Vec::new(), self.atoms.iter().collect::<Vec<_>>());
        while let Some(variable) = variables.pop() {
            for atom in others.extract_if(.., |atom| atom.side().mentions(variable)) {
                variables.extend(atom.side().variables());
                related.push(atom);
            }
        }
        related
    }

    pub fn decide(&self, atom: &Atom) -> Result<bool, Undecided> {
        self.holds(atom.side(), atom.is_strict())
    }

    /// Whether `side >= 0`, or `side > 0` if strict.
    pub fn holds(&self, side: &Polynomial, strict: bool) -> Result<bool, Undecided> {
        if let Some(constant) = side.as_constant() {
            return Ok(if strict { constant > Rational::ZERO } else { constant >= Rational::ZERO });
        }
        let atom = Atom::new(&self.without_reciprocals(&self.reduce(side))?, strict);
        let negation = atom.negated();
        if self.subsumes(&negation) {
            Ok(false)
        } else if self.implies(&atom) {
            Ok(true)
        } else if self.implies(&negation) {
            Ok(false)
        } else {
            Err(Undecided(atom))
        }
    }

    /// Whether all the atoms hold. One that is known to fail spares deciding the others.
    pub fn decide_all<'a>(
        &self,
        atoms: impl IntoIterator<Item = &'a Atom>,
    ) -> Result<bool, Undecided> {
        let mut answer = Ok(true);
        for atom in atoms {
            match self.decide(atom) {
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

    /// The same region, with hidden equations solved and needless atoms dropped.
    pub fn tidied(&self) -> Self {
        let reversed = self.atoms.iter().map(|atom| Atom::non_negative(&-atom.side()));
        let hidden: Vec<Atom> = reversed.filter(|atom| self.implies(atom)).collect();
        let mut tidy = self.and(&hidden).unwrap_or_else(|| self.clone());
        for position in (0..tidy.atoms.len()).rev() {
            let atom = tidy.atoms.remove(position);
            if !tidy.implies(&atom) {
                tidy.atoms.insert(position, atom);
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
                Err(Undecided(atom)) => {
                    pending.extend([atom.negated(), atom].iter().filter_map(|it| part.and([it])));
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
