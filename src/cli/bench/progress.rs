//! Prints each row of a benchmark once it is known, above a bar that only a terminal gets.

use std::collections::BTreeMap;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::base::render::harmless;
use crate::bench::counted;
use crate::bench::plan::Plan;
use crate::bench::record::Record;
use crate::bench::report::text::Layout;
use crate::bench::run::Observer;
use crate::bench::summary::Summary;
use crate::cli::terminal::{self, Terminal};
use crate::pipeline::supervisor::Watcher;

pub(super) struct Progress<'a> {
    setups: &'a [String],
    layout: Layout,
    terminal: Terminal,
    bar: ProgressBar,
    /// How many runs of each task are under way.
    running: BTreeMap<String, usize>,
}

impl<'a> Progress<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let (setups, terminal) = (&plan.outline.setups, Terminal::new());
        let layout = Layout::new(plan.task_names(), setups);
        let style = ProgressStyle::with_template("{bar:24} {pos}/{len}  {elapsed}  {wide_msg}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(plan.runs() as u64).with_style(style);
        bar.enable_steady_tick(Duration::from_millis(250));
        Self { setups, layout, terminal, bar, running: BTreeMap::new() }
    }

    /// If this fails, the runs go on for the sake of the files, and printing the totals says so.
    fn print(&self, text: &str) {
        _ = self.bar.suspend(|| terminal::print_styled(text));
    }

    fn show_running(&mut self) {
        self.running.retain(|_, runs| *runs > 0);
        self.bar.set_message(Vec::from_iter(self.running.keys().map(|it| harmless(it))).join(", "));
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

impl Observer for Progress<'_> {
    fn resumed(&mut self, runs: usize) {
        self.bar.set_position(runs as u64);
        if runs > 0 {
            let note = format!("note: {} taken from the result file", counted(runs, "run"));
            self.bar.suspend(|| terminal::tell(&note));
        }
        self.print(&self.layout.header());
    }

    fn started(&mut self, task: &str) {
        *self.running.entry(task.to_owned()).or_default() += 1;
        self.show_running();
    }

    fn finished(&mut self, record: &Record) {
        self.running.entry(record.task.clone()).and_modify(|runs| *runs -= 1);
        self.show_running();
        self.bar.inc(1);
    }

    fn completed(&mut self, records: &[Record]) {
        for row in &Summary::new(records, self.setups).rows {
            self.print(&self.layout.row(row));
        }
    }

    fn is_interrupted(&self) -> bool {
        self.terminal.is_interrupted()
    }
}
