//! Builds terms, folding what is constant. An int that meets a real is promoted.

use std::ops::Not;
use std::sync::Arc;

use super::arithmetic::{euclidean, product};
use super::term::{Name, Operator, Sort, Term, Variable};
use crate::base::number::{Integer, Rational};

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

    /// The inverse of [`Term::as_ordinal`].
    pub fn of_ordinal(value: Rational, sort: &Sort) -> Self {
        if *sort == Sort::Bool { Self::Bool(!value.is_zero()) } else { Self::number(value, sort) }
    }

    /// 0, or `false`.
    pub fn zero(sort: &Sort) -> Self {
        Self::of_ordinal(Rational::ZERO, sort)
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

pub(super) fn node<const N: usize>(operator: Operator, operands: [Term; N]) -> Term {
    Term::Apply(operator, Arc::new(operands))
}

pub(super) fn node_or_only(operator: Operator, mut operands: Vec<Term>) -> Term {
    if operands.len() == 1 { operands.remove(0) } else { Term::Apply(operator, operands.into()) }
}

/// The terms, with those that apply this associative operator replaced by their operands.
pub(super) fn merged(operator: &Operator, terms: impl IntoIterator<Item = Term>) -> Vec<Term> {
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
