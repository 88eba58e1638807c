//! Builds terms, folding what is constant. An int that meets a real is promoted.
//!
//! Folding never changes a term's meaning: a division by zero, whose value SMT-LIB leaves open,
//! and a product past the limit on numbers stay as they are.

use std::ops::{Add, Mul, Neg, Not, Sub};
use std::sync::Arc;

use dashu::base::{DivEuclid, RemEuclid};

use super::term::{Name, Operator, Sort, Term, Variable};
use crate::base::limits::NUMBER_BITS;
use crate::base::number::{Integer, Rational, bits};

/// An operand with more operands of its own is not merged into its parent: it may be shared.
const MERGED_OPERANDS: usize = 256;

impl Term {
    pub const TRUE: Self = Self::Bool(true);
    pub const FALSE: Self = Self::Bool(false);

    pub fn variable(name: impl Into<Name>, sort: Sort) -> Self {
        Self::Variable(Variable::new(name, sort))
    }

    pub fn int(value: impl Into<Integer>) -> Self {
        Self::Int(value.into())
    }

    pub fn real(value: impl Into<Rational>) -> Self {
        Self::Real(value.into())
    }

    /// An int if `sort` and the value both allow it, else a real.
    pub fn number(value: Rational, sort: &Sort) -> Self {
        if *sort == Sort::Int && value.is_int() {
            Self::Int(value.floor())
        } else {
            Self::Real(value)
        }
    }

    pub fn named(
        name: impl Into<Name>,
        sort: Sort,
        arguments: impl IntoIterator<Item = Term>,
    ) -> Self {
        Self::Apply(Operator::Named(name.into(), sort), arguments.into_iter().collect())
    }

    /// Applies an operator to as many operands as it takes.
    pub fn apply(operator: Operator, operands: impl IntoIterator<Item = Term>) -> Self {
        let mut operands = operands.into_iter();
        let mut next = || operands.next().expect("an operator gets all its operands");
        match operator {
            Operator::Not => !next(),
            Operator::Ite => Self::ite(next(), next(), next()),
            Operator::Equal => next().equals(next()),
            Operator::Less => next().less(next()),
            Operator::LessEqual => next().at_most(next()),
            Operator::Negate => -next(),
            Operator::Divide => next().divide(next()),
            Operator::Div | Operator::Mod => euclidean(operator, next(), next()),
            Operator::ToReal => next().promoted(),
            Operator::Floor => next().floor(),
            Operator::Is(constructor) => next().is(constructor),
            Operator::And => Self::all(operands),
            Operator::Or => Self::any(operands),
            Operator::Add => Self::sum(operands),
            Operator::Multiply => product(operands.collect()),
            Operator::Named(name, sort) => Self::named(name, sort, operands),
        }
    }

    pub fn all(terms: impl IntoIterator<Item = Term>) -> Self {
        connect(Operator::And, true, terms)
    }

    pub fn any(terms: impl IntoIterator<Item = Term>) -> Self {
        connect(Operator::Or, false, terms)
    }

    pub fn and(self, other: Term) -> Self {
        Self::all([self, other])
    }

    pub fn or(self, other: Term) -> Self {
        Self::any([self, other])
    }

    pub fn implies(self, conclusion: Term) -> Self {
        (!self).or(conclusion)
    }

    pub fn ite(condition: Term, then: Term, otherwise: Term) -> Self {
        let (then, otherwise) = unify(then, otherwise);
        match (condition.as_bool(), then.as_bool(), otherwise.as_bool()) {
            (Some(true), ..) => then,
            (Some(false), ..) => otherwise,
            _ if then.same(&otherwise) => then,
            (_, Some(true), _) => condition.or(otherwise),
            (_, Some(false), _) => (!condition).and(otherwise),
            (.., Some(true)) => condition.implies(then),
            (.., Some(false)) => condition.and(then),
            _ => node(Operator::Ite, [condition, then, otherwise]),
        }
    }

    pub fn exists(variables: impl IntoIterator<Item = Variable>, body: Term) -> Self {
        quantify(Self::Exists, variables, body)
    }

    pub fn forall(variables: impl IntoIterator<Item = Variable>, body: Term) -> Self {
        quantify(Self::Forall, variables, body)
    }

    pub fn equals(self, other: Term) -> Self {
        match unify(self, other) {
            (Self::Bool(true), term) | (term, Self::Bool(true)) => term,
            (Self::Bool(false), term) | (term, Self::Bool(false)) => !term,
            (left, right) if left.same(&right) => Self::TRUE,
            (left, right) if left.is_constant() && right.is_constant() => Self::FALSE,
            (left, right) => node(Operator::Equal, [left, right]),
        }
    }

    pub fn less(self, other: Term) -> Self {
        compare(Operator::Less, Rational::lt, self, other)
    }

    pub fn at_most(self, other: Term) -> Self {
        compare(Operator::LessEqual, Rational::le, self, other)
    }

    pub fn greater(self, other: Term) -> Self {
        other.less(self)
    }

