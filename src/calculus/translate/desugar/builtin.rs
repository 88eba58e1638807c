//! Builtins. Where constants allow it, one becomes a constant or plain arithmetic, which keeps the
//! program within reach of the solvers.

use dashu::base::BitTest;

use super::{Desugaring, Term, Typed};
use crate::base::builtin::{Builtin, Scalar};
use crate::base::number::{Integer, Rational, bits};
use crate::base::undecided::HASH_DATA;
use crate::calculus::term::{Expr, Operator, Type};

/// The most bytes of a string, or bits of a number, that is worked out ahead.
const FOLDED_SIZE: usize = 256;

/// The largest exponent for which a power is written as a product.
const EXPANDED_EXPONENT: usize = 8;

impl Desugaring<'_> {
    /// A literal. Literals are text, so bytes that are no UTF-8 are computed.
    pub(super) fn string(&mut self, bytes: &[u8]) -> Expr {
        match (std::str::from_utf8(bytes), bytes) {
            (Ok(text), _) => self.intern(text),
            (_, &[byte]) => operation(Builtin::Repeat, vec![Expr::int(1), Expr::int(byte.into())]),
            _ => {
                let (first, second) = bytes.split_at(bytes.len() / 2);
                operation(Builtin::Concatenate, vec![self.string(first), self.string(second)])
            }
        }
    }

    pub(super) fn builtin(&mut self, builtin: Builtin, operands: Vec<Typed>) -> Expr {
        let constants: Option<Vec<_>> = operands.iter().map(|it| self.scalar(&it.expr)).collect();
        let folded =
            constants.and_then(|constants| self.folded(builtin.evaluate(&constants).ok()?));
        folded.or_else(|| self.as_arithmetic(builtin, &operands)).unwrap_or_else(|| {
            operation(builtin, operands.into_iter().map(|operand| operand.expr).collect())
        })
    }

    pub(super) fn hash(&mut self, value: Typed) -> Expr {
        match value.ty {
            Type::String => self.builtin(Builtin::HashString, vec![value]),
            Type::Int => self.builtin(Builtin::HashInt, vec![value]),
            Type::Bool => {
                let expr = Expr::conditional(value.expr, Expr::int(1), Expr::int(0));
                self.hash(Typed { expr, ty: Type::Int })
            }
            _ => operation(Builtin::UndefinedInt, vec![self.intern(HASH_DATA)]),
        }
    }

    /// A run that fails the test cannot be followed, for this reason.
    pub(super) fn leave_open_unless(&mut self, test: Expr, reason: &str) {
        let undefined = operation(Builtin::UndefinedInt, vec![self.intern(reason)]);
        let is_zero = Expr::operation(Operator::Equal, [undefined, Expr::int(0)]);
        let open = Term::branch(is_zero, Term::unit(), Term::unreachable());
        self.run(Term::branch(test, Term::unit(), open), Type::unit());
    }

    fn scalar(&self, expr: &Expr) -> Option<Scalar> {
        Some(match expr {
            Expr::Int(value) => Scalar::Int(value.clone()),
            Expr::Real(value) => Scalar::Real(value.clone().into()),
            Expr::String(string) => Scalar::String(self.strings[string.index()].as_bytes().into()),
            _ => return None,
        })
    }

    fn folded(&mut self, value: Scalar) -> Option<Expr> {
        match value {
            Scalar::Int(value) => (value.bit_len() <= FOLDED_SIZE).then_some(Expr::Int(value)),
            Scalar::Real(value) => {
                value.exact().filter(|it| bits(it) <= FOLDED_SIZE).cloned().map(Expr::Real)
            }
            Scalar::String(bytes) => {
                let text = std::str::from_utf8(&bytes).ok();
                text.filter(|text| text.len() <= FOLDED_SIZE).map(|text| self.intern(text))
            }
        }
    }

    fn as_arithmetic(&mut self, builtin: Builtin, operands: &[Typed]) -> Option<Expr> {
        let [left, right] = operands else { return None };
        let scale = |count: &Integer| {
            let count = usize::try_from(count).ok().filter(|&count| count <= FOLDED_SIZE)?;
            Some(Expr::Int(Integer::ONE << count))
        };
        // One more than a run of low bits.
        let modulus = |mask: &Integer| {
            let next = mask + Integer::ONE;
            (next > Integer::ZERO && (&next & mask).is_zero()).then_some(Expr::Int(next))
        };
        Some(match (builtin, &left.expr, &right.expr) {
            (Builtin::ShiftLeft, value, Expr::Int(count)) => {
                Expr::operation(Operator::Multiply, [scale(count)?, value.clone()])
            }
            (Builtin::ShiftRight, _, Expr::Int(count)) => {
                let (scale, value) = (scale(count)?, self.share(left.clone()).expr);
                let low_bits = self.non_negative_remainder(value.clone(), scale.clone());
                let multiple = Expr::operation(Operator::Subtract, [value, low_bits]);
                Expr::operation(Operator::Quotient, [multiple, scale])
            }
            (Builtin::BitAnd, value, Expr::Int(mask))
            | (Builtin::BitAnd, Expr::Int(mask), value) => {
                self.non_negative_remainder(value.clone(), modulus(mask)?)
            }
            (Builtin::Power, _, Expr::Real(exponent)) if exponent.is_int() => {
                let count = usize::try_from(exponent.numerator()).ok();
                let count = count.filter(|&count| count <= EXPANDED_EXPONENT)?;
                let factors = std::iter::repeat_n(self.share(left.clone()).expr, count);
                let product = factors.reduce(|x, y| Expr::operation(Operator::Multiply, [x, y]));
                product.unwrap_or(Expr::Real(Rational::ONE))
            }
            _ => return None,
        })
    }

    fn non_negative_remainder(&mut self, value: Expr, modulus: Expr) -> Expr {
        let signed = Expr::operation(Operator::Remainder, [value, modulus.clone()]);
        let signed = self.share(Typed { expr: signed, ty: Type::Int }).expr;
        let is_negative = Expr::operation(Operator::Less, [signed.clone(), Expr::int(0)]);
        let raised = Expr::operation(Operator::Add, [signed.clone(), modulus]);
        Expr::conditional(is_negative, raised, signed)
    }
}

fn operation(builtin: Builtin, operands: Vec<Expr>) -> Expr {
    Expr::Operation(Operator::Builtin(builtin), operands)
}
