//! Evaluates the CPS term, with closures for its continuations.

use super::runs::Run;
use super::{Environment, Pair, Unrolling, bind, number, select};
use crate::base::number::Rational;
use crate::base::value::Value;
use crate::calculus::term::{Binder, Effect, FunctionId};
use crate::cps::Cps;
use crate::cps::term::{Answer, Continuation};

type Next<'k> = &'k dyn Fn(Value) -> Option<Pair>;

impl Unrolling<'_> {
    pub fn cps_value(&self, cps: &Cps, inputs: &[Value], depth: usize) -> Option<Rational> {
        let returned = &|_| panic!("`start` does not return");
        let pair =
            self.invoke(cps, self.product.program.start, inputs.to_vec(), depth, returned)?;
        Some(self.value(pair))
    }

    fn invoke(
        &self,
        cps: &Cps,
        function: FunctionId,
        arguments: Vec<Value>,
        depth: usize,
        next: Next,
    ) -> Option<Pair> {
        let Some(depth) = self.descend(depth) else {
            return Some(Pair::default());
        };
        let continuations = &|_, value| next(value);
        self.answer(
            cps,
            &cps.definitions[function].body,
            self.enter(function, arguments),
            depth,
            continuations,
        )
    }

    fn answer(
        &self,
        cps: &Cps,
        answer: &Answer,
        mut scope: Environment,
        depth: usize,
        jump: &dyn Fn(Continuation, Value) -> Option<Pair>,
    ) -> Option<Pair> {
        self.step()?;
        let go = |rest, scope| self.answer(cps, rest, scope, depth, jump);
        let value = |expr| self.expr(expr, &scope);
        let coin = |effect, arguments: &[Value], yes, no| {
            self.over_outcomes(effect, arguments, |outcome| {
                go(if outcome == Value::Bool(true) { yes } else { no }, scope.clone())
            })
        };
        let draw = |effect, arguments: &[Value], variable, rest| {
            self.over_outcomes(effect, arguments, |outcome| {
                go(rest, bind(&Binder::Variable(variable), outcome, scope.clone()))
            })
        };
        match answer {
            Answer::Bottom => Some(Pair::default()),
            Answer::Accept => Some((Rational::ONE, Rational::ZERO)),
            Answer::Continue(target, result) => jump(*target, value(result)?),
            Answer::Call(callee, arguments, target) => {
                self.invoke(cps, *callee, self.exprs(arguments, &scope)?, depth, &|result| {
                    jump(*target, result)
                })
            }
            Answer::LetContinuation { name, binder, body, rest } => {
                self.answer(cps, rest, scope.clone(), depth, &|target, result| match target {
                    Continuation::Local(local) if local == *name => {
                        go(body, bind(binder, result, scope.clone()))
                    }
                    _ => jump(target, result),
                })
            }
            Answer::Let(binder, expr, rest) => go(rest, bind(binder, value(expr)?, scope.clone())),
            Answer::LetCall(binder, callee, arguments, rest) => {
                assert!(cps.definitions[*callee].pure);
                match self.call(*callee, self.exprs(arguments, &scope)?, depth)?.as_slice() {
                    [] => Some(Pair::default()),
                    [Run { value: Some(result), .. }] => {
                        go(rest, bind(binder, result.clone(), scope.clone()))
                    }
                    runs => panic!("a pure function has the runs {runs:?}"),
                }
            }
            Answer::If(test, yes, no) => {
                go(if value(test)? == Value::Bool(true) { yes } else { no }, scope.clone())
            }
            Answer::Match(subject, arms, default) => {
                go(select(value(subject)?, arms, default, &mut scope), scope)
            }
            Answer::Flip(p, yes, no) => coin(Effect::Flip, &[value(p)?], yes, no),
            Answer::Choose(yes, no) => coin(Effect::Choose, &[], yes, no),
            Answer::Mark(_, rest) => go(rest, scope.clone()),
            Answer::Uniform(variable, low, high, rest)
            | Answer::ChooseInt(variable, low, high, rest) => {
                draw(Effect::Uniform, &[value(low)?, value(high)?], *variable, rest)
            }
            Answer::AnyInt(variable, rest) => draw(Effect::AnyInt, &[], *variable, rest),
            Answer::Earn(amount, rest) => {
                let (weight, reward) = go(rest, scope.clone())?;
                Some((weight.clone(), number(&value(amount)?) * weight + reward))
            }
        }
    }

    fn over_outcomes(
        &self,
        effect: Effect,
        arguments: &[Value],
        after: impl Fn(Value) -> Option<Pair>,
    ) -> Option<Pair> {
        let outcomes = self.outcomes(effect, arguments)?;
        self.combine(outcomes.into_iter().map(|(share, outcome)| (share, after(outcome))))
    }
}
