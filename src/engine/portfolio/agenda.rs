//! Deals out turns among the steps of one engine, of which any may settle the question.
//!
//! A step that runs out of time gets twice as much at its next turn, so little is lost if it has to
//! start again.

use std::collections::BTreeMap;
use std::time::Duration;

use super::costs::{EFFORT, Work};

/// Of the steps that are due at the same moment, the least is first.
pub(crate) struct Agenda<Step> {
    accounts: BTreeMap<Step, Account>,
}

#[derive(Clone, Copy)]
struct Account {
    weight: u32,
    /// Its delay, and what it has spent.
    charged: Duration,
    turn: Duration,
}

/// A step that has been taken off the agenda. It is done with unless it is put back.
pub(crate) struct Turn<Step> {
    pub step: Step,
    account: Account,
    due: Duration,
}

impl<Step> Turn<Step> {
    pub fn length(&self) -> Duration {
        self.account.turn
    }
}

impl<Step: Copy + Ord> Agenda<Step> {
    pub fn new() -> Self {
        Self { accounts: BTreeMap::new() }
    }

    pub fn add(&mut self, step: Step, work: Work) {
        let cost = work.cost();
        let account = Account { weight: cost.weight, charged: cost.delay, turn: cost.turn };
        self.accounts.insert(step, account);
    }

    /// Adds a step that follows from a turn, and has no claim to the time that went before it.
    pub fn add_after(&mut self, earlier: &Turn<Step>, step: Step, work: Work) {
        let cost = work.cost();
        let charged = earlier.due / cost.weight;
        self.accounts.insert(step, Account { weight: cost.weight, charged, turn: cost.turn });
    }

    /// The step whose turn it is. Its `rank`, from 1, multiplies its weight.
    pub fn next(&mut self, rank: impl Fn(Step) -> u32) -> Option<Turn<Step>> {
        let turns = self.accounts.iter().map(|(&step, &account)| {
            let due = account.charged.saturating_mul(account.weight * rank(step));
            Turn { step, account, due }
        });
        let turn = turns.min_by_key(|turn| turn.due)?;
        self.accounts.remove(&turn.step);
        Some(turn)
    }

    /// Puts back a step that has used up its turn.
    pub fn again(&mut self, mut turn: Turn<Step>) {
        let length = turn.length();
        turn.account.turn = length.saturating_mul(2);
        self.after_time(turn, length);
    }

    /// Puts back a step that has got on, and has more to do.
    pub fn after_time(&mut self, Turn { step, account, .. }: Turn<Step>, spent: Duration) {
        let charged = account.charged.saturating_add(spent);
        self.accounts.insert(step, Account { charged, ..account });
    }

    /// The same for a step that counts its own effort, which is the same in each run.
    pub fn after_effort(&mut self, turn: Turn<Step>, effort: usize) {
        self.after_time(turn, EFFORT.saturating_mul(effort.try_into().unwrap_or(u32::MAX)));
    }

    pub fn retain(&mut self, keeps: impl Fn(Step) -> bool) {
        self.accounts.retain(|&step, _| keeps(step));
    }

    pub fn steps(&self) -> impl Iterator<Item = Step> {
        self.accounts.keys().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.accounts.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_of_a_later_rank_gets_less_time_but_is_never_starved() {
        let mut agenda = Agenda::new();
        agenda.add(1, Work::FairLemmas);
        agenda.add(4, Work::FairLemmas);
        let mut turns = Vec::new();
        for _ in 0..7 {
            let turn = agenda.next(|rank| rank).unwrap();
            turns.push((turn.step, turn.length().div_duration_f32(Work::FairLemmas.turn()) as u8));
            agenda.again(turn);
        }
        assert_eq!(turns, [(1, 1), (1, 2), (1, 4), (4, 1), (1, 8), (4, 2), (1, 16)]);
    }
}
