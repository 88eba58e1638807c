//! The report for spreadsheets and data frames: a row for each run.

use csv::{QuoteStyle, WriterBuilder};

use crate::base::render::harmless;
use crate::bench::record::Record;
use crate::bench::summary::{Cell, Summary};

type Column = (&'static str, fn(&Record) -> Option<String>);

const COLUMNS: [Column; 23] = [
    ("task", |run| Some(run.task.clone())),
    ("kind", |run| run.kind.clone()),
    ("setup", |run| Some(run.setup.clone())),
    ("repeat", |run| Some(run.repeat.to_string())),
    ("outcome", |run| Some(run.outcome.name().to_owned())),
    ("reason", |run| run.reason.clone()),
    ("seconds", |run| Some(run.seconds.to_string())),
    ("cpu_seconds", |run| Some(run.cpu_seconds.to_string())),
    ("peak_bytes", |run| Some(run.peak_bytes.to_string())),
    ("expected", |run| run.expected.clone()),
    ("query", |run| run.answer.query.clone()),
    ("lower", |run| run.answer.lower.clone()),
    ("upper", |run| run.answer.upper.clone()),
    ("verdict", |run| run.answer.verdict.clone()),
    ("engine", |run| run.answer.engine.clone()),
    ("timeout", |run| Some(run.conditions.timeout.to_string())),
    ("memory", |run| Some(run.conditions.memory.to_string())),
    ("precision", |run| Some(run.conditions.precision.clone())),
    ("version", |run| Some(run.conditions.version.clone())),
    ("solver", |run| run.solver.clone()),
    ("lower_decided_by", |run| run.answer.decided_by.clone()?.lower),
    ("upper_decided_by", |run| run.answer.decided_by.clone()?.upper),
    ("decided_by_solver", |run| Some(u8::from(run.is_decided_by_solver()?).to_string())),
];

pub(crate) fn render(summary: &Summary) -> String {
    let header = COLUMNS.map(|(name, _)| name.to_owned());
    let row = |run: &&Record| COLUMNS.map(|(_, field)| inert(&field(run).unwrap_or_default()));
    let mut writer =
        WriterBuilder::new().quote_style(QuoteStyle::NonNumeric).from_writer(Vec::new());
    for fields in [header].into_iter().chain(summary.cells().flat_map(Cell::runs).map(row)) {
        writer.write_record(fields).expect("rows of one length can be written to memory");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

/// Puts an apostrophe wherever a spreadsheet could start a formula, which quotes do not prevent.
/// That is also after a semicolon, since in many countries a spreadsheet splits the line there.
fn inert(text: &str) -> String {
    let defuse = |part: &str| {
        let start = part.trim_start_matches(|letter: char| letter.is_whitespace() || letter == '"');
        let is_formula = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        if is_formula { format!("'{part}") } else { part.to_owned() }
    };
    harmless(text).split_inclusive(';').map(defuse).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_text_starts_a_formula() {
        for (text, written) in [
            ("=1+1", "'=1+1"),
            (" @SUM(A1)", "' @SUM(A1)"),
            ("-a;+b", "'-a;'+b"),
            ("\t=1", "\\t=1"),
            ("a\n=1", "a\\n=1"),
            ("max-reward/a=b", "max-reward/a=b"),
        ] {
            assert_eq!(inert(text), written);
        }
    }
}
