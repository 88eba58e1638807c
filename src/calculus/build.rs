//! Constructors of expressions and terms that fold what is already known.

use dashu::base::BitTest;

use super::term::{Binder, Ending, Expr, Operator, Term, VariableId};
use crate::base::number::{Integer, Rational, bits};

/// Larger constants are left to the engines, which watch their time.
const FOLDED_BITS: usize = 4096;

impl Expr {
    pub fn unit() -> Self {
        Self::Tuple(Vec::new())
    }

    pub fn int(value: i32) -> Self {
        Self::Int(Integer::from(value))
    }

    pub fn variables(variables: &[VariableId]) -> Vec<Self> {
        variables.iter().copied().map(Self::Variable).collect()
    }

    /// Whether a copy costs nothing.
    pub fn is_atomic(&self) -> bool {
        match self {
            Self::Tuple(parts) | Self::Construct(_, _, parts) => parts.is_empty(),
            Self::Field(..) | Self::Operation(..) | Self::If(..) => false,
            _ => true,
        }
    }

    pub fn operation(operator: Operator, operands: impl Into<Vec<Self>>) -> Self {
        let operands = operands.into();
        fold(operator, &operands).unwrap_or(Self::Operation(operator, operands))
    }

    pub fn negation(self) -> Self {
        Self::operation(Operator::Not, [self])
    }

    pub fn conditional(test: Self, yes: Self, no: Self) -> Self {
        match (test, yes, no) {
            (Self::Bool(true), yes, _) => yes,
            (Self::Bool(false), _, no) => no,
            (test, Self::Bool(true), Self::Bool(false)) => test,
            (test, Self::Bool(false), Self::Bool(true)) => test.negation(),
            (_, yes, no) if yes.is_atomic() && yes == no => yes,
            (test, yes, no) => Self::If(Box::new(test), Box::new(yes), Box::new(no)),
        }
    }

    pub fn and(self, other: Self) -> Self {
        Self::conditional(self, other, Self::Bool(false))
    }

    pub fn field(self, index: usize) -> Self {
        match self {
            Self::Tuple(mut parts) | Self::Construct(_, _, mut parts) => parts.swap_remove(index),
            whole => Self::Field(Box::new(whole), index),
        }
    }

    /// Folds this node again, after its parts have changed.
    pub fn refold(&mut self) {
        *self = match std::mem::replace(self, Self::unit()) {
            Self::Operation(operator, operands) => Self::operation(operator, operands),
            Self::If(test, yes, no) => Self::conditional(*test, *yes, *no),
            Self::Field(whole, index) => whole.field(index),
            other => other,
        };
    }
}

fn fold(operator: Operator, operands: &[Expr]) -> Option<Expr> {
    use Operator::*;
    let small = |value: &Rational| bits(value) <= FOLDED_BITS;
    Some(match (operator, operands) {
        (Not, [Expr::Bool(value)]) => Expr::Bool(!value),
        (Not, [Expr::Operation(Not, inner)]) => inner[0].clone(),
        (Equal, [Expr::Bool(left), Expr::Bool(right)]) => Expr::Bool(left == right),
        // The order of strings is not known before they are sorted.
        (Equal, [Expr::String(left), Expr::String(right)]) => Expr::Bool(left == right),
        (Negate, [Expr::Int(value)]) => Expr::Int(-value),
        (Negate, [Expr::Real(value)]) => Expr::Real(-value),
        (RealOfInt, [Expr::Int(value)]) => Expr::Real(value.clone().into()),
        (IntOfReal, [Expr::Real(value)]) if small(value) => Expr::Int(value.trunc()),
        (_, [Expr::Int(left), Expr::Int(right)])
            if left.bit_len().max(right.bit_len()) <= FOLDED_BITS =>
        {
            match operator {
                Add => Expr::Int(left + right),
                Subtract => Expr::Int(left - right),
                Multiply => Expr::Int(left * right),
                Quotient if !right.is_zero() => Expr::Int(left / right),
                Remainder if !right.is_zero() => Expr::Int(left % right),
                _ => Expr::Bool(compare(operator, left, right)?),
            }
        }
        (_, [Expr::Real(left), Expr::Real(right)]) if small(left) && small(right) => match operator
        {
            Add => Expr::Real(left + right),
            Subtract => Expr::Real(left - right),
            Multiply => Expr::Real(left * right),
            Divide if !right.is_zero() => Expr::Real(left / right),
            _ => Expr::Bool(compare(operator, left, right)?),
        },
        _ => return None,
    })
}

fn compare<T: Ord>(operator: Operator, left: &T, right: &T) -> Option<bool> {
    match operator {
        Operator::Equal => Some(left == right),
        Operator::Less => Some(left < right),
        Operator::LessEqual => Some(left <= right),
        _ => None,
    }
}

impl<E> Term<E> {
    pub fn unit() -> Self {
        Self::Return(Expr::unit())
    }

    /// For a place that no run gets to.
    pub fn unreachable() -> Self {
        Self::Stop(Ending::Reject)
    }

    pub fn bind(binder: Binder, value: Self, body: Self) -> Self {
        Self::Let(binder, Box::new(value), Box::new(body))
    }

    pub fn bind_variable(variable: VariableId, value: Self, body: Self) -> Self {
        Self::bind(Binder::Variable(variable), value, body)
    }

    pub fn branch(test: Expr, yes: Self, no: Self) -> Self {
        Self::If(test, Box::new(yes), Box::new(no))
    }

    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::unit())
    }

    /// The places where this term may yield its value, given the effects that never do.
    pub fn exits(&mut self, diverges: impl Fn(&E) -> bool) -> Vec<&mut Self> {
        let mut exits = Vec::new();
        let mut pending = vec![self];
        while let Some(term) = pending.pop() {
            match term {
                Self::Stop(_) => {}
                Self::Effect(effect, ..) if diverges(effect) => {}
                Self::Return(_) | Self::Call(..) | Self::Effect(..) => exits.push(term),
                Self::Let(_, _, body) => pending.push(body),
                Self::If(..) | Self::Match(..) => pending.extend(term.subterms_mut()),
            }
        }
        exits
    }
}
