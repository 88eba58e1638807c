//! Rewards and choices. A choice has one state for each outcome, or a fresh unknown for all of them.

use super::{Choice, Event, Machine, State};
use crate::base::number::Rational;
use crate::calculus::term::{Effect, Type};
use crate::engine::witness::path::{Path, Split};
use crate::engine::witness::range::Sign;
use crate::engine::witness::store::{Linear, Node, Symbolic};

/// A `uniform_int` with no more outcomes than this is split at once, since concrete states recur.
const FEW_OUTCOMES: u8 = 8;

impl<'a> Machine<'a> {
    pub(super) fn perform(
        &mut self,
        state: &mut State<'a>,
        effect: Effect,
        arguments: &[Symbolic],
    ) -> Result<Option<Event<'a>>, Split> {
        let numbers: Vec<Linear> =
            arguments.iter().map(|&it| self.store.linear(it).clone()).collect();
        let outcomes = match (effect, &numbers[..]) {
            (Effect::Reward, [amount]) => {
                let sum = self.store.linear(state.worth).clone().plus(amount, &Rational::ONE);
                state.worth = self.evaluator(&state.path).number(sum)?;
                let unit = self.store.tag(0);
                self.give_back(state, unit);
                return Ok(None);
            }
            // The search is for runs that stop, and marks say nothing of those.
            (Effect::Mark, _) => {
                let unit = self.store.tag(0);
                self.give_back(state, unit);
                return Ok(None);
            }
            (Effect::Flip, [probability]) => self.flip(&state.path, probability)?,
            (Effect::Uniform | Effect::ChooseInt, [low, high]) => {
                self.uniform(&mut state.path, low, high)?
            }
            (Effect::Choose, _) => vec![self.store.tag(0), self.store.tag(1)],
            (Effect::AnyInt, _) => vec![state.path.fresh(&Type::Int, &mut self.store)],
            _ => unreachable!("a product has no events"),
        };
        if let [only] = outcomes[..] {
            self.choose(state, only);
            return Ok(None);
        }
        let mut states = vec![state.clone(); outcomes.len()];
        states.iter_mut().zip(outcomes).for_each(|(state, outcome)| self.choose(state, outcome));
        Ok(Some(Event::Branched(states)))
    }

    /// The outcomes that have a chance.
    fn flip(&mut self, path: &Path, probability: &Linear) -> Result<Vec<Symbolic>, Split> {
        let mut evaluator = self.evaluator(path);
        let may_fail = evaluator.compare(probability, Sign::Negative, &Linear::constant(1))?;
        let may_succeed = evaluator.compare(&Linear::constant(0), Sign::Negative, probability)?;
        let tags = (0..).zip([may_fail, may_succeed]).filter(|(_, is_possible)| *is_possible);
        Ok(tags.map(|(tag, _)| self.store.tag(tag)).collect())
    }

    fn uniform(
        &mut self,
        path: &mut Path,
        low: &Linear,
        high: &Linear,
    ) -> Result<Vec<Symbolic>, Split> {
        Ok(match high.minus(low).as_constant().cloned().map(u8::try_from) {
            Some(Ok(width @ ..FEW_OUTCOMES)) => {
                let above = |step: u8| Linear::constant(step).plus(low, &Rational::ONE);
                (0..=width).map(|step| self.store.add(Node::Number(above(step)))).collect()
            }
            _ => vec![self.between(path, low, high)?],
        })
    }

    /// A fresh integer between two bounds that are in order.
    fn between(&mut self, path: &mut Path, low: &Linear, high: &Linear) -> Result<Symbolic, Split> {
        let example = path.value(low, &self.store).ok_or(Split::Lost)?;
        let (slot, outcome) = (path.slots.next_idx(), path.fresh(&Type::Int, &mut self.store));
        path.slots[slot] = self.store.constant(example);
        let number = self.store.linear(outcome).clone();
        for excess in [low.minus(&number), number.minus(high)] {
            if let Err(Split::Facts([_, fact])) =
                path.has_sign(&excess, Sign::NotPositive, &mut self.store)
            {
                path.learn(fact, &mut self.store);
            }
        }
        if path.unmet.is_some() { Err(Split::Lost) } else { Ok(outcome) }
    }

    fn choose(&mut self, state: &mut State<'a>, outcome: Symbolic) {
        self.choices.push(Choice { outcome, previous: state.last_choice });
        self.store.bytes += 2 * size_of::<Choice>();
        state.last_choice = Some(self.choices.len() - 1);
        self.give_back(state, outcome);
    }
}
