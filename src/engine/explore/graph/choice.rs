//! Follows the outcomes of a choice. Of very many it follows some, and leaves a node for the rest.
//!
//! A scheduler may react to all that has happened, so its choice comes first in its step: after a
//! draw, a call or another choice, it gets a node.

use super::expand::Path;
use super::label::Factor;
use super::store::Point;
use super::{Graph, Style};
use crate::base::number::Rational;
use crate::calculus::term::Effect;
use crate::engine::explore::machine::code::{ChoiceSite, Code};
use crate::engine::explore::machine::numbers::Stuck;
use crate::engine::explore::machine::word::Word;

/// The most ways into which the choices of one step may split it, unless the first alone does.
/// More would save nodes, but repeat the work of paths that meet again.
pub(super) const STEP_WIDTH: i64 = 8;

/// How many outcomes of a uniform choice one step follows.
const UNIFORM_PART: i64 = 256;

/// How many integers one step tries for `any_int`.
const ANY_INT_PART: i64 = 4;

impl Graph<'_> {
    /// Follows each outcome. If there is only one, it is left to the caller, with this path.
    pub(super) fn choose(&mut self, code: &Code, index: u32, path: Path) -> Option<Path> {
        let site = &code.choices[index as usize];
        let (first, last) = (self.machine.read(site.first), self.machine.read(site.last));
        let (outcome, count) = match site.effect {
            Effect::Flip if first == Word::ZERO || first == Word::ONE => (first, 1),
            Effect::Flip | Effect::Choose => (Word::ZERO, 2),
            Effect::Uniform | Effect::ChooseInt => {
                let span =
                    self.machine.heap.numbers.subtract(last, first).ok().and_then(Word::as_small);
                (first, span.map_or(UNIFORM_PART, |span| UNIFORM_PART.min(span + 1)))
            }
            _ => (Word::ZERO, UNIFORM_PART),
        };
        // An explanation weighs whole sequences of choices, so it needs even those that do not matter.
        let is_decision = self.is_decision(site);
        let matters =
            site.is_outcome_used || (self.is_weighed && self.lists_choices && !is_decision);
        if count == 1 || !matters {
            return Some(self.take(site, outcome, Word::ONE, path));
        }
        let needs_node = if is_decision {
            path.has_branched || self.lists_decisions()
        } else {
            path.width > 1 && i64::from(path.width) * count > STEP_WIDTH
        };
        if needs_node {
            self.leave_rest(code, index, 0, path);
        } else {
            let width = path.width.saturating_mul(count as u32);
            self.split(code, index, 0, Path { width, ..path });
        }
        None
    }

    /// Goes on with the choice of a node whose values the machine holds.
    pub(super) fn choose_from_node(&mut self, code: &Code, index: u32, path: Path) {
        let site = &code.choices[index as usize];
        let covered = self.machine.values[0].0;
        let registers =
            [site.first, site.last].into_iter().chain(code.list(site.live).iter().copied());
        for (register, &value) in registers.zip(&self.machine.values[1..]) {
            self.machine.registers[register as usize] = value;
        }
        if covered > 0 || self.is_decision(site) {
            self.split(code, index, covered, Path { width: UNIFORM_PART as u32, ..path });
        } else if let Some(only) = self.choose(code, index, path) {
            self.follow(code, site.next, only);
        }
    }

    /// Follows the outcomes after the first `covered`.
    fn split(&mut self, code: &Code, index: u32, covered: i64, path: Path) {
        let site = &code.choices[index as usize];
        // A flip that follows a scheduler's choice may share its step.
        let most_width = if self.is_decision(site) { STEP_WIDTH as u32 / 2 } else { u32::MAX };
        let path = Path { has_branched: true, width: path.width.min(most_width), ..path };
        let followed = match site.effect {
            Effect::Flip => self.flip(code, site, path),
            Effect::Uniform | Effect::ChooseInt => self.uniform(code, index, covered, path),
            Effect::AnyInt => self.any_int(code, index, covered, path),
            _ => {
                self.follow_outcome(code, site, Word::ZERO, Word::ONE, path);
                self.follow_outcome(code, site, Word::ONE, Word::ONE, path);
                Ok(())
            }
        };
        // A draw meets the limit before it has followed any outcome, so nothing counts twice.
        if followed.is_err() {
            self.begin_outcome(site);
            self.get_stuck(path);
        }
    }

    /// Whether a scheduler picks the outcome, and the query averages over the others.
    #[inline]
    fn is_decision(&self, site: &ChoiceSite) -> bool {
        self.is_weighed && site.effect.is_nondeterministic()
    }

    fn lists_decisions(&self) -> bool {
        self.lists_choices || self.style == Style::WithDecisions
    }

    /// Keeps the edges that follow apart from those before, if a scheduler chooses between them.
    #[inline]
    fn begin_outcome(&mut self, site: &ChoiceSite) {
        if self.is_decision(site) {
            self.close_repeats();
            self.alternatives.push(self.edges.len() as u32);
        }
    }

    fn flip(&mut self, code: &Code, site: &ChoiceSite, path: Path) -> Result<(), Stuck> {
        let heads = self.machine.read(site.first);
        let tails = self.machine.heap.numbers.complement(heads)?;
        if self.lists_choices {
            self.follow_outcome(code, site, Word::ZERO, tails, path);
            self.follow_outcome(code, site, Word::ONE, heads, path);
            return Ok(());
        }
        let labels = self.labels.fork(path.label, heads, tails, &self.machine.heap.numbers);
        for (outcome, label) in [Word::ONE, Word::ZERO].into_iter().zip(labels) {
            self.machine.registers[site.outcome as usize] = outcome;
            self.follow(code, site.next, Path { label, ..path });
        }
        Ok(())
    }

    /// Follows the next `UNIFORM_PART` outcomes, given that none of the first `covered` is taken.
    fn uniform(&mut self, code: &Code, index: u32, covered: i64, path: Path) -> Result<(), Stuck> {
        let site = &code.choices[index as usize];
        let (first, last) = (self.machine.read(site.first), self.machine.read(site.last));
        let numbers = &mut self.machine.heap.numbers;
        let next = numbers.add(first, Word::small(covered))?;
        let span = numbers.subtract(last, next)?;
        let left = numbers.add(span, Word::ONE)?;
        let part = left.as_small().map_or(UNIFORM_PART, |left| left.min(UNIFORM_PART));
        let is_drawn = self.is_weighed && site.effect == Effect::Uniform;
        let each = if is_drawn { numbers.divide(Word::ONE, left)? } else { Word::ONE };
        if left != Word::small(part) {
            let share = numbers.divide(Word::small(part), left)?;
            let rest = if is_drawn { numbers.complement(share)? } else { Word::ONE };
            let mut rest = self.extend(path, Factor::Scale(rest));
            if site.effect == Effect::ChooseInt {
                rest.cost += delay(covered, part);
            }
            self.begin_outcome(site);
            self.leave_rest(code, index, covered + part, rest);
            if covered == 0 && !is_drawn {
                self.try_boundaries(code, site, path);
            }
        }
        for offset in 0..part {
            // It lies between the bounds, which are within the limit.
            let outcome = self.machine.heap.numbers.add(next, Word::small(offset))?;
            self.follow_outcome(code, site, outcome, each, path);
        }
        Ok(())
    }

    /// Tries the outcomes at which faults tend to lie before their turn. Only a draw would mind.
    fn try_boundaries(&mut self, code: &Code, site: &ChoiceSite, path: Path) {
        let bound = |register| self.machine.heap.numbers.integer(self.machine.read(register));
        let range = bound(site.first)..=bound(site.last);
        let mut outcomes = vec![range.end().clone()];
        outcomes.extend(self.boundaries.integers().iter().filter(|&n| range.contains(n)).cloned());
        for outcome in outcomes {
            if let Ok(outcome) = self.machine.heap.numbers.word(outcome.into()) {
                self.follow_outcome(code, site, outcome, Word::ONE, path);
            }
        }
    }

    fn any_int(&mut self, code: &Code, index: u32, covered: i64, path: Path) -> Result<(), Stuck> {
        let site = &code.choices[index as usize];
        let rest = Path { cost: path.cost + delay(covered, ANY_INT_PART), ..path };
        self.begin_outcome(site);
        self.leave_rest(code, index, covered + ANY_INT_PART, rest);
        for position in covered..covered + ANY_INT_PART {
            let outcome = Rational::from(self.boundaries.any_integer(position as u128));
            let outcome = self.machine.heap.numbers.word(outcome)?;
            self.follow_outcome(code, site, outcome, Word::ONE, path);
        }
        Ok(())
    }

    /// Ends the path at a node for the outcomes after the first `covered`.
    fn leave_rest(&mut self, code: &Code, index: u32, covered: i64, path: Path) {
        let site = &code.choices[index as usize];
        self.key.set(Point::Choice(index), &[Word(covered)]);
        self.add_to_key(&[site.first, site.last]);
        self.add_to_key(code.list(site.live));
        self.pause(path);
    }

    #[inline]
    fn follow_outcome(
        &mut self,
        code: &Code,
        site: &ChoiceSite,
        outcome: Word,
        probability: Word,
        path: Path,
    ) {
        self.begin_outcome(site);
        let path = self.take(site, outcome, probability, path);
        self.follow(code, site.next, path);
    }

    /// Gives the choice this outcome, and notes on the path what the query needs of it.
    #[inline]
    fn take(&mut self, site: &ChoiceSite, outcome: Word, probability: Word, path: Path) -> Path {
        self.machine.registers[site.outcome as usize] = outcome;
        let factor = match (self.is_weighed, self.lists_choices) {
            (true, false) if self.style != Style::WithDecisions || !self.is_decision(site) => {
                Factor::Scale(probability)
            }
            (true, _) => Factor::Choice { outcome, probability },
            (false, _) => Factor::Choice { outcome, probability: Word::ONE },
        };
        self.extend(path, factor)
    }
}

/// What the outcomes after `covered` and one more part cost. That grows, so that a second choice
/// gets its turn too.
fn delay(covered: i64, part: i64) -> f32 {
    2.0 * (1.0 + part as f32 / (covered + part) as f32).log2()
}
