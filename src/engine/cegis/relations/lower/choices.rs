//! The choices of a product, and the product that results when a strategy decides them.

use super::rules::{Rules, constants};
use crate::calculus::print::{Precedence, render};
use crate::calculus::term::{Effect, Expr, FunctionId, Program, Term, Type, Variable, VariableId};
use crate::product::Product;

/// The position of a rule for each choice.
pub(in super::super) type Strategy = Vec<usize>;

#[derive(Clone)]
pub(in super::super) struct Choices {
    product: Product,
    /// The same with the integer inputs passed to every function, for the rules that read them.
    informed: Product,
    /// In the order in which [`Term::visit`] meets them.
    pub(super) all: Vec<Choice>,
}

#[derive(Clone)]
pub(super) struct Choice {
    function: FunctionId,
    effect: Effect,
    /// The first two read no variable.
    pub rules: Vec<Expr>,
}

impl Choices {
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
                    let rules = rules.of(effect, arguments);
                    choices.push(Choice { function: id, effect, rules });
                }
                for (position, subterm) in term.subterms().into_iter().enumerate().rev() {
                    pending.push((subterm, [&scope[..], &bound(term, position)].concat()));
                }
            }
        }
        Self { product, informed, all: choices }
    }

    /// The product in which each choice follows its rule.
    pub fn decided_by(&self, strategy: &Strategy) -> Product {
        let chosen = || self.all.iter().zip(strategy).map(|(it, &rule)| (it, &it.rules[rule]));
        let mut reads_inputs = false;
        for (choice, rule) in chosen() {
            let own = self.product.program.functions[choice.function].variables.len();
            rule.for_each_variable(&mut |variable| reads_inputs |= variable.index() >= own);
        }
        let mut decided = if reads_inputs { &self.informed } else { &self.product }.clone();
        let mut rules = chosen().map(|(_, rule)| rule);
        for function in &mut decided.program.functions {
            follow(&mut function.body, &mut rules);
        }
        decided
    }

    /// A line for each choice, such as `choose 2 in fly: charge < 5`.
    pub fn describe(&self, strategy: &Strategy) -> Vec<String> {
        let printer = self.informed.printer();
        let line = |(position, (choice, &rule)): (usize, (&Choice, &usize))| {
            let is_alike =
                |it: &&Choice| (it.function, it.effect) == (choice.function, choice.effect);
            let ordinal = self.all[..=position].iter().filter(is_alike).count();
            let function = &self.informed.program.functions[choice.function];
            let code = printer.code(function, &function.variables, &[]);
            let rule = render(code.expr(&choice.rules[rule], Precedence::Open));
            let effect = choice.effect.name();
            let rule: Vec<&str> = rule.split_whitespace().collect();
            format!("{effect} {ordinal} in {}: {}", function.name, rule.join(" "))
        };
        self.all.iter().zip(strategy).enumerate().map(line).collect()
    }
}

fn as_choice(term: &Term) -> Option<(Effect, &[Expr])> {
    match term {
        Term::Effect(effect, arguments, _) if effect.is_choice() => Some((*effect, arguments)),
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

/// Adds the integer inputs to the parameters of every function, after its own variables.
fn pass_inputs(program: &mut Program) {
    let inputs: Vec<(usize, Variable)> =
        program.free_inputs().cloned().enumerate().filter(|(_, it)| it.ty == Type::Int).collect();
    for (id, function) in program.functions.iter_mut_enumerated() {
        let mut passed = Vec::new();
        for (position, input) in &inputs {
            let parameter = if id == program.start {
                function.parameters[*position]
            } else {
                let added = function.variables.push(input.clone());
                function.parameters.push(added);
                added
            };
            passed.push(Expr::Variable(parameter));
        }
        function.body.visit_mut(&mut |term| {
            if let Term::Call(_, arguments) = term {
                arguments.extend(passed.iter().cloned());
            }
        });
    }
}
