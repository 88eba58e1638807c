//! Two plain evaluators with recursion unrolled to a depth: of the product, by listing its runs,
//! and of its CPS term, in the query's answer type.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use crate::base::number::{Integer, Rational, bits};
use crate::base::value::Value;
use crate::calculus::term::{
    Arm, AtomId, Binder, Effect, Ending, Expr, FunctionId, Operator, Term, VariableId,
};
use crate::cps::Cps;
use crate::cps::term::{Answer, Continuation};
use crate::product::Product;

const STEPS: usize = 20_000;

type Environment = FxHashMap<VariableId, Value>;

/// The weight of the accepted runs and their reward, weighed or best. Bottom is `(0, 0)`.
type Pair = (Rational, Rational);

type Next<'k> = &'k dyn Fn(Value) -> Option<Pair>;

/// A run so far: its probability, its reward, and its value unless it has been accepted.
type Partial = (Rational, Rational, Option<Value>);

/// Each method gives `None` if there is too much to evaluate.
pub(super) struct Unrolling<'a> {
    product: &'a Product,
    steps: Cell<usize>,
    /// Whether a call or a choice was cut off, so that the value is only a lower bound.
    pub is_cut: Cell<bool>,
}

impl<'a> Unrolling<'a> {
    pub fn new(product: &'a Product) -> Self {
        Self { product, steps: Cell::new(0), is_cut: Cell::new(false) }
    }

    pub fn product_value(&self, inputs: &[Value], depth: usize) -> Option<Rational> {
        let runs = self.call(self.product.program.start, inputs.to_vec(), depth)?;
        let accepted = runs.into_iter().map(|(weight, reward, value)| {
            assert_eq!(value, None, "`start` does not return");
            (weight, Some((Rational::ONE, reward)))
        });
        self.combine(accepted).map(|pair| self.value(pair))
    }

    pub fn cps_value(&self, cps: &Cps, inputs: &[Value], depth: usize) -> Option<Rational> {
        let returned = &|_| panic!("`start` does not return");
        let pair =
            self.invoke(cps, self.product.program.start, inputs.to_vec(), depth, returned)?;
        Some(self.value(pair))
    }

    fn value(&self, (weight, reward): Pair) -> Rational {
        if self.product.query.counts_reward() { reward } else { weight }
    }

    fn combine(&self, parts: impl Iterator<Item = (Rational, Option<Pair>)>) -> Option<Pair> {
        let mut total = Pair::default();
        for (share, part) in parts {
            let (weight, reward) = part?;
            total = match self.product.query.is_sum() {
                true => (total.0 + &share * weight, total.1 + share * reward),
                false => total.max((weight, reward)),
            };
        }
        Some(total)
    }

    fn step(&self) -> Option<()> {
        (self.steps.replace(self.steps.get() + 1) < STEPS).then_some(())
    }

    fn enter(&self, function: FunctionId, arguments: Vec<Value>) -> Environment {
        self.product.program.functions[function].parameters.iter().copied().zip(arguments).collect()
    }

    /// The outcomes of a choice that can happen, with their probabilities.
    fn outcomes(&self, effect: Effect, arguments: &[Value]) -> Option<Vec<(Rational, Value)>> {
        let coin =
            |p: Rational| vec![(Rational::ONE - &p, Value::Bool(false)), (p, Value::Bool(true))];
        let range = |low: &Integer, high: &Integer| {
            let count = usize::try_from(high - low + 1).ok().filter(|&count| count < 100)?;
            let share = Rational::ONE / Rational::from(count);
            Some((0..count).map(|offset| (share.clone(), Value::Int(low + offset))).collect())
        };
        let mut outcomes = match (effect, arguments) {
            (Effect::Flip, [Value::Real(p)]) => coin(p.clone()),
            (Effect::Choose, []) => coin(Rational::ONE / Rational::from(2)),
            (Effect::Uniform, [Value::Int(low), Value::Int(high)]) => range(low, high)?,
            (Effect::AnyInt, []) => {
                self.is_cut.set(true);
                range(&Integer::NEG_ONE, &Integer::ONE)?
            }
            other => panic!("the product has {other:?}"),
        };
        outcomes.retain(|(share, _)| !share.is_zero());
        Some(outcomes)
    }

