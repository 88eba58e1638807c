//! The states of the machine, and the frames of its stack.

use super::environment::Environment;
use super::value::Value;
use crate::base::number::Integer;
use crate::base::source::Span;
use crate::types::tree::{BindingId, Case, Expr, ExprKind, Item, Pattern};

/// What the machine does next.
pub(super) enum State<'p> {
    Evaluate(&'p Expr, Environment<'p>),
    Return(Value<'p>),
    /// An exception, and where it was first raised.
    Raise(Value<'p>, Span),
}

/// What is to be done with the value that is being computed.
pub(super) enum Frame<'p> {
    /// It is the operand of `expression` at this position.
    Operand { expression: &'p Expr, position: usize, environment: Environment<'p> },
    /// It is a function, for this many arguments that are on the stack with the first on top.
    Arguments(usize),
    /// It is for this pattern of a block, whose other items and result follow.
    Let { pattern: &'p Pattern, rest: &'p [Item], result: &'p Expr, environment: Environment<'p> },
    /// It is matched, or returned if there are no `cases`. An exception goes to `handlers`, with
    /// the stack of operands cut back to `height`.
    Match { cases: &'p [Case], handlers: &'p [Case], height: usize, environment: Environment<'p> },
    /// It is the guard of the first case, whose variables are in this environment.
    Guard(Box<Selection<'p>>, Environment<'p>),
    /// It is the body's, after which this `while` is evaluated again.
    Repeat(&'p Expr, Environment<'p>),
    /// It is the body's, with the counter at this value.
    Count(Box<Counting<'p>>, Integer),
}

/// The operand of an expression at this position, among those that are always evaluated first.
pub(super) fn operand(expression: &Expr, position: usize) -> Option<&Expr> {
    match &expression.kind {
        ExprKind::Apply(first, _)
        | ExprKind::If(first, ..)
        | ExprKind::Field(first, _)
        | ExprKind::Tagged(_, Some(first))
        | ExprKind::Assert(first)
        | ExprKind::While(first, _)
        | ExprKind::For { from: first, .. }
            if position == 0 =>
        {
            Some(first)
        }
        ExprKind::Apply(_, arguments) => arguments.get(position - 1),
        ExprKind::For { to, .. } if position == 1 => Some(to),
        ExprKind::Tuple(parts)
        | ExprKind::Array(parts)
        | ExprKind::Construct(_, parts)
        | ExprKind::List(parts) => parts.get(position),
        _ => None,
    }
}

/// A search for the first case that fits a value.
pub(super) struct Selection<'p> {
    pub cases: &'p [Case],
    pub value: Value<'p>,
    pub environment: Environment<'p>,
    /// For an exception, where it was raised: it goes on if no case fits.
    pub raised_at: Option<Span>,
}

impl<'p> Selection<'p> {
    /// A search for a value that was returned, not raised.
    pub fn new(cases: &'p [Case], value: Value<'p>, environment: Environment<'p>) -> Self {
        Self { cases, value, environment, raised_at: None }
    }
}

/// A `for` loop that is under way.
pub(super) struct Counting<'p> {
    pub counter: BindingId,
    pub last: Integer,
    pub upward: bool,
    pub body: &'p Expr,
    pub environment: Environment<'p>,
}
