//! Carries out a plan: runs what has no result yet, some runs at a time, and records each as it ends.

use std::collections::HashMap;
use std::process::Command;
use std::sync::{Mutex, mpsc};
use std::thread;
use std::time::{Duration, SystemTime};

use super::journal::Journal;
use super::judge::{Judgement, describe, judge};
use super::plan::{Plan, executable};
use super::record::Record;
use crate::answer::seconds;
use crate::base::budget::{Budget, Exhausted};
use crate::base::diagnostic::Diagnostic;
use crate::base::file;
use crate::base::thread::spawn_deep;
use crate::solver::process;

/// `check` keeps its own limits and then prints its bounds. We step in only this far past them.
const SPARE_TIME: Duration = Duration::from_secs(10);
const SPARE_MEMORY: usize = 64 << 20;

const TICK: Duration = Duration::from_millis(50);

/// Whoever follows the runs. Its methods run on the calling thread.
pub(crate) trait Observer {
    /// Comes first, with the number of runs that the result file has already.
    fn resumed(&mut self, runs: usize);

    fn started(&mut self, task: &str);

    fn finished(&mut self, record: &Record);

    /// All that there will be for a task. Tasks are complete in the order of the plan.
    fn completed(&mut self, records: &[Record]);

    fn is_interrupted(&self) -> bool;
}

#[derive(Clone, Copy)]
struct Job {
    benchmark: usize,
    setup: usize,
    repeat: usize,
}

enum Event {
    Started(Job),
    /// With no record if it was interrupted.
    Ended(Job, Result<Option<Box<Record>>, String>),
}

/// The records of the plan's runs: fewer than it has runs if it was interrupted.
pub(crate) fn carry_out(
    plan: &Plan,
    jobs: usize,
    mut journal: Option<Journal>,
    observer: &mut dyn Observer,
) -> Result<Vec<Record>, Diagnostic> {
    let (pending, records) = resume(plan, journal.as_ref().map_or(&[], |it| &it.earlier.records));
    if let Some(journal) = &mut journal {
        journal.add_outline(&plan.outline)?;
    }
    observer.resumed(plan.runs() - pending.len());
    let memory = plan.options.memory.saturating_add(SPARE_MEMORY);
    let budget = Budget::new(Duration::MAX, memory);
    let mut collector = Collector { plan, journal, observer, records, completed: 0 };
    let (sender, events) = mpsc::channel();
    let workers = jobs.min(pending.len());
    let queue = Mutex::new(pending.into_iter());
    thread::scope(|scope| {
        let (queue, budget) = (&queue, &budget);
        let hired = std::iter::repeat_n(sender, workers).try_for_each(|sender| {
            spawn_deep(scope, move || work(plan, queue, &sender, budget)).map(drop)
        });
        let ended = hired
            .map_err(|error| cannot_run(file::describe(&error)))
            .and_then(|()| collector.collect(&events, budget));
        budget.stop(Exhausted::Cancelled);
        ended
    })?;
    collector.complete_while(|_| true);
    Ok(collector.records.concat())
}

/// The jobs that are left, and for each task the earlier records that still count.
fn resume(plan: &Plan, earlier: &[Record]) -> (Vec<Job>, Vec<Vec<Record>>) {
    let mut done = HashMap::new();
    for record in earlier {
        let key = (&record.task, &record.task_digest, &record.setup_digest, record.repeat);
        let kept = done.entry(key).or_insert(record);
        *kept = kept.worse(record);
    }
    let mut pending = Vec::new();
    let mut records = vec![Vec::new(); plan.benchmarks.len()];
    for (benchmark, task) in plan.benchmarks.iter().enumerate() {
        let digest = if done.is_empty() { String::new() } else { task.read().digest };
        // Setups take turns, so that a change in the machine's load falls on all of them.
        for repeat in 1..=plan.outline.repeats {
            for (setup, details) in plan.setups.iter().enumerate() {
                match done.get(&(&task.name, &digest, &details.digest, repeat)) {
                    Some(&record) => records[benchmark].push(record.clone()),
                    None => pending.push(Job { benchmark, setup, repeat }),
                }
            }
        }
    }
    (pending, records)
}

