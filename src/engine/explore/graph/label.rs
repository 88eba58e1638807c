//! What happens along an edge: its probability, reward and choices, each stored once.
//!
//! A label is an earlier label and one more factor, so following a run multiplies no fractions.
//! Each solver works out the values in its own arithmetic.

use std::convert::Infallible;

use crate::base::objective::Objective;
use crate::engine::explore::collections::{IdTable, mix};
use crate::engine::explore::machine::numbers::Numbers;
use crate::engine::explore::machine::word::Word;
use crate::engine::explore::machine::{Priority, UNMARKED};

pub(crate) type LabelId = u32;

/// The label of an edge on which nothing happens.
pub(crate) const PLAIN: LabelId = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Factor {
    /// Multiplies the probability.
    Scale(Word),
    /// A choice that a witness has to list, and its probability.
    Choice {
        outcome: Word,
        probability: Word,
    },
    Reward(Word),
    /// The least priority on the edge, apart from those inside its call.
    Mark(Priority),
    /// Multiplies by an earlier label.
    Times(LabelId),
    /// Adds an earlier label, for other runs with the same ends.
    Plus(LabelId),
    /// What has not been explored may earn without limit.
    AnyReward,
}

#[derive(Clone, Copy, Debug)]
struct Label {
    /// Always an earlier label, except in `PLAIN`.
    before: LabelId,
    factor: Factor,
    /// How unlikely the edge is in bits or, where choices are not weighed, how many it makes.
    cost: f32,
    /// The first of the two labels that the latest `fork` from here gave.
    forked: LabelId,
}

pub(crate) struct Labels {
    labels: Vec<Label>,
    table: IdTable,
    forks: IdTable,
    are_weighed: bool,
    are_exact: bool,
}

impl Labels {
    pub fn new(objective: Objective) -> Self {
        let plain =
            Label { before: PLAIN, factor: Factor::Scale(Word::ONE), cost: 0.0, forked: PLAIN };
        Self {
            labels: vec![plain],
            table: IdTable::default(),
            forks: IdTable::default(),
            are_weighed: objective.averages(),
            are_exact: true,
        }
    }

    /// The label that is `before` with one more factor.
    #[inline]
    pub fn extend(&mut self, before: LabelId, factor: Factor, numbers: &Numbers) -> LabelId {
        let (kind, first, second) = match factor {
            Factor::Scale(Word::ONE) | Factor::Reward(Word::ZERO) | Factor::Times(PLAIN) => {
                return before;
            }
            Factor::Times(other) if before == PLAIN => return other,
            Factor::Scale(probability) => (0, probability, Word::ZERO),
            Factor::Choice { outcome, probability } => (1, probability, outcome),
            Factor::Reward(amount) => (2, amount, Word::ZERO),
            Factor::Times(other) | Factor::Plus(other) => (4, Word(other.into()), Word::ZERO),
            Factor::Mark(priority) => (5, Word(priority.into()), Word::ZERO),
            Factor::AnyReward => (3, Word::ZERO, Word::ZERO),
        };
        let hash = mix(mix(u64::from(before) << 32 | kind << 29, first.0 as u64), second.0 as u64);
        let fresh = self.labels.len() as LabelId;
        let is_same = |id: u32| {
            let label = &self.labels[id as usize];
            label.before == before && label.factor == factor
        };
        self.table
            .find_or_add(hash, fresh, is_same)
            .unwrap_or_else(|| self.add(before, factor, numbers))
    }

    /// The labels that scale by the probabilities of heads and of tails. As flips are common, these
    /// two lie side by side and take one look-up, or none if the flip is the same as last time.
    #[inline]
    pub fn fork(
        &mut self,
        before: LabelId,
        heads: Word,
        tails: Word,
        numbers: &Numbers,
    ) -> [LabelId; 2] {
        let scales =
            |label: &Label, by| label.before == before && label.factor == Factor::Scale(by);
        let is_same = |id: LabelId| match &self.labels[id as usize..] {
            [first, second, ..] => scales(first, heads) && scales(second, tails),
            _ => false,
        };
        let mut first = self.labels[before as usize].forked;
        if first == PLAIN || !is_same(first) {
            let (hash, fresh) =
                (mix(u64::from(before) << 32, heads.0 as u64), self.labels.len() as LabelId);
            first = self.forks.find_or_add(hash, fresh, is_same).unwrap_or_else(|| {
                self.add(before, Factor::Scale(heads), numbers);
                self.add(before, Factor::Scale(tails), numbers);
                fresh
            });
            self.labels[before as usize].forked = first;
        }
        [first, first + LabelId::from(heads != tails)]
    }

    fn add(&mut self, before: LabelId, factor: Factor, numbers: &Numbers) -> LabelId {
        if let Factor::Scale(word)
        | Factor::Choice { probability: word, .. }
        | Factor::Reward(word) = factor
        {
            self.are_exact &= numbers.is_exact(word);
        }
        let cost = match factor {
            Factor::Plus(other) => self.cost(before).min(self.cost(other)),
            _ => self.cost(before) + self.cost_of(factor, numbers),
        };
        self.labels.push(Label { before, factor, cost, forked: PLAIN });
        self.labels.len() as LabelId - 1
    }

    fn cost_of(&self, factor: Factor, numbers: &Numbers) -> f32 {
        match factor {
            Factor::Choice { .. } if !self.are_weighed => 1.0,
            Factor::Scale(probability) | Factor::Choice { probability, .. } => {
                -numbers.approximate(probability).max(f64::MIN_POSITIVE).log2() as f32
            }
            Factor::Times(other) => self.cost(other),
            Factor::Reward(_) | Factor::Mark(_) | Factor::Plus(_) | Factor::AnyReward => 0.0,
        }
    }

    /// Whether no probability and no reward is known only by an enclosure.
    pub fn are_exact(&self) -> bool {
        self.are_exact
    }

    #[inline]
    pub fn cost(&self, label: LabelId) -> f32 {
        self.labels[label as usize].cost
    }

    /// A value for each label: `plain` for the first, and for each other one made by `extend`
    /// from the value of the label before it, its factor, and the values of all earlier labels.
    pub fn evaluate<T, E>(
        &self,
        plain: T,
        mut extend: impl FnMut(&T, Factor, &[T]) -> Result<T, E>,
    ) -> Result<Vec<T>, E> {
        let mut values = Vec::with_capacity(self.labels.len());
        values.push(plain);
        for label in &self.labels[1..] {
            values.push(extend(&values[label.before as usize], label.factor, &values)?);
        }
        Ok(values)
    }

    /// The least priority of each label.
    pub fn priorities(&self) -> Vec<Priority> {
        let least = |&before: &Priority, factor, _: &[Priority]| match factor {
            Factor::Mark(priority) => Ok::<_, Infallible>(before.min(priority)),
            _ => Ok(before),
        };
        let Ok(priorities) = self.evaluate(UNMARKED, least);
        priorities
    }

    /// The factors of a label, last first.
    pub fn factors(&self, label: LabelId) -> impl Iterator<Item = Factor> {
        std::iter::successors(Some(label), |&id| Some(self.labels[id as usize].before))
            .take_while(|&id| id != PLAIN)
            .map(|id| self.labels[id as usize].factor)
    }

    /// With room for a solver's values.
    pub fn bytes(&self) -> usize {
        const SOLVED_BYTES: usize = 32;
        self.labels.len() * (size_of::<Label>() + SOLVED_BYTES)
            + self.table.bytes()
            + self.forks.bytes()
    }
}
