//! Shares time between steps of which any may be the one that settles the question.
//!
//! A step that runs out of time gets twice as much at its next turn, so little is lost by starting
//! it again. The next turn goes to the step that has had least time for its weight.

use std::time::Duration;

pub(super) struct Agenda<Step> {
    entries: Vec<Entry<Step>>,
}

pub(super) struct Entry<Step> {
    pub step: Step,
    /// The time for its next turn.
    pub turn: Duration,
    /// The time that it has had, plus a handicap that delays its first turn.
    charged: Duration,
}

impl<Step> Agenda<Step> {
    pub fn new() -> Self {
        Self { entries: Vec::new() }
    }

    pub fn add(&mut self, step: Step, handicap: Duration, turn: Duration) {
        self.entries.push(Entry { step, turn, charged: handicap });
    }

    /// Takes out the step whose turn it is. One with twice the cost gets half the time.
    pub fn next(&mut self, cost: impl Fn(&Step) -> u32) -> Option<Entry<Step>> {
        let due = |&position: &usize| {
            let Entry { step, charged, .. } = &self.entries[position];
            charged.saturating_mul(cost(step))
        };
        (0..self.entries.len()).min_by_key(due).map(|position| self.entries.remove(position))
    }

    /// Puts back a step that has used up its turn.
    pub fn again(&mut self, Entry { step, turn, charged }: Entry<Step>) {
        self.add(step, charged.saturating_add(turn), turn.saturating_mul(2));
    }

    pub fn retain(&mut self, keeps: impl Fn(&Step) -> bool) {
        self.entries.retain(|entry| keeps(&entry.step));
    }

    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.entries.iter().map(|entry| &entry.step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_costly_step_gets_less_time_but_is_never_starved() {
        let second = Duration::from_secs(1);
        let mut agenda = Agenda::new();
        agenda.add(1, second, second);
        agenda.add(4, second, second);
        let mut turns = Vec::new();
        for _ in 0..7 {
            let entry = agenda.next(|&cost| cost).unwrap();
            turns.push((entry.step, entry.turn.as_secs()));
            agenda.again(entry);
        }
        assert_eq!(turns, [(1, 1), (1, 2), (4, 1), (1, 4), (4, 2), (1, 8), (4, 4)]);
    }
}