fn work(
    plan: &Plan,
    queue: &Mutex<impl Iterator<Item = Job>>,
    events: &mpsc::Sender<Event>,
    budget: &Budget,
) {
    let next = || queue.lock().ok()?.next().filter(|_| budget.check().is_ok());
    while let Some(job) = next() {
        _ = events.send(Event::Started(job));
        _ = events.send(Event::Ended(job, run(plan, job, budget)));
    }
}

fn run(plan: &Plan, job: Job, budget: &Budget) -> Result<Option<Box<Record>>, String> {
    let (benchmark, setup) = (&plan.benchmarks[job.benchmark], &plan.setups[job.setup]);
    // Read only now, because a task may be edited while a long benchmark is under way.
    let contents = benchmark.read();
    let mut command = Command::new(executable());
    command.args(["check", "--json"]).args(&setup.arguments).arg("--").arg(&benchmark.path);
    command.env("NO_COLOR", "1").env_remove("CLICOLOR_FORCE");
    let budget = budget.slice(plan.options.timeout.saturating_add(SPARE_TIME));
    let finished = process::run(command, None, &budget)?;
    let judged = judge(&finished, contents.expectation.as_ref(), &plan.options.precision);
    let Some(Judgement { outcome, reason, answer }) = judged else { return Ok(None) };
    Ok(Some(Box::new(Record {
        task: benchmark.name.clone(),
        kind: contents.kind,
        setup: setup.name.clone(),
        solver: setup.solver.clone(),
        repeat: job.repeat,
        outcome,
        reason,
        seconds: seconds(finished.wall_time),
        cpu_seconds: seconds(finished.cpu_time),
        peak_bytes: finished.peak_memory,
        expected: contents.expectation.as_ref().map(describe),
        answer,
        conditions: plan.conditions.clone(),
        task_digest: contents.digest,
        setup_digest: setup.digest.clone(),
        finished: SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64,
    })))
}

fn cannot_run(cause: String) -> Diagnostic {
    Diagnostic::new(format!("cannot start a run: {cause}"))
}

struct Collector<'a> {
    plan: &'a Plan,
    journal: Option<Journal>,
    observer: &'a mut dyn Observer,
    /// For each task.
    records: Vec<Vec<Record>>,
    /// How many tasks the observer knows to be complete.
    completed: usize,
}

impl Collector<'_> {
    /// Takes events until the last worker has left.
    fn collect(
        &mut self,
        events: &mpsc::Receiver<Event>,
        budget: &Budget,
    ) -> Result<(), Diagnostic> {
        let runs = self.plan.runs_of_each_task();
        loop {
            self.complete_while(|records| records.len() == runs);
            if self.observer.is_interrupted() {
                budget.stop(Exhausted::Interrupted);
            }
            match events.recv_timeout(TICK) {
                Ok(Event::Started(job)) => {
                    self.observer.started(&self.plan.benchmarks[job.benchmark].name);
                }
                Ok(Event::Ended(job, ended)) => {
                    if let Some(record) = ended.map_err(cannot_run)? {
                        self.keep(job, *record)?;
                    }
                }
                Err(mpsc::RecvTimeoutError::Timeout) => {}
                Err(mpsc::RecvTimeoutError::Disconnected) => return Ok(()),
            }
        }
    }

    fn keep(&mut self, job: Job, record: Record) -> Result<(), Diagnostic> {
        if let Some(journal) = &mut self.journal {
            journal.add_records([&record])?;
        }
        self.observer.finished(&record);
        self.records[job.benchmark].push(record);
        Ok(())
    }

    fn complete_while(&mut self, is_complete: impl Fn(&[Record]) -> bool) {
        while let Some(records) = self.records.get(self.completed).filter(|it| is_complete(it)) {
            self.observer.completed(records);
            self.completed += 1;
        }
    }
}
