//! Joins result files into one set of runs, and finds what their plans still lack.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use indexmap::IndexMap;

use super::counted;
use super::journal::{Journal, Results};
use super::plan::Shard;
use super::record::{Outline, Record};
use crate::base::diagnostic::Diagnostic;

const LISTED_TASKS: usize = 5;

pub(crate) struct Merged {
    /// One for each task, setup and repeat.
    pub records: Vec<Record>,
    /// The names of the setups, in the order of the plans.
    pub setups: Vec<String>,
    /// What was left out, and what does not belong together.
    pub notes: Vec<String>,
    /// One line for each shard that is not complete.
    pub missing: Vec<String>,
    outlines: Vec<Outline>,
}

impl Merged {
    pub fn new<'a>(files: impl IntoIterator<Item = &'a Results>) -> Self {
        let files = Vec::from_iter(files);
        let mut outlines: Vec<Outline> = Vec::new();
        for outline in files.iter().filter_map(|file| file.outline.as_ref()) {
            if !outlines.contains(outline) {
                outlines.push(outline.clone());
            }
        }
        let all = Vec::from_iter(files.iter().flat_map(|file| &file.records));
        let current = newest(&all);
        let records = once_each(&current);
        let torn_lines = files.iter().map(|file| file.torn_lines).sum();
        let why_outdated = " from before a task, a limit or the build changed";
        let notes = [
            left_out(torn_lines, "half-written line"),
            left_out(all.len() - current.len(), "result").map(|note| note + why_outdated),
            left_out(current.len() - records.len(), "duplicate result"),
            mixed_conditions(&records),
        ];
        let notes = notes.into_iter().flatten().collect();
        let missing = outlines.iter().flat_map(|outline| missing(outline, &records)).collect();
        let setups = outlines.iter().flat_map(|outline| outline.setups.clone()).collect();
        Self { records, setups, notes, missing, outlines }
    }

    /// Adds to a result file what it does not have yet.
    pub fn save(&self, journal: &mut Journal) -> Result<(), Diagnostic> {
        let identity = |it: &Record| (it.task.clone(), it.setup.clone(), it.repeat, it.finished);
        let present: HashSet<_> = journal.earlier.records.iter().map(identity).collect();
        self.outlines.iter().try_for_each(|outline| journal.add_outline(outline))?;
        journal.add_records(self.records.iter().filter(|it| !present.contains(&identity(it))))
    }
}

/// For each task and setup, the runs under the conditions of its newest run.
fn newest<'a>(records: &[&'a Record]) -> Vec<&'a Record> {
    let mut by_age = records.to_vec();
    by_age.sort_by_key(|record| record.finished);
    let digests = |record: &'a Record| (&record.task_digest, &record.setup_digest);
    let latest: BTreeMap<_, _> =
        by_age.iter().map(|record| ((&record.task, &record.setup), digests(record))).collect();
    let is_current =
        |record: &&'a Record| latest[&(&record.task, &record.setup)] == digests(record);
    records.iter().copied().filter(is_current).collect()
}

/// Of the same run made twice the worse outcome is kept, so that no merge hides a wrong answer.
fn once_each(records: &[&Record]) -> Vec<Record> {
    let mut runs = IndexMap::new();
    for &record in records {
        let kept = runs.entry((&record.task, &record.setup, record.repeat)).or_insert(record);
        if (record.outcome, record.finished) > (kept.outcome, kept.finished) {
            *kept = record;
        }
    }
    runs.into_values().cloned().collect()
}

fn left_out(count: usize, noun: &str) -> Option<String> {
    (count > 0).then(|| format!("left out {}", counted(count, noun)))
}

fn mixed_conditions(records: &[Record]) -> Option<String> {
    let distinct: BTreeSet<_> = records.iter().map(|record| record.conditions.describe()).collect();
    let listed = Vec::from_iter(distinct);
    (listed.len() > 1).then(|| format!("the runs differ in conditions: {}", listed.join("; ")))
}

fn missing(outline: &Outline, records: &[Record]) -> Vec<String> {
    let present: BTreeSet<_> = records.iter().map(|it| (&it.task, &it.setup, it.repeat)).collect();
    let mut lacking: BTreeMap<usize, Vec<&str>> = BTreeMap::new();
    for (position, task) in outline.tasks.iter().enumerate() {
        let is_done = |setup| (1..=outline.repeats).all(|it| present.contains(&(task, setup, it)));
        if !outline.setups.iter().all(is_done) {
            lacking.entry(Shard::of_task(position, outline.shards).number).or_default().push(task);
        }
    }
    let describe = |(shard, tasks): (usize, Vec<&str>)| {
        let whose = match outline.shards.get() {
            1 => "the benchmark".to_owned(),
            count => format!("shard {shard}/{count}"),
        };
        let listed = tasks[..tasks.len().min(LISTED_TASKS)].join(", ");
        let more = if tasks.len() > LISTED_TASKS { ", …" } else { "" };
        format!("{whose} lacks results for {}: {listed}{more}", counted(tasks.len(), "task"))
    };
    lacking.into_iter().map(describe).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::record::Outcome;

    fn outcomes(records: [Record; 2]) -> Vec<Outcome> {
        let files = records.map(|record| Results { records: vec![record], ..Results::default() });
        Merged::new(&files).records.iter().map(|record| record.outcome).collect()
    }

    #[test]
    fn a_duplicate_does_not_hide_a_wrong_answer() {
        let wrong = Record::example("a", Outcome::Wrong, 1.0);
        let later = Record { finished: 1, ..Record::example("a", Outcome::Solved, 1.0) };
        assert_eq!(outcomes([wrong.clone(), later.clone()]), [Outcome::Wrong]);
        assert_eq!(outcomes([later, wrong]), [Outcome::Wrong]);
    }

    #[test]
    fn the_newest_version_of_a_task_counts_in_whichever_file_it_is() {
        let old = Record::example("a", Outcome::Wrong, 1.0);
        let task_digest = "mended".to_owned();
        let new = Record { finished: 1, task_digest, ..Record::example("a", Outcome::Solved, 1.0) };
        assert_eq!(outcomes([old.clone(), new.clone()]), [Outcome::Solved]);
        assert_eq!(outcomes([new, old]), [Outcome::Solved]);
    }
}