    fn call(
        &self,
        function: FunctionId,
        arguments: Vec<Value>,
        depth: usize,
    ) -> Option<Vec<Partial>> {
        let Some(depth) = depth.checked_sub(1) else {
            self.is_cut.set(true);
            return Some(Vec::new());
        };
        self.term(
            &self.product.program.functions[function].body,
            self.enter(function, arguments),
            depth,
        )
    }

    fn term(&self, term: &Term, mut scope: Environment, depth: usize) -> Option<Vec<Partial>> {
        self.step()?;
        let mut values = self.exprs(term.expressions(), &scope)?;
        let certainly = |reward, value| Some(vec![(Rational::ONE, reward, value)]);
        match term {
            Term::Return(_) => certainly(Rational::ZERO, values.pop()),
            Term::Stop(Ending::Accept) => certainly(Rational::ZERO, None),
            Term::Stop(_) => Some(Vec::new()),
            Term::Call(callee, _) => self.call(*callee, values, depth),
            Term::If(_, yes, no) => {
                self.term(if values == [Value::Bool(true)] { yes } else { no }, scope, depth)
            }
            Term::Match(_, arms, default) => {
                self.term(select(values.remove(0), arms, default, &mut scope), scope, depth)
            }
            Term::Effect(Effect::Reward, ..) => {
                certainly(number(&values[0]), Some(Value::Tuple(Vec::new())))
            }
            Term::Effect(effect, ..) => {
                let outcomes = self.outcomes(*effect, &values)?.into_iter();
                Some(outcomes.map(|(share, value)| (share, Rational::ZERO, Some(value))).collect())
            }
            Term::Let(binder, first, rest) => {
                let mut runs = Vec::new();
                for (share, reward, value) in self.term(first, scope.clone(), depth)? {
                    let later = match value {
                        Some(value) => {
                            self.term(rest, bind(binder, value, scope.clone()), depth)?
                        }
                        None => certainly(Rational::ZERO, None)?,
                    };
                    runs.extend(
                        later.into_iter().map(|run| (&share * run.0, &reward + run.1, run.2)),
                    );
                }
                Some(runs)
            }
        }
    }

    fn invoke(
        &self,
        cps: &Cps,
        function: FunctionId,
        arguments: Vec<Value>,
        depth: usize,
        next: Next,
    ) -> Option<Pair> {
        let Some(depth) = depth.checked_sub(1) else {
            self.is_cut.set(true);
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
            let side =
                |outcome| go(if outcome == Value::Bool(true) { yes } else { no }, scope.clone());
            self.combine(
                self.outcomes(effect, arguments)?
                    .into_iter()
                    .map(|(share, each)| (share, side(each))),
            )
        };
        let draw = |effect, arguments: &[Value], variable, rest| {
            let after =
                |outcome| go(rest, bind(&Binder::Variable(variable), outcome, scope.clone()));
            self.combine(
                self.outcomes(effect, arguments)?
                    .into_iter()
                    .map(|(share, each)| (share, after(each))),
            )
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
                    [(_, _, Some(result))] => go(rest, bind(binder, result.clone(), scope.clone())),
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
            Answer::Uniform(variable, low, high, rest) => {
                draw(Effect::Uniform, &[value(low)?, value(high)?], *variable, rest)
            }
            Answer::AnyInt(variable, rest) => draw(Effect::AnyInt, &[], *variable, rest),
            Answer::Earn(amount, rest) => {
                let (weight, reward) = go(rest, scope.clone())?;
                Some((weight.clone(), number(&value(amount)?) * weight + reward))
            }
        }
    }

    fn exprs(&self, exprs: &[Expr], scope: &Environment) -> Option<Vec<Value>> {
        exprs.iter().map(|expr| self.expr(expr, scope)).collect()
    }