    pub fn at_least(self, other: Term) -> Self {
        other.at_most(self)
    }

    /// Whether a data value was made by this constructor.
    pub fn is(self, constructor: impl Into<Name>) -> Self {
        let constructor = constructor.into();
        match &self {
            Self::Apply(Operator::Named(name, _), _) if *name == constructor => Self::TRUE,
            _ => node(Operator::Is(constructor), [self]),
        }
    }

    /// The sum of no terms is the int 0.
    pub fn sum(terms: impl IntoIterator<Item = Term>) -> Self {
        let (sort, terms) = unify_all(terms.into_iter().collect());
        let mut constant = Rational::ZERO;
        let mut rest = Vec::new();
        for term in merged(&Operator::Add, terms) {
            match term.as_number() {
                Some(value) => constant += value,
                None => rest.push(term),
            }
        }
        if !constant.is_zero() || rest.is_empty() {
            rest.push(Self::number(constant, &sort));
        }
        node_or_only(Operator::Add, rest)
    }

    /// The division of reals, which never truncates.
    pub fn divide(self, divisor: Term) -> Self {
        match divisor.as_number() {
            Some(value) if !value.is_zero() => Self::Real(Rational::ONE / value) * self,
            _ => node(Operator::Divide, [self.promoted(), divisor.promoted()]),
        }
    }

    /// OCaml's `/` on ints, which truncates toward zero.
    pub fn quotient(self, divisor: Term) -> Self {
        self.by_magnitude(|magnitude| euclidean(Operator::Div, magnitude, divisor.clone()))
    }

    /// OCaml's `mod`, which has the sign of the dividend.
    pub fn remainder(self, divisor: Term) -> Self {
        self.by_magnitude(|magnitude| euclidean(Operator::Mod, magnitude, divisor.clone()))
    }

    /// OCaml's `int_of_float`.
    pub fn truncated(self) -> Self {
        self.by_magnitude(Self::floor)
    }

    pub fn abs(self) -> Self {
        Self::ite(self.clone().at_least(Self::int(0)), self.clone(), -self)
    }

    /// Extends a function of non-negative numbers to an odd one.
    fn by_magnitude(self, function: impl Fn(Term) -> Term) -> Self {
        Self::ite(self.clone().at_least(Self::int(0)), function(self.clone()), -function(-self))
    }

    pub fn minimum(self, other: Term) -> Self {
        Self::ite(self.clone().at_most(other.clone()), self, other)
    }

    pub fn maximum(self, other: Term) -> Self {
        Self::ite(self.clone().at_least(other.clone()), self, other)
    }

    pub fn power(self, exponent: u32) -> Self {
        let one = Self::number(Rational::ONE, &self.sort());
        product(std::iter::repeat_n(self, exponent as usize).chain([one]).collect())
    }

    /// This number as a real.
    pub fn promoted(self) -> Self {
        match self {
            Self::Int(value) => Self::real(value),
            _ if self.sort() == Sort::Int => node(Operator::ToReal, [self]),
            _ => self,
        }
    }

    pub fn floor(self) -> Self {
        match &self {
            Self::Real(value) => Self::Int(value.floor()),
            Self::Apply(Operator::ToReal, operands) => operands[0].clone(),
            _ if self.sort() == Sort::Int => self,
            _ => node(Operator::Floor, [self]),
        }
    }
}

impl Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        match &self {
            Self::Bool(value) => Self::Bool(!value),
            Self::Apply(Operator::Not, operands) => operands[0].clone(),
            Self::Apply(Operator::Less, sides) => {
                node(Operator::LessEqual, [sides[1].clone(), sides[0].clone()])
            }
            Self::Apply(Operator::LessEqual, sides) => {
                node(Operator::Less, [sides[1].clone(), sides[0].clone()])
            }
            _ => node(Operator::Not, [self]),
        }
    }
}

impl Neg for Term {
    type Output = Term;

    fn neg(self) -> Term {
        match &self {
            Self::Int(value) => Self::Int(-value),
            Self::Real(value) => Self::Real(-value),
            Self::Apply(Operator::Negate, operands) => operands[0].clone(),
            Self::Apply(Operator::Multiply, factors) if factors[0].is_constant() => {
                product(vec![Self::int(-1), self])
            }
            _ => node(Operator::Negate, [self]),
        }
    }
}

impl Add for Term {
    type Output = Term;

    fn add(self, other: Term) -> Term {
        Term::sum([self, other])
    }
}

impl Sub for Term {
    type Output = Term;

    fn sub(self, other: Term) -> Term {
        Term::sum([self, -other])
    }
}

impl Mul for Term {
    type Output = Term;

    fn mul(self, other: Term) -> Term {
        product(vec![self, other])
    }
}

fn node<const N: usize>(operator: Operator, operands: [Term; N]) -> Term {
    Term::Apply(operator, Arc::new(operands))
}

fn node_or_only(operator: Operator, mut operands: Vec<Term>) -> Term {
    if operands.len() == 1 { operands.remove(0) } else { Term::Apply(operator, operands.into()) }
}

