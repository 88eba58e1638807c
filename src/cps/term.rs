//! Weakest preconditions in continuation-passing style.
//!
//! Functions, variables and expressions are the product's own, under the same ids.

use crate::calculus::term::{Arm, Binder, Expr, FunctionId, VariableId};

/// Where a result goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Continuation {
    /// The function's own continuation parameter.
    Return,
    /// Bound by an enclosing [`Answer::LetContinuation`] of the same function.
    Local(u32),
}

/// A term of the query's answer type. Recursion is the least fixed point.
#[derive(Clone, Debug)]
pub(crate) enum Answer {
    Bottom,
    Accept,
    Continue(Continuation, Expr),
    /// A call of a function that is in continuation-passing style.
    Call(FunctionId, Vec<Expr>, Continuation),
    /// `let k binder = body in rest`.
    LetContinuation {
        name: u32,
        binder: Binder,
        body: Box<Answer>,
        rest: Box<Answer>,
    },
    Let(Binder, Expr, Box<Answer>),
    /// A call of a pure function, which stays in direct style. In a sum it provably returns.
    LetCall(Binder, FunctionId, Vec<Expr>, Box<Answer>),
    If(Expr, Box<Answer>, Box<Answer>),
    Match(Expr, Vec<Arm<Answer>>, Option<Box<Answer>>),
    /// `p * first + (1 - p) * second`, or the better of those whose probability is positive.
    Flip(Expr, Box<Answer>, Box<Answer>),
    /// The mean, or the best, over the integers between both bounds.
    Uniform(VariableId, Expr, Expr, Box<Answer>),
    /// The better of the two.
    Choose(Box<Answer>, Box<Answer>),
    /// The best over the integers between both bounds.
    ChooseInt(VariableId, Expr, Expr, Box<Answer>),
    /// The best over all integers.
    AnyInt(VariableId, Box<Answer>),
    Earn(Expr, Box<Answer>),
    /// A priority, which matters only to a run that never ends.
    Mark(Expr, Box<Answer>),
}

impl Answer {
    /// Calls `visit` on this answer and on every answer within it, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Answer)) {
        let mut pending = vec![self];
        while let Some(answer) = pending.pop() {
            visit(answer);
            pending.extend(answer.children().into_iter().rev());
        }
    }

    /// The answers directly within this one, in the order in which a run can meet them.
    pub fn children(&self) -> Vec<&Answer> {
        match self {
            Self::Bottom | Self::Accept | Self::Continue(..) | Self::Call(..) => Vec::new(),
            Self::LetContinuation { body, rest, .. } => vec![rest, body],
            Self::Let(.., rest)
            | Self::LetCall(.., rest)
            | Self::Uniform(.., rest)
            | Self::AnyInt(_, rest)
            | Self::ChooseInt(.., rest)
            | Self::Earn(_, rest)
            | Self::Mark(_, rest) => vec![rest],
            Self::If(_, first, second)
            | Self::Flip(_, first, second)
            | Self::Choose(first, second) => vec![first, second],
            Self::Match(_, arms, default) => {
                arms.iter().map(|arm| &arm.body).chain(default.as_deref()).collect()
            }
        }
    }

    /// The expressions that this answer itself evaluates.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Bottom
            | Self::Accept
            | Self::LetContinuation { .. }
            | Self::Choose(..)
            | Self::AnyInt(..) => Vec::new(),
            Self::Continue(_, expr)
            | Self::Let(_, expr, _)
            | Self::If(expr, ..)
            | Self::Match(expr, ..)
            | Self::Flip(expr, ..)
            | Self::Earn(expr, _)
            | Self::Mark(expr, _) => vec![expr],
            Self::Call(_, arguments, _) | Self::LetCall(_, _, arguments, _) => {
                arguments.iter().collect()
            }
            Self::Uniform(_, low, high, _) | Self::ChooseInt(_, low, high, _) => vec![low, high],
        }
    }
}
