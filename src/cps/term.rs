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
    /// The best over all integers.
    AnyInt(VariableId, Box<Answer>),
    Earn(Expr, Box<Answer>),
}
