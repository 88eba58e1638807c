//! The report for a terminal. It is in colour, which the command line strips where it has to.

use anstyle::{AnsiColor, Style};

use super::{credit, duration, remark};
use crate::base::render::harmless;
use crate::bench::compare::Comparison;
use crate::bench::record::Outcome;
use crate::bench::summary::{Cell, Row, Summary, median};

const BOLD: Style = Style::new().bold();
const OUTCOME_WIDTH: usize = "unknown".len();
const TIME_WIDTH: usize = "1000.000 s".len();

/// The columns of the table. They are fixed beforehand, so that a row can be printed once it is known.
pub(crate) struct Layout {
    task_width: usize,
    setups: Vec<String>,
}

impl Layout {
    pub fn new<'a>(tasks: impl Iterator<Item = &'a str>, setups: &[impl AsRef<str>]) -> Self {
        let setups = setups.iter().map(|setup| harmless(setup.as_ref())).collect();
        Self { task_width: widest(tasks.chain(["task"])), setups }
    }

    pub fn header(&self) -> String {
        let mut line = format!("{:1$}", "task", self.task_width);
        for setup in &self.setups {
            line += &format!("   {setup:0$}", cell_width(setup));
        }
        if self.setups.len() == 1 {
            line += "  answer";
        }
        format!("{BOLD}{}{BOLD:#}\n", line.trim_end())
    }

    pub fn row(&self, row: &Row) -> String {
        let mut line = format!("{:1$}", harmless(row.task), self.task_width);
        for (cell, setup) in row.cells.iter().zip(&self.setups) {
            let width = cell_width(setup) - OUTCOME_WIDTH;
            line += &match cell {
                Some(cell) => {
                    let outcome = format!("{:OUTCOME_WIDTH$}", cell.outcome().name());
                    format!(
                        "   {}{:>width$}",
                        paint(cell.outcome(), &outcome),
                        duration(cell.seconds())
                    )
                }
                None => format!("   {:1$}", "-", cell_width(setup)),
            };
        }
        if let [Some(cell)] = row.cells.as_slice() {
            line += &format!("  {}", harmless(&remark(cell.worst())));
        }
        format!("{}\n", line.trim_end())
    }
}

/// The whole table at once.
pub(crate) fn table(summary: &Summary) -> String {
    let layout = Layout::new(summary.rows.iter().map(|row| row.task), &summary.setups);
    layout.header() + &summary.rows.iter().map(|row| layout.row(row)).collect::<String>()
}

fn widest<'a>(texts: impl Iterator<Item = &'a str>) -> usize {
    texts.map(|text| harmless(text).chars().count()).max().unwrap_or_default()
}

fn cell_width(setup: &str) -> usize {
    setup.chars().count().max(OUTCOME_WIDTH + TIME_WIDTH)
}

fn paint(outcome: Outcome, text: &str) -> String {
    let style = match outcome {
        Outcome::Solved => AnsiColor::Green.on_default(),
        Outcome::Unknown => AnsiColor::Yellow.on_default(),
        Outcome::Error => AnsiColor::Magenta.on_default().bold(),
        Outcome::Wrong => AnsiColor::Red.on_default().bold(),
    };
    format!("{style}{text}{style:#}")
}

/// What follows the rows: the wrong answers and errors once more, and a line for each setup.
pub(crate) fn totals(summary: &Summary) -> String {
    let faults = summary.cells().map(Cell::worst).filter(|run| run.outcome >= Outcome::Error);
    let faults: String = faults
        .map(|run| item(run.outcome, run.outcome.name(), (&run.task, &run.setup), &remark(run)))
        .collect();
    let mut text = if faults.is_empty() { "\n".to_owned() } else { format!("\n{faults}\n") };
    let width = widest(summary.setups.iter().copied()) + 1;
    for (setup, name) in summary.setups.iter().enumerate() {
        let counts = Outcome::ALL.map(|outcome| match summary.count(setup, outcome) {
            0 => format!("0 {}", outcome.name()),
            count => paint(outcome, &format!("{count} {}", outcome.name())),
        });
        text += &format!("{BOLD}{:width$}{BOLD:#} {}", harmless(name) + ":", counts.join(", "));
        text.extend(credit(summary, setup).map(|credit| format!("; {}", harmless(&credit))));
        let times = summary.solved_times(setup);
        if let Some(median) = median(&times) {
            let total = duration(times.iter().sum());
            text += &format!("; solved in {total}, median {}", duration(median));
        }
        text.push('\n');
    }
    text
}

pub(crate) fn comparison(comparison: &Comparison) -> String {
    let mut text = "\n".to_owned();
    for (change, label, colour) in comparison.changes() {
        text += &item(colour, label, (&change.task, &change.setup), &change.description);
    }
    text.extend(comparison.notes.iter().map(|note| format!("note: {}\n", harmless(note))));
    text + &format!("{BOLD}compared:{BOLD:#} {}\n", comparison.headline())
}

fn item(colour: Outcome, label: &str, (task, setup): (&str, &str), detail: &str) -> String {
    format!("{}: {}\n", paint(colour, label), harmless(&format!("{task} ({setup}): {detail}")))
}
