//! The choices of a product, the rules by which each could be decided, and the product that results.
//!
//! Invariant: every rule gives an outcome that its choice can have, so a strategy's run is a real one.

use std::collections::BTreeSet;

use crate::base::number::{Integer, Rational};
use crate::calculus::print::{Precedence, render};
use crate::calculus::term::{
    Effect, Expr, Function, FunctionId, Operator, Program, Term, Type, Variable, VariableId,
};
use crate::product::Product;

/// How many of the variables in scope, the latest first, and of the program's constants rules use.
const VARIABLES: usize = 6;
const CONSTANTS: usize = 5;

/// The position of a rule for each choice.
pub(in super::super) type Strategy = Vec<usize>;

#[derive(Clone)]
pub(in super::super) struct Game {
    product: Product,
    /// The same with the integer inputs passed to every function, for the rules that read them.
    informed: Product,
    /// In the order in which [`Term::visit`] meets them.
    pub(super) choices: Vec<Choice>,
}

#[derive(Clone)]
pub(super) struct Choice {
    function: FunctionId,
    effect: Effect,
    /// The first two read no variable.
    pub rules: Vec<Expr>,
}

impl Game {
    pub fn new(product: Product) -> Self {
        let mut informed = product.clone();
        pass_inputs(&mut informed.program);
        let constants = constants(&product.program);
        let mut choices = Vec::new();
        for (id, function) in informed.program.functions.iter_enumerated() {
            let mut pending = vec![(&function.body, function.parameters.clone())];
            while let Some((term, scope)) = pending.pop() {
                if let Some((effect, arguments)) = as_choice(term) {
                    let rules = Rules { function, scope: &scope, constants: &constants };
                    choices.push(Choice {
                        function: id,
                        effect,
                        rules: rules.of(effect, arguments),
                    });
                }
                let subterms = term.subterms().into_iter().enumerate().rev();
                pending
                    .extend(subterms.map(|(at, it)| (it, [&scope[..], &bound(term, at)].concat())));
            }
        }
        Self { product, informed, choices }
    }

    /// The product in which each choice follows its rule.
    pub fn play(&self, strategy: &Strategy) -> Product {
        let decided = || self.choices.iter().zip(strategy).map(|(it, &rule)| (it, &it.rules[rule]));
        let mut reads_inputs = false;
        for (choice, rule) in decided() {
            let own = self.product.program.functions[choice.function].variables.len();
            rule.for_each_variable(&mut |variable| reads_inputs |= variable.index() >= own);
        }
        let mut played = if reads_inputs { &self.informed } else { &self.product }.clone();
        let mut rules = decided().map(|(_, rule)| rule);
        for function in &mut played.program.functions {
            follow(&mut function.body, &mut rules);
        }
        played
    }

    /// A line for each choice, such as `choose 2 in fly: charge < 5`.
    pub fn describe(&self, strategy: &Strategy) -> Vec<String> {
        let printer = self.informed.printer();
        let line = |(position, (choice, &rule)): (usize, (&Choice, &usize))| {
            let is_alike =
                |it: &&Choice| (it.function, it.effect) == (choice.function, choice.effect);
            let ordinal = self.choices[..=position].iter().filter(is_alike).count();
            let function = &self.informed.program.functions[choice.function];
            let code = printer.code(function, &function.variables, &[]);
            let rule = render(code.expr(&choice.rules[rule], Precedence::Open));
            let effect = match choice.effect {
                Effect::Flip => "flip",
                Effect::Uniform => "uniform_int",
                Effect::AnyInt => "any_int",
                _ => "choose",
            };
            let rule: Vec<&str> = rule.split_whitespace().collect();
            format!("{effect} {ordinal} in {}: {}", function.name, rule.join(" "))
        };
        self.choices.iter().zip(strategy).enumerate().map(line).collect()
    }
}

fn as_choice(term: &Term) -> Option<(Effect, &[Expr])> {
    match term {
        Term::Effect(effect, arguments, _) if *effect != Effect::Reward => {
            Some((*effect, arguments))
        }
        _ => None,
    }
}

fn follow<'a>(term: &mut Term, rules: &mut impl Iterator<Item = &'a Expr>) {
    if as_choice(term).is_some() {
        *term = Term::Return(rules.next().expect("a rule for each choice").clone());
    }
    term.subterms_mut().into_iter().for_each(|subterm| follow(subterm, rules));
}

/// The variables that a term binds in its subterm at this position.
fn bound(term: &Term, position: usize) -> Vec<VariableId> {
    let mut variables = Vec::new();
    match term {
        Term::Let(binder, ..) if position == 1 => {
            binder.for_each_variable(&mut |it| variables.push(it))
        }
        Term::Match(_, arms, _) => {
            variables.extend(arms.get(position).iter().flat_map(|it| &it.fields))
        }
        _ => {}
    }
    variables
}

fn pass_inputs(program: &mut Program) {
    let inputs: Vec<(usize, Variable)> =
        program.free_inputs().cloned().enumerate().filter(|(_, it)| it.ty == Type::Int).collect();
    for (id, function) in program.functions.iter_mut_enumerated() {
        let mut passed = Vec::new();
        for (position, input) in &inputs {
            if id != program.start {
                function.parameters.push(function.variables.push(input.clone()));
            }
            let position =
                if id == program.start { *position } else { function.parameters.len() - 1 };
            passed.push(Expr::Variable(function.parameters[position]));
        }
        function.body.visit_mut(&mut |term| {
            if let Term::Call(_, arguments) = term {
                arguments.extend(passed.iter().cloned());
            }
        });
    }
}

/// 0 and 1, and then the largest integers of the program.
fn constants(program: &Program) -> Vec<Expr> {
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
struct Rules<'a> {
    function: &'a Function,
    scope: &'a [VariableId],
    constants: &'a [Expr],
}

impl Rules<'_> {
    fn of(&self, effect: Effect, arguments: &[Expr]) -> Vec<Expr> {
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
            (Effect::Uniform, [low, high]) => {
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
        tests.extend(states.map(|state| Expr::Operation(Operator::IsAccepting, vec![state])));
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
