//! Random and nondeterministic choices, as flows.

use super::Specialiser;
use super::execute::Frame;
use super::path::{Path, Pause};
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::cps::term::Answer;
use crate::equations::choice::Choice;
use crate::equations::flow::Flow;
use crate::symbolic::execute::{Control, Draw};

/// A choice among this many numbers is always enumerated.
const FEW_OUTCOMES: usize = 6;

/// One among this many is enumerated if its number is passed on to a node.
const SEVERAL_OUTCOMES: usize = 32;

/// One among this many is enumerated if its number is divided.
const MANY_OUTCOMES: usize = 256;

/// Where a choice is made.
#[derive(Clone, Copy)]
pub(super) struct Origin<'o, 'a> {
    pub control: &'o Control<'a>,
    pub stack: &'o [Frame],
    pub path: &'o Path,
}

/// What follows for the integers of a range.
enum Spread {
    /// A flow for each, from the least.
    Each(Vec<Flow>),
    /// One flow over a variable.
    Over(Variable, Flow),
}

impl<'a> Specialiser<'a> {
    pub(super) fn follow(&mut self, way: &'a Answer, from: Origin<'_, 'a>) -> Result<Flow, Pause> {
        self.run(from.control.at(way), from.stack, from.path)
    }

    pub(super) fn flip(
        &mut self,
        chance: Polynomial,
        ways: [&'a Answer; 2],
        from: Origin<'_, 'a>,
    ) -> Result<Flow, Pause> {
        let weights = [chance.clone(), &Polynomial::one() - &chance];
        let possible = weights.into_iter().zip(ways).filter(|(weight, _)| !weight.is_zero());
        let choice = |(weight, way)| Ok((weight, self.follow(way, from)?));
        possible.map(choice).collect::<Result<_, _>>().map(Flow::Mix)
    }

    /// `choose`, whose variable is 1 for the first way.
    pub(super) fn choose(
        &mut self,
        ways: [&'a Answer; 2],
        from: Origin<'_, 'a>,
    ) -> Result<Flow, Pause> {
        let variable = self.evaluator.fresh("choice");
        self.evaluator.names.show_as_truth(variable);
        let flows = ways.into_iter().rev().map(|way| self.follow(way, from));
        let rest = Flow::by_value(variable, &Polynomial::ZERO, flows.collect::<Result<_, _>>()?);
        let range = Some([Polynomial::ZERO, Polynomial::one()]);
        let function = self.domain.program.functions[from.control.function].name.clone();
        Ok(Flow::Choose(Choice { variable, range, is_bool: true, function }, Box::new(rest)))
    }

    /// A random draw, as a mix of its outcomes or as one flow over a variable.
    pub(super) fn uniform(
        &mut self,
        draw: &Draw<'a>,
        [low, high]: [Polynomial; 2],
        from: Origin<'_, 'a>,
    ) -> Result<Flow, Pause> {
        Ok(match self.spread(draw, [&low, &high], from)? {
            Spread::Each(flows) => {
                let weight = Polynomial::constant(flows.len()).reciprocal();
                Flow::Mix(flows.into_iter().map(|flow| (weight.clone(), flow)).collect())
            }
            Spread::Over(index, flow) => Flow::Uniform { index, low, high, rest: Box::new(flow) },
        })
    }

    /// `choose_int` or, with no range, `any_int`.
    pub(super) fn choose_int(
        &mut self,
        draw: &Draw<'a>,
        range: Option<[Polynomial; 2]>,
        from: Origin<'_, 'a>,
    ) -> Result<Flow, Pause> {
        let (variable, flow) = match &range {
            Some([low, high]) => match self.spread(draw, [low, high], from)? {
                Spread::Each(flows) => {
                    let variable = self.evaluator.fresh(draw.name);
                    (variable, Flow::by_value(variable, low, flows))
                }
                Spread::Over(variable, flow) => (variable, flow),
            },
            None => {
                let variable = self.evaluator.fresh(draw.name);
                (variable, self.with_outcome(draw, variable.into(), from)?)
            }
        };
        let function = self.domain.program.functions[from.control.function].name.clone();
        Ok(Flow::Choose(Choice { variable, range, is_bool: false, function }, Box::new(flow)))
    }

    /// Runs on with each integer of a range as the outcome.
    fn spread(
        &mut self,
        draw: &Draw<'a>,
        [low, high]: [&Polynomial; 2],
        from: Origin<'_, 'a>,
    ) -> Result<Spread, Pause> {
        let size = &(high - low) + &Polynomial::one();
        let count = size.as_constant().and_then(|it| usize::try_from(it.numerator()).ok());
        let count = count.unwrap_or(usize::MAX);
        if count > FEW_OUTCOMES {
            let index = self.evaluator.fresh(draw.name);
            let Some(path) = &from.path.within(&Inequality::between(low, index, high)) else {
                return Ok(Spread::Each(Vec::new()));
            };
            let flow = self.with_outcome(draw, index.into(), Origin { path, ..from })?;
            if !is_better_enumerated(&flow, index, count) {
                return Ok(Spread::Over(index, flow));
            }
        }
        let flow = |offset| self.with_outcome(draw, low + &Polynomial::constant(offset), from);
        (0..count).map(flow).collect::<Result<_, _>>().map(Spread::Each)
    }

    fn with_outcome(
        &mut self,
        draw: &Draw<'a>,
        outcome: Polynomial,
        from: Origin<'_, 'a>,
    ) -> Result<Flow, Pause> {
        let control = from.control.drawn(draw, self.evaluator.names.term(&outcome));
        self.run(control, from.stack, from.path)
    }
}

/// Whether a draw among `count` numbers is small enough to spare a sum that has no closed form.
fn is_better_enumerated(rest: &Flow, index: Variable, count: usize) -> bool {
    let is_passed_on = rest.calls().any(|call| call.arguments.iter().any(|it| it.mentions(index)));
    let has_locals = rest.parts().any(|part| matches!(part, Flow::Know { .. }));
    (is_passed_on && count <= SEVERAL_OUTCOMES) || (has_locals && count <= MANY_OUTCOMES)
}