    /// Atoms and states are their numbers.
    fn expr(&self, expr: &Expr, scope: &Environment) -> Option<Value> {
        Some(match expr {
            Expr::Variable(variable) => scope[variable].clone(),
            Expr::Bool(value) => Value::Bool(*value),
            Expr::Int(value) => Value::Int(value.clone()),
            Expr::Real(value) => Value::Real(value.clone()),
            Expr::Atom(atom) => Value::Int(atom.index().into()),
            Expr::State(state) => Value::Int((*state).into()),
            Expr::Tuple(parts) => Value::Tuple(self.exprs(parts, scope)?),
            Expr::Construct(_, tag, fields) => Value::Construct(*tag, self.exprs(fields, scope)?),
            Expr::Field(whole, index) => parts(self.expr(whole, scope)?).swap_remove(*index),
            Expr::If(test, yes, no) => self
                .expr(if self.expr(test, scope)? == Value::Bool(true) { yes } else { no }, scope)?,
            Expr::Operation(operator, operands) => {
                self.operate(*operator, &self.exprs(operands, scope)?)?
            }
        })
    }

    fn operate(&self, operator: Operator, operands: &[Value]) -> Option<Value> {
        use Operator::*;
        let at = |position: usize| number(&operands[position]);
        let index = |position| usize::try_from(at(position).trunc()).unwrap();
        let transition =
            || self.product.transition(index(0) as u32, AtomId::new(index(1))).unwrap();
        let like_operands = |result: Rational| match operands[0] {
            _ if bits(&result) > 500 => None,
            Value::Int(_) => Some(Value::Int(result.trunc())),
            _ => Some(Value::Real(result)),
        };
        Some(match operator {
            Add => like_operands(at(0) + at(1))?,
            Subtract => like_operands(at(0) - at(1))?,
            Multiply => like_operands(at(0) * at(1))?,
            Negate => like_operands(-at(0))?,
            Quotient | Divide => like_operands(at(0) / at(1))?,
            Remainder => like_operands(at(0) - at(1) * (at(0) / at(1)).trunc())?,
            RealOfInt => Value::Real(at(0)),
            IntOfReal => Value::Int(at(0).trunc()),
            Not => Value::Bool(operands[0] == Value::Bool(false)),
            Equal => Value::Bool(operands[0] == operands[1]),
            Less => Value::Bool(at(0) < at(1)),
            LessEqual => Value::Bool(at(0) <= at(1)),
            Step => Value::Int(transition().to.into()),
            Payment => Value::Real(transition().reward.clone()),
            IsAccepting => Value::Bool(self.product.automaton.states[index(0)].accepting),
            IsDead => Value::Bool(self.product.automaton.states[index(0)].dead),
        })
    }
}

fn number(value: &Value) -> Rational {
    match value {
        Value::Int(value) => value.clone().into(),
        Value::Real(value) => value.clone(),
        other => panic!("{other:?} is no number"),
    }
}

fn parts(value: Value) -> Vec<Value> {
    match value {
        Value::Tuple(parts) | Value::Construct(_, parts) => parts,
        other => panic!("{other:?} has no parts"),
    }
}

fn bind(binder: &Binder, value: Value, mut scope: Environment) -> Environment {
    match binder {
        Binder::Ignore => {}
        Binder::Variable(variable) => _ = scope.insert(*variable, value),
        Binder::Tuple(binders) => {
            return binders
                .iter()
                .zip(parts(value))
                .fold(scope, |scope, (each, part)| bind(each, part, scope));
        }
    }
    scope
}

fn select<'b, Body>(
    subject: Value,
    arms: &'b [Arm<Body>],
    default: &'b Option<Box<Body>>,
    scope: &mut Environment,
) -> &'b Body {
    let Value::Construct(tag, fields) = subject else { panic!("a match on {subject:?}") };
    let Some(arm) = arms.iter().find(|arm| arm.constructor == tag) else {
        return default.as_ref().unwrap();
    };
    scope.extend(arm.fields.iter().copied().zip(fields));
    &arm.body
}
