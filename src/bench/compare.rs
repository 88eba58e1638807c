//! Compares results with earlier ones.

use std::cmp::Ordering;
use std::collections::HashMap;

use super::counted;
use super::record::Outcome;
use super::report::duration;
use super::summary::{Cell, Summary};

/// A change in time counts if each run on one side is slower than each on the other by both of these.
const SLOWER_BY_FACTOR: f64 = 1.5;
const SLOWER_BY_SECONDS: f64 = 0.1;

#[derive(Debug, Default)]
pub(crate) struct Comparison {
    /// How many pairs of a task and a setup both sides have.
    pub compared: usize,
    pub regressions: Vec<Change>,
    pub improvements: Vec<Change>,
    /// What weakens the comparison.
    pub notes: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct Change {
    pub task: String,
    pub setup: String,
    pub description: String,
}

impl Comparison {
    pub fn new(earlier: &Summary, now: &Summary) -> Self {
        // With one setup on each side, it is those two that the user means to compare.
        let is_one_to_one = earlier.setups.len() == 1 && now.setups.len() == 1;
        let setup = |cell: &Cell| (!is_one_to_one).then(|| cell.worst().setup.clone());
        let name = |cell: &Cell| (cell.worst().task.clone(), setup(cell));
        let contents = |cell: &Cell| (cell.worst().task_digest.clone(), setup(cell));
        let by_name: HashMap<_, _> = earlier.cells().map(|cell| (name(cell), cell)).collect();
        let by_contents: HashMap<_, _> = earlier.cells().map(|it| (contents(it), it)).collect();
        let mut comparison = Self::default();
        for cell in now.cells() {
            if let Some(before) = by_name.get(&name(cell)).or(by_contents.get(&contents(cell))) {
                comparison.add(before, cell);
            }
        }
        comparison.add_notes(earlier, now);
        comparison
    }

    fn add(&mut self, before: &Cell, now: &Cell) {
        self.compared += 1;
        let Some((is_worse, mut description)) = change(before, now) else { return };
        let run = now.worst();
        if run.task_digest != before.worst().task_digest {
            description.push_str(" (the task has changed)");
        }
        let list = if is_worse { &mut self.regressions } else { &mut self.improvements };
        list.push(Change { task: run.task.clone(), setup: run.setup.clone(), description });
    }

    fn add_notes(&mut self, earlier: &Summary, now: &Summary) {
        for (side, which) in [(now, "new"), (earlier, "earlier")] {
            let alone = side.cells().count().saturating_sub(self.compared);
            if alone > 0 {
                let results = counted(alone, &format!("{which} result"));
                self.notes.push(format!("{results} had nothing to be compared with"));
            }
        }
        let limits = |side: &Summary| Some(side.conditions().first()?.limits());
        if let Some((before, after)) = limits(earlier).zip(limits(now)).filter(|(a, b)| a != b) {
            self.notes.push(format!("the limits were {before}, and now are {after}"));
        }
    }

    /// Each change, with what it is called and the outcome whose colour it has.
    pub fn changes(&self) -> impl Iterator<Item = (&Change, &'static str, Outcome)> {
        let worse = self.regressions.iter().map(|it| (it, "regression", Outcome::Wrong));
        worse.chain(self.improvements.iter().map(|it| (it, "improvement", Outcome::Solved)))
    }

    pub fn headline(&self) -> String {
        let regressions = counted(self.regressions.len(), "regression");
        let improvements = counted(self.improvements.len(), "improvement");
        format!("{regressions} and {improvements} in {}", counted(self.compared, "result"))
    }
}

/// Whether it is for the worse, and what has changed.
fn change(before: &Cell, now: &Cell) -> Option<(bool, String)> {
    let outcomes = || format!("was {}, now {}", before.outcome().name(), now.outcome().name());
    let times = |word: &str| {
        format!("{word}: was {}, now {}", duration(before.seconds()), duration(now.seconds()))
    };
    match now.outcome().cmp(&before.outcome()) {
        Ordering::Greater => Some((true, outcomes())),
        Ordering::Less => Some((false, outcomes())),
        Ordering::Equal if now.outcome() != Outcome::Solved => None,
        Ordering::Equal if is_slower(now, before) => Some((true, times("slower"))),
        Ordering::Equal => is_slower(before, now).then(|| (false, times("faster"))),
    }
}

fn is_slower(slow: &Cell, fast: &Cell) -> bool {
    let ((least, _), (_, most)) = (slow.spread(), fast.spread());
    least > most * SLOWER_BY_FACTOR && least > most + SLOWER_BY_SECONDS
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::record::Outcome::{Error, Solved, Unknown, Wrong};
    use crate::bench::record::Record;

    type Runs<'a> = &'a [(Outcome, f64)];

    /// The numbers of regressions and of improvements.
    fn changes(before: Runs, now: Runs) -> (usize, usize) {
        let records = |runs: Runs| -> Vec<Record> {
            runs.iter().map(|&(outcome, seconds)| Record::example("a", outcome, seconds)).collect()
        };
        let found = Comparison::new(
            &Summary::new(&records(before), &[]),
            &Summary::new(&records(now), &[]),
        );
        (found.regressions.len(), found.improvements.len())
    }

    #[test]
    fn a_worse_outcome_is_a_regression() {
        for (better, worse) in
            [(Solved, Unknown), (Solved, Wrong), (Unknown, Error), (Error, Wrong)]
        {
            assert_eq!(changes(&[(better, 1.0)], &[(worse, 1.0)]), (1, 0));
            assert_eq!(changes(&[(worse, 1.0)], &[(better, 1.0)]), (0, 1));
        }
    }

    #[test]
    fn only_a_slowdown_beyond_the_noise_is_a_regression() {
        assert_eq!(changes(&[(Solved, 1.0)], &[(Solved, 2.0)]), (1, 0));
        assert_eq!(changes(&[(Solved, 2.0)], &[(Solved, 1.0)]), (0, 1));
        assert_eq!(changes(&[(Solved, 1.0)], &[(Solved, 1.4)]), (0, 0));
        assert_eq!(changes(&[(Solved, 0.005)], &[(Solved, 0.05)]), (0, 0));
        assert_eq!(changes(&[(Solved, 1.0), (Solved, 1.9)], &[(Solved, 2.0)]), (0, 0));
        assert_eq!(changes(&[(Unknown, 1.0)], &[(Unknown, 60.0)]), (0, 0));
    }

    #[test]
    fn a_task_that_has_moved_is_known_by_its_contents() {
        let before = [Record::example("a", Solved, 1.0)];
        let now = [Record { task: "moved/a".to_owned(), ..Record::example("a", Unknown, 1.0) }];
        let found = Comparison::new(&Summary::new(&before, &[]), &Summary::new(&now, &[]));
        assert_eq!(found.regressions[0].task, "moved/a");
    }
}