/// The terms, with those that apply this associative operator replaced by their operands.
fn merged(operator: &Operator, terms: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut all = Vec::new();
    for term in terms {
        match &term {
            Term::Apply(inner, operands)
                if inner == operator && operands.len() <= MERGED_OPERANDS =>
            {
                all.extend_from_slice(operands);
            }
            _ => all.push(term),
        }
    }
    all
}

fn connect(operator: Operator, neutral: bool, terms: impl IntoIterator<Item = Term>) -> Term {
    /// How far back a repeated operand is looked for.
    const WINDOW: usize = 16;
    let mut kept: Vec<Term> = Vec::new();
    for term in merged(&operator, terms) {
        match term.as_bool() {
            Some(value) if value == neutral => {}
            Some(_) => return term,
            None if kept.iter().rev().take(WINDOW).any(|other| other.same(&term)) => {}
            None => kept.push(term),
        }
    }
    if kept.is_empty() { Term::Bool(neutral) } else { node_or_only(operator, kept) }
}

fn quantify(
    quantifier: fn(Arc<[Variable]>, Arc<Term>) -> Term,
    variables: impl IntoIterator<Item = Variable>,
    body: Term,
) -> Term {
    let mut free = body.free_variables();
    let used: Vec<Variable> = variables.into_iter().filter(|it| free.swap_remove(it)).collect();
    if used.is_empty() { body } else { quantifier(used.into(), Arc::new(body)) }
}

fn unify(left: Term, right: Term) -> (Term, Term) {
    if left.sort() == right.sort() { (left, right) } else { (left.promoted(), right.promoted()) }
}

fn unify_all(numbers: Vec<Term>) -> (Sort, Vec<Term>) {
    if numbers.iter().any(|number| number.sort() == Sort::Real) {
        (Sort::Real, numbers.into_iter().map(Term::promoted).collect())
    } else {
        (Sort::Int, numbers)
    }
}

fn compare(
    operator: Operator,
    holds: fn(&Rational, &Rational) -> bool,
    left: Term,
    right: Term,
) -> Term {
    let (left, right) = unify(left, right);
    match (left.as_number(), right.as_number()) {
        (Some(left), Some(right)) => Term::Bool(holds(&left, &right)),
        _ if left.same(&right) => Term::Bool(operator == Operator::LessEqual),
        _ => node(operator, [left, right]),
    }
}

fn product(factors: Vec<Term>) -> Term {
    let (sort, factors) = unify_all(factors);
    let mut constant = Rational::ONE;
    let mut rest = Vec::new();
    for factor in merged(&Operator::Multiply, factors) {
        match factor.as_number() {
            Some(value) if value.is_zero() => return factor,
            Some(value) if bits(&value) + bits(&constant) <= NUMBER_BITS => constant *= value,
            _ => rest.push(factor),
        }
    }
    if !constant.is_one() || rest.is_empty() {
        rest.insert(0, Term::number(constant, &sort));
    }
    node_or_only(Operator::Multiply, rest)
}

fn euclidean(operator: Operator, dividend: Term, divisor: Term) -> Term {
    let is_div = operator == Operator::Div;
    match (&dividend, &divisor) {
        (_, Term::Int(one)) if one.is_one() => {
            if is_div {
                dividend
            } else {
                Term::int(0)
            }
        }
        (Term::Int(a), Term::Int(b)) if !b.is_zero() => {
            if is_div {
                Term::int(a.div_euclid(b))
            } else {
                Term::int(a.rem_euclid(b))
            }
        }
        _ => node(operator, [dividend, divisor]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn division_truncates_as_in_ocaml() {
        let [x, y] = ["x", "y"].map(|name| Variable::new(name, Sort::Int));
        let (quotient, remainder) = (x.term().quotient(y.term()), x.term().remainder(y.term()));
        for (a, b) in (-9..=9).flat_map(|a| [-4, -1, 1, 2, 7].map(|b| (a, b))) {
            let at =
                |term: &Term| term.instantiate(&[x.clone(), y.clone()], &[a, b].map(Term::int));
            assert_eq!((at(&quotient), at(&remainder)), (Term::int(a / b), Term::int(a % b)));
        }
        assert_eq!(Term::int(-7).divide(Term::int(2)).truncated(), Term::int(-3));
    }

    #[test]
    fn division_by_zero_has_no_value() {
        assert!(!Term::int(1).quotient(Term::int(0)).is_constant());
        assert!(!Term::real(1).divide(Term::real(0)).is_constant());
    }

    #[test]
    fn ints_are_promoted_and_constants_gathered() {
        let n = Term::variable("n", Sort::Int);
        let sum = n.clone() + Term::int(1) + Term::int(2);
        assert_eq!(sum, node(Operator::Add, [n, Term::int(3)]));
        assert_eq!((sum * Term::real(0)), Term::real(0));
    }

    #[test]
    fn repeated_squaring_stops_folding_at_the_limit() {
        let huge = (0..22).fold(Term::int(3), |term, _| term.clone() * term);
        assert!(!huge.is_constant());
    }
}
