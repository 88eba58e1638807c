//! The choices of a product, and the product that results when a strategy decides them.

use super::rules::{Rules, constants};
use crate::calculus::print::{Precedence, render};
use crate::calculus::term::{Effect, Expr, FunctionId, Term, Type, VariableId};
use crate::kernel::strategy::decide::{decided, informed};
use crate::product::Product;

/// The position of a rule for each choice.
pub(crate) type Strategy = Vec<usize>;

#[derive(Clone)]
pub(crate) struct Choices {
    product: Product,
    /// The same with more in scope, for the rules that read it.
    pub informed: Product,
    /// In the order in which [`Term::visit`] meets them.
    pub all: Vec<Choice>,
}

#[derive(Clone)]
pub(crate) struct Choice {
    function: FunctionId,
    effect: Effect,
    /// The first two read no variable.
    pub rules: Vec<Expr>,
    /// The latest state of the automaton in its scope.
    pub state: Option<VariableId>,
}

impl Choices {
    pub fn new(product: Product) -> Self {
        let informed = informed(&product);
        let constants = constants(&product.program);
        let mut choices = Vec::new();
        for (id, function) in informed.program.functions.iter_enumerated() {
            let mut pending = vec![(&function.body, function.parameters.clone())];
            while let Some((term, scope)) = pending.pop() {
                if let Some((effect, arguments)) = as_choice(term) {
                    let rules = Rules { function, scope: &scope, constants: &constants };
                    let rules = rules.of(effect, arguments);
                    let is_state = |&it: &VariableId| function.variables[it].ty == Type::State;
                    let state = scope.iter().copied().rfind(is_state);
                    choices.push(Choice { function: id, effect, rules, state });
                }
                for (position, subterm) in term.subterms().into_iter().enumerate().rev() {
                    pending.push((subterm, [&scope[..], &bound(term, position)].concat()));
                }
            }
        }
        Self { product, informed, all: choices }
    }

    pub fn rules(&self, strategy: &Strategy) -> Vec<Expr> {
        self.all.iter().zip(strategy).map(|(choice, &rule)| choice.rules[rule].clone()).collect()
    }

    /// The product in which each choice follows its rule.
    pub fn decided_by(&self, strategy: &Strategy) -> Product {
        let (rules, mut reads_inputs) = (self.rules(strategy), false);
        for (choice, rule) in self.all.iter().zip(&rules) {
            let own = self.product.program.functions[choice.function].variables.len();
            rule.for_each_variable(&mut |variable| reads_inputs |= variable.index() >= own);
        }
        decided(if reads_inputs { &self.informed } else { &self.product }.clone(), &rules)
    }

    /// A line for each choice, such as `choose 2 in fly: charge < 5`.
    pub fn describe(&self, rules: &[Expr]) -> Vec<String> {
        let printer = self.informed.printer();
        let line = |(position, (choice, rule)): (usize, (&Choice, &Expr))| {
            let is_alike =
                |it: &&Choice| (it.function, it.effect) == (choice.function, choice.effect);
            let ordinal = self.all[..=position].iter().filter(is_alike).count();
            let function = &self.informed.program.functions[choice.function];
            let code = printer.code(function, &function.variables, &[]);
            let rule = render(code.expr(rule, Precedence::Open));
            let effect = choice.effect.name();
            let rule: Vec<&str> = rule.split_whitespace().collect();
            format!("{effect} {ordinal} in {}: {}", function.name, rule.join(" "))
        };
        self.all.iter().zip(rules).enumerate().map(line).collect()
    }
}

fn as_choice(term: &Term) -> Option<(Effect, &[Expr])> {
    match term {
        Term::Effect(effect, arguments, _) if effect.is_choice() => Some((*effect, arguments)),
        _ => None,
    }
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
