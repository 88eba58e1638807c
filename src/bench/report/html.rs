//! The report as one web page that needs no other file and no network.

use std::fmt::{self, Write};

use super::{cactus, credit, duration, remark};
use crate::base::render::harmless;
use crate::bench::compare::Comparison;
use crate::bench::counted;
use crate::bench::record::Outcome;
use crate::bench::summary::{Cell, Row, Summary, median};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

/// How many `.series-N` the style sheet has.
const SERIES_COLOURS: usize = 8;

/// Text that displays as itself, in an element or in a quoted attribute.
pub(super) struct Text<'a>(pub &'a str);

impl fmt::Display for Text<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        harmless(self.0).chars().try_for_each(|letter| match letter {
            '&' | '<' | '>' | '"' | '\'' => write!(out, "&#{};", u32::from(letter)),
            _ => out.write_char(letter),
        })
    }
}

pub(super) fn series_class(setup: usize) -> String {
    format!("series-{}", setup % SERIES_COLOURS)
}

/// `caveats` say what the results lack.
pub(crate) fn render(
    summary: &Summary,
    comparison: Option<&Comparison>,
    caveats: &[String],
) -> String {
    let conditions = Vec::from_iter(summary.conditions().iter().map(|it| it.describe()));
    let caveats = caveats.iter().map(|it| format!("<p class=\"caveat\">{}</p>\n", Text(it)));
    let cards = (0..summary.setups.len()).map(|setup| card(summary, setup));
    format!(
        include_str!("page.html"),
        style = STYLE,
        script = SCRIPT,
        tasks = counted(summary.rows.len(), "task"),
        conditions = Text(&conditions.join("; ")),
        caveats = String::from_iter(caveats),
        cards = String::from_iter(cards),
        changes = comparison.map(changes).unwrap_or_default(),
        legend = (0..summary.setups.len()).map(|setup| key(summary, setup)).collect::<String>(),
        plot = cactus::render(summary),
        headings = headings(summary),
        rows = summary.rows.iter().map(row).collect::<String>(),
    )
}

/// A setup's name, with the colour of its curve.
fn key(summary: &Summary, setup: usize) -> String {
    format!("<span class=\"key {}\">{}</span>", series_class(setup), Text(summary.setups[setup]))
}

fn card(summary: &Summary, setup: usize) -> String {
    let (mut bar, mut counts) = (String::new(), Vec::new());
    for outcome in Outcome::ALL {
        let (name, count) = (outcome.name(), summary.count(setup, outcome));
        bar += &format!("<span class=\"{name}\" style=\"flex:{count}\"></span>");
        if outcome != Outcome::Solved {
            let class = if count > 0 { name } else { "none" };
            counts.push(format!("<span class=\"{class}\">{count} {name}</span>"));
        }
    }
    let times = summary.solved_times(setup);
    let describe = |it| format!("median {}, in all {}", duration(it), duration(times.iter().sum()));
    format!(
        "<article><h3>{}</h3><p class=\"score\"><b>{}</b> of {} solved</p>{}\
         <div class=\"bar\">{bar}</div><p>{}</p><p>{}</p></article>\n",
        key(summary, setup),
        times.len(),
        summary.column(setup).count(),
        credit(summary, setup).map(|it| format!("<p>{}</p>", Text(&it))).unwrap_or_default(),
        counts.join(" · "),
        median(&times).map(describe).unwrap_or_default(),
    )
}

fn changes(comparison: &Comparison) -> String {
    let mut items = String::new();
    for (change, label, colour) in comparison.changes() {
        items += &format!(
            "<li><span class=\"badge {}\">{label}</span> <code>{}</code> ({}): {}</li>\n",
            colour.name(),
            Text(&change.task),
            Text(&change.setup),
            Text(&change.description),
        );
    }
    for note in &comparison.notes {
        items += &format!("<li class=\"note\">{}</li>\n", Text(note));
    }
    format!(
        "<section><h2>Since the earlier results</h2><p class=\"note\">{}</p>\n<ul>{items}</ul></section>",
        comparison.headline(),
    )
}

fn headings(summary: &Summary) -> String {
    let names = ["task", "kind"].iter().chain(&summary.setups);
    let heading = |(column, name): (usize, &&str)| {
        let order = if column == 0 { " aria-sort=\"ascending\"" } else { "" };
        format!("<th scope=\"col\"{order}><button>{}</button></th>", Text(name))
    };
    names.enumerate().map(heading).collect()
}

fn row(row: &Row) -> String {
    let cells: String = row.cells.iter().map(|it| cell(it.as_ref())).collect();
    let (task, kind) = (Text(row.task), Text(row.kind.unwrap_or_default()));
    format!("<tr><td><code>{task}</code></td><td class=\"note\">{kind}</td>{cells}</tr>\n")
}

/// The script sorts by `data-rank`, and then by `data-seconds`.
fn cell(cell: Option<&Cell>) -> String {
    let Some(cell) = cell else {
        let rank = Outcome::ALL.len();
        return format!("<td class=\"note\" data-rank=\"{rank}\" data-seconds=\"0\">not run</td>");
    };
    let (run, seconds, (least, most)) = (cell.worst(), cell.seconds(), cell.spread());
    format!(
        "<td data-rank=\"{rank}\" data-seconds=\"{seconds}\"><span class=\"badge {outcome}\">{outcome}</span> \
         <span class=\"time\" title=\"{runs}, {least:.3} to {most:.3} s, {memory} MiB\">{time}</span> \
         <span class=\"remark\" title=\"{remark}\">{remark}</span></td>",
        rank = run.outcome as usize,
        outcome = run.outcome.name(),
        runs = counted(cell.runs().len(), "run"),
        memory = run.peak_bytes >> 20,
        time = duration(seconds),
        remark = Text(&remark(run)),
    )
}
