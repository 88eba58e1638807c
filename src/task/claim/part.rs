//! A part of a formula while it is parsed: its sort is checked, its size limited, and its value
//! worked out if it has no free input.

use crate::base::diagnostic::Diagnostic;
use crate::base::formula::{Formula, Operator};
use crate::base::limits::{FORMULA_SIZE, NESTING, NUMBER_BITS};
use crate::base::number::Rational;
use crate::base::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Number,
    Truth,
}

#[derive(Clone)]
pub(super) struct Part {
    formula: Formula,
    sort: Sort,
    span: Span,
    size: usize,
    depth: usize,
    /// Something in it that has no value. That is an error unless `&&` or `||` has no need of it.
    undefined: Option<(&'static str, Span)>,
}

const DIVISION_BY_ZERO: &str = "this divides by zero";
const IRRATIONAL: &str = "this power is not a rational number";
const TOO_LARGE: &str = "this number is too large";

impl Part {
    pub fn leaf(sort: Sort, formula: Formula, span: Span) -> Self {
        Self { formula, sort, span, size: 1, depth: 1, undefined: None }
    }

    pub fn at(self, span: Span) -> Self {
        Self { span, ..self }
    }

    pub fn finish(self, sort: Sort) -> Result<Formula, Diagnostic> {
        self.require(sort)?;
        match self.undefined {
            None => Ok(self.formula),
            Some((TOO_LARGE, span)) => {
                let message = format!("{TOO_LARGE}: it is past the limit of {NUMBER_BITS} bits");
                Err(Diagnostic::new(message).at(span, ""))
            }
            Some((cause, span)) => Err(Diagnostic::new(cause).at(span, "")),
        }
    }

    /// Applies an operator whose operand and result are of this sort.
    pub fn unary(
        self,
        wrap: fn(Box<Formula>) -> Formula,
        sort: Sort,
        span: Span,
    ) -> Result<Self, Diagnostic> {
        self.require(sort)?;
        let is_closed = self.is_constant();
        let (size, depth) = (self.size + 1, self.depth + 1);
        Self { formula: wrap(Box::new(self.formula)), span, size, depth, ..self }
            .settled(is_closed, TOO_LARGE)
    }

    pub fn binary(operator: Operator, left: Self, right: Self) -> Result<Self, Diagnostic> {
        let span = Span {
            start: left.span.start.min(right.span.start),
            end: left.span.end.max(right.span.end),
            ..left.span
        };
        let (operands, sort) = match operator {
            Operator::Equal | Operator::NotEqual if left.sort == Sort::Truth => {
                return Self::compare_truths(operator, left, right, span);
            }
            Operator::And | Operator::Or => (Sort::Truth, Sort::Truth),
            Operator::Equal | Operator::NotEqual | Operator::Less | Operator::LessEqual => {
                (Sort::Number, Sort::Truth)
            }
            _ => (Sort::Number, Sort::Number),
        };
        left.require(operands)?;
        right.require(operands)?;
        let decisive = Formula::Bool(operator == Operator::Or);
        if left.formula == decisive || right.formula == decisive {
            return Ok(Self::leaf(sort, decisive, span));
        }
        let zero = Formula::Number(Rational::ZERO);
        let divides_by_zero = operator == Operator::Divide && right.formula == zero;
        let cause = match &right.formula {
            _ if divides_by_zero || left.formula == zero => DIVISION_BY_ZERO,
            Formula::Number(exponent) if operator == Operator::Power && !exponent.is_int() => {
                IRRATIONAL
            }
            _ => TOO_LARGE,
        };
        let is_closed = divides_by_zero || left.is_constant() && right.is_constant();
        let (size, depth) = (left.size + right.size + 1, left.depth.max(right.depth) + 1);
        let undefined = left.undefined.or(right.undefined);
        let formula = Formula::Binary(operator, Box::new(left.formula), Box::new(right.formula));
        Self { formula, sort, span, size, depth, undefined }.settled(is_closed, cause)
    }

    /// Later stages compare numbers only, so `a = b` becomes `a && b || not a && not b`.
    fn compare_truths(
        operator: Operator,
        left: Self,
        right: Self,
        span: Span,
    ) -> Result<Self, Diagnostic> {
        let not = |part: Self| part.unary(Formula::Not, Sort::Truth, span);
        let right = if operator == Operator::Equal { right } else { not(right)? };
        let both = Self::binary(Operator::And, left.clone(), right.clone())?;
        let neither = Self::binary(Operator::And, not(left)?, not(right)?)?;
        Self::binary(Operator::Or, both, neither)
    }

    /// Works out a closed part, which is undefined for `cause` if that fails, and checks the limits.
    fn settled(mut self, is_closed: bool, cause: &'static str) -> Result<Self, Diagnostic> {
        if is_closed {
            let number = self.formula.number_at(&[]).map(Formula::Number);
            if let Some(value) = number.or_else(|| self.formula.truth_at(&[]).map(Formula::Bool)) {
                return Ok(Self::leaf(self.sort, value, self.span));
            }
            self.undefined.get_or_insert((cause, self.span));
        }
        let limit = match (self.depth > NESTING, self.size > FORMULA_SIZE) {
            (true, _) => format!("{NESTING} levels of nesting"),
            (_, true) => format!("{FORMULA_SIZE} parts in a formula"),
            _ => return Ok(self),
        };
        Err(Diagnostic::new(format!("this is past the limit of {limit}")).at(self.span, ""))
    }

    fn is_constant(&self) -> bool {
        matches!(self.formula, Formula::Number(_) | Formula::Bool(_))
    }

    fn require(&self, sort: Sort) -> Result<(), Diagnostic> {
        let message = match (sort, self.sort) {
            (Sort::Number, Sort::Truth) => "expected a number, but this is a condition",
            (Sort::Truth, Sort::Number) => "expected a condition, but this is a number",
            _ => return Ok(()),
        };
        Err(Diagnostic::new(message).at(self.span, ""))
    }
}
