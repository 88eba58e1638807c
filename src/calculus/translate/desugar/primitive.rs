//! The built-in functions, with the tests that raise an exception on a bad argument.

use super::{Desugared, Desugaring, Term, Typed};
use crate::base::number::Rational;
use crate::base::source::Span;
use crate::calculus::store::Stateful;
use crate::calculus::term::{Effect, Ending, Expr, FunctionId, Operator, Role, Type};
use crate::calculus::translate::draft::Operation;
use crate::calculus::translate::flow::node_of;
use crate::types::tree::{self, BuiltinException, Primitive};

impl Desugaring<'_> {
    /// A primitive as a function, for where it is not applied to all of its arguments.
    pub(super) fn wrap(
        &mut self,
        primitive: Primitive,
        source: &tree::Expr,
    ) -> Desugared<FunctionId> {
        let mut result = self.fresh_type(source.ty, source.span)?;
        let mut parameters = Vec::new();
        for _ in 0..primitive.arity() {
            let parameter;
            (parameter, result) = self.flow.arrow(node_of(&result));
            parameters.push(self.temporary(parameter));
        }
        let name = match primitive {
            Primitive::Builtin(builtin) => format!("{}_fun", builtin.name()),
            _ => format!("{primitive:?}_fun").to_lowercase(),
        };
        let function = self.declare(name, source.span, Role::Support, parameters, result.clone());
        self.define(function, |this| {
            this.primitive(primitive, this.parameters(function), result, source.span)
        })?;
        Ok(function)
    }

    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        mut arguments: Vec<Typed>,
        result: Type,
        span: Span,
    ) -> Desugared<Typed> {
        use Primitive::*;
        let span = self.blame(span);
        let term = match primitive {
            Add => pure(Operator::Add, arguments),
            Subtract => pure(Operator::Subtract, arguments),
            Multiply => pure(Operator::Multiply, arguments),
            Negate => pure(Operator::Negate, arguments),
            FloatOfInt => pure(Operator::RealOfInt, arguments),
            IntOfFloat => pure(Operator::IntOfReal, arguments),
            Not => pure(Operator::Not, arguments),
            Divide if result == Type::Real => self.division(Operator::Divide, arguments, span),
            Divide => self.division(Operator::Quotient, arguments, span),
            Modulo => self.division(Operator::Remainder, arguments, span),
            Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual | Compare | Alike
            | Same => {
                let (left, right) = (arguments.remove(0), arguments.remove(0));
                Term::Return(self.comparison(primitive, left, right, span)?)
            }
            Raise => Term::Effect(Operation::Raise, expressions(arguments), span),
            Exit => {
                let status = [arguments.remove(0).expr, Expr::int(0)];
                let is_success = Expr::operation(Operator::Equal, status);
                Term::branch(is_success, Term::Stop(Ending::Exit), Term::Stop(Ending::Crash))
            }
            Hash => Term::Return(self.hash(arguments.remove(0))),
            CharCode | CharOfCode => Term::Return(arguments.remove(0).expr),
            Builtin(builtin) => Term::Return(self.builtin(builtin, arguments)),
            NewCell => return Ok(self.new_cell(arguments.pop(), result, span)),
            EmptyCell => return Ok(self.new_cell(None, result, span)),
            ReadCell => return Ok(self.read_cell(arguments.remove(0), span)),
            WriteCell => {
                return Ok(self.write_cell(arguments.remove(0), arguments.remove(0), span));
            }
            ArrayMake | ArrayCopy | ArrayLength | ArrayGet | ArraySet => {
                return Ok(self.on_array(primitive, arguments, result, span));
            }
            Emit => effect(Effect::Emit, expressions(arguments), span),
            Flip | UniformInt => {
                self.uses.randomness.get_or_insert(span);
                let choice = if primitive == Flip { Effect::Flip } else { Effect::Uniform };
                self.checked_effect(choice, arguments, span)
            }
            Reward => self.checked_effect(Effect::Reward, arguments, span),
            ChooseInt => {
                self.uses.nondeterminism.get_or_insert(span);
                self.checked_effect(Effect::ChooseInt, arguments, span)
            }
            Choose | AnyInt => {
                self.uses.nondeterminism.get_or_insert(span);
                let choice = if primitive == Choose { Effect::Choose } else { Effect::AnyInt };
                effect(choice, Vec::new(), span)
            }
            Assume => {
                Term::branch(arguments.remove(0).expr, Term::unit(), Term::Stop(Ending::Reject))
            }
        };
        Ok(self.run(term, result))
    }

    fn division(&mut self, operator: Operator, mut operands: Vec<Typed>, span: Span) -> Term {
        let divisor = self.share(operands.remove(1));
        let zero = if divisor.ty == Type::Int { Expr::int(0) } else { Expr::Real(Rational::ZERO) };
        let is_zero = Expr::operation(Operator::Equal, [divisor.expr.clone(), zero]);
        self.require(is_zero.negation(), BuiltinException::DivisionByZero, "", span);
        operands.push(divisor);
        pure(operator, operands)
    }

    fn checked_effect(&mut self, which: Effect, arguments: Vec<Typed>, span: Span) -> Term {
        let arguments: Vec<_> = arguments.into_iter().map(|each| self.share(each).expr).collect();
        let at_most = |low: &Expr, high: &Expr| {
            Expr::operation(Operator::LessEqual, [low.clone(), high.clone()])
        };
        let (zero, one) = (Expr::Real(Rational::ZERO), Expr::Real(Rational::ONE));
        let is_valid = match which {
            Effect::Flip => at_most(&zero, &arguments[0]).and(at_most(&arguments[0], &one)),
            Effect::Uniform | Effect::ChooseInt => at_most(&arguments[0], &arguments[1]),
            _ => at_most(&zero, &arguments[0]),
        };
        self.require(is_valid, BuiltinException::InvalidArgument, which.name(), span);
        effect(which, arguments, span)
    }

    fn require(&mut self, test: Expr, otherwise: BuiltinException, message: &str, span: Span) {
        if test != Expr::Bool(true) {
            let failure = self.raise_builtin(otherwise, message, span);
            self.run(Term::branch(test, Term::unit(), failure), Type::unit());
        }
    }

    pub(super) fn raise_builtin(
        &mut self,
        exception: BuiltinException,
        message: &str,
        span: Span,
    ) -> Term {
        use BuiltinException::*;
        let fields = match exception {
            DivisionByZero => Vec::new(),
            InvalidArgument => vec![self.intern(message)],
            AssertFailure | MatchFailure => {
                vec![Expr::Tuple(vec![self.intern(message), Expr::int(0), Expr::int(0)])]
            }
        };
        let exception = Expr::Construct(self.exception, exception as usize, fields);
        Term::Effect(Operation::Raise, vec![exception], self.blame(span))
    }
}

fn expressions(values: Vec<Typed>) -> Vec<Expr> {
    values.into_iter().map(|value| value.expr).collect()
}

fn pure(operator: Operator, operands: Vec<Typed>) -> Term {
    Term::Return(Expr::operation(operator, expressions(operands)))
}

fn effect(effect: Effect, arguments: Vec<Expr>, span: Span) -> Term {
    Term::Effect(Operation::Stateful(Stateful::Effect(effect)), arguments, span)
}
