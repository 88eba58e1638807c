//! How an inexact number was computed. Parts are shared and chains may be long, so nothing here
//! recurses or visits a part twice.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::interval::Interval;
use super::{Kind, Real};
use crate::base::limits::NUMBER_BITS;
use crate::base::number::bits;
use crate::base::undecided::Undecided;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    /// Of an exact constant, and then of each term its exact factor and its inexact part.
    Sum,
    Product,
    Quotient,
    SquareRoot,
    Exp,
    Log,
    Sin,
    Cos,
    Atan,
}

/// It stands for a finite number.
#[derive(Clone)]
pub(super) struct Expression(Arc<Node>);

struct Node {
    operation: Operation,
    operands: Vec<Real>,
    hash: u64,
    enclosure: Interval,
}

impl Expression {
    /// The result of an operation, which is proved to lie in `enclosure`.
    pub fn number(
        operation: Operation,
        operands: Vec<Real>,
        enclosure: Interval,
    ) -> Result<Real, Undecided> {
        if bits(&enclosure.lower).max(bits(&enclosure.upper)) > NUMBER_BITS {
            return Err(Undecided::NumberTooLarge);
        }
        if enclosure.is_point() {
            return Ok(enclosure.lower.into());
        }
        let hash = FxBuildHasher.hash_one((operation, &operands));
        Ok(Real(Kind::Inexact(Self(Arc::new(Node { operation, operands, hash, enclosure })))))
    }

    pub fn enclosure(&self) -> &Interval {
        &self.0.enclosure
    }

    /// The operands, if this is a result of that operation.
    pub fn operands_of(&self, operation: Operation) -> Option<&[Real]> {
        (self.0.operation == operation).then_some(&self.0.operands)
    }
}

impl Hash for Expression {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl PartialEq for Expression {
    fn eq(&self, other: &Self) -> bool {
        if self.0.hash != other.0.hash {
            return false;
        }
        let (mut pending, mut seen) = (vec![(&self.0, &other.0)], FxHashSet::default());
        while let Some((left, right)) = pending.pop() {
            if Arc::ptr_eq(left, right) || !seen.insert((Arc::as_ptr(left), Arc::as_ptr(right))) {
                continue;
            }
            if (left.operation, left.operands.len()) != (right.operation, right.operands.len()) {
                return false;
            }
            for pair in left.operands.iter().zip(&right.operands) {
                match (&pair.0.0, &pair.1.0) {
                    (Kind::Inexact(left), Kind::Inexact(right)) => {
                        pending.push((&left.0, &right.0));
                    }
                    (left, right) if left == right => {}
                    _ => return false,
                }
            }
        }
        true
    }
}

impl Eq for Expression {}

impl Drop for Node {
    fn drop(&mut self) {
        while let Some(operand) = self.operands.pop() {
            if let Kind::Inexact(Expression(node)) = operand.0
                && let Some(mut node) = Arc::into_inner(node)
            {
                self.operands.append(&mut node.operands);
            }
        }
    }
}
