//! Arranges records as a table: a row for each task, a column for each setup.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

use super::record::{Conditions, Outcome, Record};

pub(crate) struct Summary<'a> {
    pub setups: Vec<&'a str>,
    /// Sorted by name.
    pub rows: Vec<Row<'a>>,
}

pub(crate) struct Row<'a> {
    pub task: &'a str,
    pub kind: Option<&'a str>,
    /// One for each setup, unless it has not run this task.
    pub cells: Vec<Option<Cell<'a>>>,
}

/// The repeats of one task under one setup. There is at least one.
pub(crate) struct Cell<'a>(Vec<&'a Record>);

impl<'a> Summary<'a> {
    /// The columns are those of `setups`, and then any others that the records have.
    pub fn new(records: &'a [Record], setups: &'a [String]) -> Self {
        let others: BTreeSet<&String> = records.iter().map(|record| &record.setup).collect();
        let setups: IndexSet<&str> = setups.iter().chain(others).map(String::as_str).collect();
        let mut tasks: BTreeMap<&str, Vec<&Record>> = BTreeMap::new();
        for record in records {
            tasks.entry(&record.task).or_default().push(record);
        }
        let row = |(task, mut records): (&'a str, Vec<&'a Record>)| {
            records.sort_by_key(|record| record.repeat);
            let cell = |setup: &&str| {
                let runs = Vec::from_iter(records.iter().copied().filter(|it| it.setup == *setup));
                (!runs.is_empty()).then_some(Cell(runs))
            };
            Row { task, kind: records[0].kind.as_deref(), cells: setups.iter().map(cell).collect() }
        };
        Self { rows: tasks.into_iter().map(row).collect(), setups: setups.into_iter().collect() }
    }

    pub fn cells(&self) -> impl Iterator<Item = &Cell<'a>> {
        self.rows.iter().flat_map(|row| row.cells.iter().flatten())
    }

    pub fn column(&self, setup: usize) -> impl Iterator<Item = &Cell<'a>> {
        self.rows.iter().filter_map(move |row| row.cells[setup].as_ref())
    }

    pub fn count(&self, setup: usize, outcome: Outcome) -> usize {
        self.column(setup).filter(|cell| cell.outcome() == outcome).count()
    }

    /// A setup's solver, and how many tasks it has decided itself in every repeat.
    ///
    /// `None` if the setup has no solver, or if some of its results are too old to tell.
    pub fn decided_by_solver(&self, setup: usize) -> Option<(&'a str, usize)> {
        let solver = self.column(setup).next()?.worst().solver.as_deref()?;
        let is_decided = |cell: &Cell| {
            cell.runs().iter().try_fold(true, |all, run| Some(run.is_decided_by_solver()? && all))
        };
        let decided = self.column(setup).map(|cell| is_decided(cell).map(usize::from));
        Some((solver, decided.sum::<Option<_>>()?))
    }

    /// The times of the tasks that a setup has solved, shortest first.
    pub fn solved_times(&self, setup: usize) -> Vec<f64> {
        let solved = self.column(setup).filter(|cell| cell.outcome() == Outcome::Solved);
        sorted(solved.map(Cell::seconds))
    }

    pub fn worst(&self) -> Option<Outcome> {
        self.cells().map(Cell::outcome).max()
    }

    /// Each set of conditions under which something was run.
    pub fn conditions(&self) -> Vec<&'a Conditions> {
        let mut distinct = Vec::new();
        for conditions in self.cells().map(|cell| &cell.worst().conditions) {
            if !distinct.contains(&conditions) {
                distinct.push(conditions);
            }
        }
        distinct
    }
}

impl<'a> Cell<'a> {
    pub fn runs(&self) -> &[&'a Record] {
        &self.0
    }

    /// The run that speaks for all: a task is solved only if it is solved every time.
    pub fn worst(&self) -> &'a Record {
        self.0.iter().fold(self.0[0], |kept, run| kept.worse(run))
    }

    pub fn outcome(&self) -> Outcome {
        self.worst().outcome
    }

    /// The median.
    pub fn seconds(&self) -> f64 {
        median(&self.times()).unwrap_or_default()
    }

    /// The shortest and the longest time.
    pub fn spread(&self) -> (f64, f64) {
        let times = self.times();
        (times[0], times[times.len() - 1])
    }

    fn times(&self) -> Vec<f64> {
        sorted(self.0.iter().map(|run| run.seconds))
    }
}

fn sorted(times: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut times = Vec::from_iter(times);
    times.sort_by(f64::total_cmp);
    times
}

pub(super) fn median(sorted: &[f64]) -> Option<f64> {
    let upper = sorted.get(sorted.len() / 2)?;
    Some(upper.midpoint(sorted[(sorted.len() - 1) / 2]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::record::DecidedBy;

    #[test]
    fn a_solver_is_credited_with_the_solved_tasks_that_it_decides_in_every_repeat() {
        let run = |task, outcome, decider: &str| {
            let mut run = Record::example(task, outcome, 1.0);
            run.solver = Some("mine".to_owned());
            run.answer.decided_by = Some(DecidedBy { lower: None, upper: Some(decider.into()) });
            run
        };
        let mut records = vec![
            run("own", Outcome::Solved, "mine"),
            run("helped", Outcome::Solved, "invariants"),
            run("sometimes", Outcome::Solved, "mine"),
            run("sometimes", Outcome::Solved, "explore"),
            run("wrong", Outcome::Wrong, "mine"),
        ];
        assert_eq!(Summary::new(&records, &[]).decided_by_solver(0), Some(("mine", 1)));
        records.push(Record::example("stored", Outcome::Solved, 1.0));
        assert_eq!(Summary::new(&records, &[]).decided_by_solver(0), None);
    }

    #[test]
    fn repeats_give_their_worst_outcome_and_their_median_time() {
        let runs = [(Outcome::Solved, 9.0), (Outcome::Unknown, 1.0), (Outcome::Solved, 2.0)];
        let records = runs.map(|(outcome, seconds)| Record::example("a", outcome, seconds));
        let summary = Summary::new(&records, &[]);
        let cell = summary.cells().next().unwrap();
        assert_eq!(
            (cell.outcome(), cell.seconds(), cell.spread()),
            (Outcome::Unknown, 2.0, (1.0, 9.0))
        );
    }
}
