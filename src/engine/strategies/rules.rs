//! The rules by which a choice could be decided: expressions over the variables in its scope.
//!
//! Invariant: every rule gives an outcome that its choice can have, so a strategy's run is a real one.

use std::collections::BTreeSet;

use crate::base::number::{Integer, Rational};
use crate::calculus::term::{Effect, Expr, Function, Operator, Program, Type, VariableId};
use crate::spec::automaton::Tail;

/// How many of the variables in scope, the latest first, and of the program's constants rules use.
const VARIABLES: usize = 6;
const CONSTANTS: usize = 5;

/// 0 and 1, and then the largest integers of the program.
pub(super) fn constants(program: &Program) -> Vec<Expr> {
    let mut found = BTreeSet::new();
    for function in &program.functions {
        function.body.visit(&mut |term| {
            for expression in term.expressions() {
                expression.visit(&mut |part| {
                    if let Expr::Int(value) = part {
                        found.insert(value.clone());
                    }
                });
            }
        });
    }
    let plain = [Integer::ZERO, Integer::ONE];
    let others = found.into_iter().rev().filter(|it| !plain.contains(it)).take(CONSTANTS);
    plain.clone().into_iter().chain(others).map(Expr::Int).collect()
}

/// What the rules for one choice are made of.
pub(super) struct Rules<'a> {
    pub function: &'a Function,
    pub scope: &'a [VariableId],
    pub constants: &'a [Expr],
}

impl Rules<'_> {
    /// The product has crashed before the choice if its arguments are out of range.
    pub fn of(&self, effect: Effect, arguments: &[Expr]) -> Vec<Expr> {
        let select = |test: Expr, then: &Expr, otherwise: Expr| {
            Expr::If(test.into(), then.clone().into(), otherwise.into())
        };
        match (effect, arguments) {
            (Effect::Flip, [Expr::Real(chance)]) if !chance.is_int() => self.tests(),
            (Effect::Flip, [chance]) => {
                let (never, always) = (Expr::Real(Rational::ZERO), Expr::Real(Rational::ONE));
                let possible = |wish: Expr| {
                    let unless_sure = select(less(chance, &always), &wish, Expr::Bool(true));
                    select(less(&never, chance), &unless_sure, Expr::Bool(false))
                };
                self.tests().into_iter().map(possible).collect()
            }
            (Effect::Uniform | Effect::ChooseInt, [low, high]) => {
                let possible = |wish: Expr| {
                    select(less(&wish, low), low, select(less(high, &wish), high, wish.clone()))
                };
                let wishes = self.numbers().into_iter().map(possible);
                [low.clone(), high.clone()].into_iter().chain(wishes).collect()
            }
            (Effect::AnyInt, _) => self.numbers(),
            _ => self.tests(),
        }
    }

    fn variables(&self, ty: &Type) -> Vec<Expr> {
        let latest = self.scope.iter().rev().filter(|&&it| self.function.variables[it].ty == *ty);
        latest.take(VARIABLES).map(|&it| Expr::Variable(it)).collect()
    }

    fn tests(&self) -> Vec<Expr> {
        let mut tests = self.variables(&Type::Bool);
        let states = self.variables(&Type::State).into_iter().take(1);
        tests
            .extend(states.map(|state| Expr::Operation(Operator::Accepts(Tail::End), vec![state])));
        let numbers = self.variables(&Type::Int);
        for (position, first) in numbers.iter().enumerate() {
            for second in numbers[..position].iter().chain(self.constants) {
                tests.extend([less(first, second), less(second, first)]);
            }
        }
        let negated = |test: Expr| [test.clone(), Expr::Operation(Operator::Not, vec![test])];
        [false, true]
            .map(Expr::Bool)
            .into_iter()
            .chain(tests.into_iter().flat_map(negated))
            .collect()
    }

    fn numbers(&self) -> Vec<Expr> {
        let variables = self.variables(&Type::Int);
        let mut numbers = [self.constants, &variables].concat();
        let [zero, one] = [&self.constants[0], &self.constants[1]];
        let mut combine = |operator, left: &Expr, right: &Expr| {
            numbers.push(Expr::Operation(operator, vec![left.clone(), right.clone()]));
        };
        for first in variables.iter().chain(&self.constants[1..]) {
            combine(Operator::Subtract, zero, first);
            for second in variables.iter().chain([one]) {
                combine(Operator::Add, first, second);
                combine(Operator::Subtract, first, second);
            }
        }
        numbers
    }
}

fn less(left: &Expr, right: &Expr) -> Expr {
    Expr::Operation(Operator::Less, vec![left.clone(), right.clone()])
}
