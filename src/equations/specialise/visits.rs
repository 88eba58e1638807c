//! Guesses how often a closure calls each closure that it has captured.
//!
//! The guess only chooses a measure, so a wrong one costs precision and never soundness.

use std::collections::BTreeMap;

use crate::base::number::Rational;
use crate::calculus::term::{Expr, FunctionId, Role, Type, VariableId};
use crate::cps::Cps;
use crate::cps::term::{Answer, Continuation};
use crate::symbolic::node::Field;
use crate::symbolic::returns::ReturnSites;

/// How many terms are looked at for one captured variable.
const EFFORT: usize = 2_000;

/// The expected number of calls of each captured closure, unless that is 0 or 1.
pub(super) fn expected_calls(cps: &Cps, returns: &ReturnSites) -> BTreeMap<Field, Rational> {
    let mut calls = BTreeMap::new();
    for (id, function) in cps.product.program.functions.iter_enumerated() {
        let definition = &cps.definitions[id];
        if function.role != Role::Dispatcher || !definition.recursive {
            continue;
        }
        let closure = &function.variables[function.parameters[0]].ty;
        let (Type::Data(data), Answer::Match(_, arms, _)) = (closure, &definition.body) else {
            continue;
        };
        for arm in arms {
            let types = &cps.product.program.data[*data].constructors[arm.constructor].fields;
            for (index, &field) in arm.fields.iter().enumerate() {
                if function.variables[field].ty == *closure {
                    let place = ((*data, arm.constructor), width(&types[..index]));
                    let mut counter = Counter { cps, returns, effort: EFFORT };
                    calls.insert(place, counter.count(id, &arm.body, field));
                }
            }
        }
    }
    calls.retain(|_, calls| !calls.is_one() && *calls > Rational::ZERO);
    calls
}

/// How many these are, with each component of a tuple counted as one.
fn width(types: &[Type]) -> usize {
    types.iter().map(|ty| if let Type::Tuple(parts) = ty { width(parts) } else { 1 }).sum()
}

struct Counter<'a> {
    cps: &'a Cps<'a>,
    returns: &'a ReturnSites<'a>,
    effort: usize,
}

impl Counter<'_> {
    fn count(&mut self, function: FunctionId, answer: &Answer, closure: VariableId) -> Rational {
        if self.effort == 0 {
            return Rational::ZERO;
        }
        self.effort -= 1;
        let own = match answer {
            Answer::Flip(Expr::Real(chance), heads, tails) => {
                return self.count(function, heads, closure) * chance
                    + self.count(function, tails, closure) * (Rational::ONE - chance);
            }
            Answer::LetContinuation { rest, .. } => return self.count(function, rest, closure),
            Answer::Continue(next, _) => self.after(function, *next, closure),
            Answer::Call(callee, arguments, next) => {
                self.passed(*callee, arguments, closure) + self.after(function, *next, closure)
            }
            Answer::LetCall(_, callee, arguments, _) => self.passed(*callee, arguments, closure),
            _ => Rational::ZERO,
        };
        let later = answer.children().into_iter().map(|it| self.count(function, it, closure));
        own + later.max().unwrap_or_default()
    }

    fn after(&mut self, function: FunctionId, next: Continuation, closure: VariableId) -> Rational {
        let body = self.returns.of(function, next).map(|site| self.returns.get(site).body);
        body.map_or(Rational::ZERO, |body| self.count(function, body, closure))
    }

    fn passed(&mut self, callee: FunctionId, arguments: &[Expr], closure: VariableId) -> Rational {
        let function = &self.cps.product.program.functions[callee];
        match arguments.iter().position(|argument| *argument == Expr::Variable(closure)) {
            None => Rational::ZERO,
            Some(0) if function.role == Role::Dispatcher => Rational::ONE,
            Some(at) => {
                self.count(callee, &self.cps.definitions[callee].body, function.parameters[at])
            }
        }
    }
}
