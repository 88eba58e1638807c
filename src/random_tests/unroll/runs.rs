//! Evaluates the product by listing its runs.

use super::{Environment, Unrolling, bind, number, select};
use crate::base::number::Rational;
use crate::base::value::Value;
use crate::calculus::term::{Effect, Ending, FunctionId, Term};

/// A run so far.
#[derive(Debug)]
pub(super) struct Run {
    probability: Rational,
    reward: Rational,
    /// `None` once it has been accepted.
    pub value: Option<Value>,
}

impl Unrolling<'_> {
    pub fn product_value(&self, inputs: &[Value], depth: usize) -> Option<Rational> {
        let runs = self.call(self.product.program.start, inputs.to_vec(), depth)?;
        let accepted = runs.into_iter().map(|Run { probability, reward, value }| {
            assert_eq!(value, None, "`start` does not return");
            (probability, Some((Rational::ONE, reward)))
        });
        self.combine(accepted).map(|pair| self.value(pair))
    }

    pub(super) fn call(
        &self,
        function: FunctionId,
        arguments: Vec<Value>,
        depth: usize,
    ) -> Option<Vec<Run>> {
        let Some(depth) = self.descend(depth) else {
            return Some(Vec::new());
        };
        self.term(
            &self.product.program.functions[function].body,
            self.enter(function, arguments),
            depth,
        )
    }

    fn term(&self, term: &Term, mut scope: Environment, depth: usize) -> Option<Vec<Run>> {
        self.step()?;
        let mut values = self.exprs(term.expressions(), &scope)?;
        let certainly =
            |reward, value| Some(vec![Run { probability: Rational::ONE, reward, value }]);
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
                Some(
                    outcomes
                        .map(|(probability, value)| Run {
                            probability,
                            reward: Rational::ZERO,
                            value: Some(value),
                        })
                        .collect(),
                )
            }
            Term::Let(binder, first, rest) => {
                let mut runs = Vec::new();
                for Run { probability, reward, value } in self.term(first, scope.clone(), depth)? {
                    let later = match value {
                        Some(value) => {
                            self.term(rest, bind(binder, value, scope.clone()), depth)?
                        }
                        None => certainly(Rational::ZERO, None)?,
                    };
                    runs.extend(later.into_iter().map(|run| Run {
                        probability: &probability * run.probability,
                        reward: &reward + run.reward,
                        value: run.value,
                    }));
                }
                Some(runs)
            }
        }
    }
}
