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

/// When a step first gets a turn, and for how long.
#[derive(Clone, Copy)]
pub(super) struct Start {
    /// It counts as having had this much time already.
    handicap: Duration,
    turn: Duration,
}

impl Start {
    pub const fn in_milliseconds(handicap: u64, turn: u64) -> Self {
        Self { handicap: Duration::from_millis(handicap), turn: Duration::from_millis(turn) }
    }
}

impl<Step> Agenda<Step> {
    pub fn new() -> Self {
        Self { entries: Vec::new() }
    }

    pub fn add(&mut self, step: Step, Start { handicap, turn }: Start) {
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
        let (charged, turn) = (charged.saturating_add(turn), turn.saturating_mul(2));
        self.entries.push(Entry { step, turn, charged });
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
        let start = Start::in_milliseconds(1000, 1000);
        let mut agenda = Agenda::new();
        agenda.add(1, start);
        agenda.add(4, start);
        let mut turns = Vec::new();
        for _ in 0..7 {
            let entry = agenda.next(|&cost| cost).unwrap();
            turns.push((entry.step, entry.turn.as_secs()));
            agenda.again(entry);
        }
        assert_eq!(turns, [(1, 1), (1, 2), (4, 1), (1, 4), (4, 2), (1, 8), (4, 4)]);
    }
}
