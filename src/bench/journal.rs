//! Result files: JSON Lines that are only ever added to.
//!
//! Invariant: no whole line is ever removed, and a file with a line that is not ours is not touched.

use std::fs::{File, TryLockError};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::record::{Outline, Record};
use crate::base::diagnostic::Diagnostic;
use crate::base::file::{unreadable, unwritable};
use crate::base::limits::FILE_BYTES;

/// The first key of each line. Its value is the version of the format.
const FORMAT_KEY: &str = "tracebound_bench";
const FORMAT_VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "lowercase")]
enum Line {
    Plan(Outline),
    Result(Box<Record>),
    /// A kind of line that a later version has added.
    #[serde(other)]
    Other,
}

/// What a result file holds.
#[derive(Debug, Default)]
pub(crate) struct Results {
    /// The last one in the file.
    pub outline: Option<Outline>,
    pub records: Vec<Record>,
    /// How many lines were left half written.
    pub torn_lines: usize,
}

/// How a file ends.
enum Tail {
    Whole,
    NoNewline,
    /// With a half-written line from this byte on.
    Torn(u64),
}

pub(crate) fn read(path: &Path) -> Result<Results, Diagnostic> {
    let file = File::open(path).map_err(|error| unreadable(path, &error))?;
    Ok(parse(&file, path)?.0)
}

/// Whether there are results at this path, which a report must not replace.
pub(crate) fn holds_results(path: &Path) -> bool {
    path.is_file() && read(path).is_ok_and(|results| !results.records.is_empty())
}

fn parse(input: impl Read, path: &Path) -> Result<(Results, Tail), Diagnostic> {
    let mut input = BufReader::new(input);
    let (mut results, mut tail, mut offset) = (Results::default(), Tail::Whole, 0);
    for number in 1.. {
        let mut bytes = Vec::new();
        let line = input.by_ref().take(FILE_BYTES as u64).read_until(b'\n', &mut bytes);
        if line.map_err(|error| unreadable(path, &error))? == 0 {
            break;
        }
        let line = parse_line(&bytes, number > 1).map_err(|fault| {
            let message = format!("cannot use `{}` for results", path.display());
            Diagnostic::new(format!("{message}: line {number} {fault}"))
        })?;
        tail = match line {
            _ if bytes.ends_with(b"\n") => Tail::Whole,
            Some(_) => Tail::NoNewline,
            None => Tail::Torn(offset),
        };
        match line {
            Some(Line::Plan(outline)) => results.outline = Some(outline),
            Some(Line::Result(record)) => results.records.push(*record),
            Some(Line::Other) => {}
            None => results.torn_lines += 1,
        }
        offset += bytes.len() as u64;
    }
    Ok((results, tail))
}

/// `None` for a line of ours that was left half written.
fn parse_line(bytes: &[u8], follows_ours: bool) -> Result<Option<Line>, String> {
    let foreign = || "was not written by `tracebound bench`".to_owned();
    let text = String::from_utf8_lossy(bytes);
    let text = text.trim_start_matches('\u{feff}').trim();
    if text.is_empty() {
        return Ok(Some(Line::Other));
    }
    let Ok(value) = serde_json::from_str::<Value>(text) else {
        // After a power cut, a file may end in zeros.
        let text = text.trim_end_matches('\0');
        let opening = format!("{{\"{FORMAT_KEY}\"");
        let is_torn = text.starts_with(&opening) || follows_ours && opening.starts_with(text);
        return if is_torn { Ok(None) } else { Err(foreign()) };
    };
    match value.get(FORMAT_KEY).and_then(Value::as_u64).ok_or_else(foreign)? {
        FORMAT_VERSION => {
            Line::deserialize(value).map(Some).map_err(|it| format!("is damaged: {it}"))
        }
        other => Err(format!("has version {other} of the format, which needs a newer tracebound")),
    }
}

/// A result file that is open for adding to, by this process alone.
pub(crate) struct Journal {
    file: File,
    path: PathBuf,
    pub earlier: Results,
}

impl Journal {
    pub fn open(path: &Path) -> Result<Self, Diagnostic> {
        let refuse =
            |why| Diagnostic::new(format!("cannot use `{}` for results: {why}", path.display()));
        if path.exists() && !path.is_file() {
            return Err(refuse("it is not a regular file"));
        }
        let opened = File::options().read(true).append(true).create(true).open(path);
        let mut file = opened.map_err(|error| unwritable(path, &error))?;
        // Some network file systems have no locks, and there we go on without one.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            let help = "give each shard a file of its own, and join them with `--merge`";
            return Err(refuse("another benchmark is writing to it").help(help));
        }
        let (earlier, tail) = parse(&file, path)?;
        let mended = match tail {
            Tail::Whole => Ok(()),
            Tail::NoNewline => file.write_all(b"\n"),
            Tail::Torn(start) => file.set_len(start),
        };
        mended.map_err(|error| unwritable(path, &error))?;
        Ok(Self { file, path: path.to_owned(), earlier })
    }

    pub(super) fn add_outline(&mut self, outline: &Outline) -> Result<(), Diagnostic> {
        let is_new = self.earlier.outline.as_ref() != Some(outline);
        self.add(is_new.then(|| Line::Plan(outline.clone())))
    }

    pub(super) fn add_records<'a>(
        &mut self,
        records: impl IntoIterator<Item = &'a Record>,
    ) -> Result<(), Diagnostic> {
        self.add(records.into_iter().map(|record| Line::Result(Box::new(record.clone()))))
    }

    /// The lines are on the disk when this returns.
    fn add(&mut self, lines: impl IntoIterator<Item = Line>) -> Result<(), Diagnostic> {
        let text: String = lines.into_iter().map(|line| write_line(&line)).collect();
        let written = self.file.write_all(text.as_bytes()).and_then(|()| self.file.sync_data());
        written.map_err(|error| unwritable(&self.path, &error))
    }
}

fn write_line(line: &Line) -> String {
    #[derive(Serialize)]
    struct Versioned<'a> {
        tracebound_bench: u64,
        #[serde(flatten)]
        line: &'a Line,
    }
    let versioned = Versioned { tracebound_bench: FORMAT_VERSION, line };
    serde_json::to_string(&versioned).expect("strings and numbers can always be written") + "\n"
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::record::Outcome;

    fn line(task: &str) -> String {
        write_line(&Line::Result(Box::new(Record::example(task, Outcome::Solved, 0.25))))
    }

    fn tasks(text: &[u8]) -> Result<Vec<String>, String> {
        let (results, _) = parse(text, Path::new("r")).map_err(|error| error.message)?;
        Ok(results.records.into_iter().map(|record| record.task).collect())
    }

    #[test]
    fn a_file_cut_at_any_byte_keeps_its_whole_lines() {
        let (first, second) = (line("a"), line("café"));
        let both = [first.as_bytes(), second.as_bytes()].concat();
        for end in first.len() - 1..both.len() - 1 {
            assert_eq!(tasks(&both[..end]).unwrap(), ["a"], "cut at {end}");
            assert_eq!(tasks(&[&both[..end + 1], b"\0\0"].concat()).unwrap(), ["a"]);
        }
    }

    #[test]
    fn later_keys_and_kinds_of_line_are_passed_over() {
        let extended = line("a").replace("\"task\"", "\"host\":{\"cores\":2},\"task\"");
        let text = format!("\u{feff}{extended}\r\n{{\"{FORMAT_KEY}\":1,\"type\":\"note\"}}\n");
        assert_eq!(tasks(text.as_bytes()).unwrap(), ["a"]);
    }

    #[test]
    fn other_files_and_later_versions_are_refused() {
        for foreign in ["notes", "{", "{\n\"a\": 1}", "{\"task\":\"a\"}\n", "\0\0", "[1]"] {
            assert!(tasks(foreign.as_bytes()).unwrap_err().contains("not written by"), "{foreign}");
        }
        let later = line("a").replace("bench\":1", "bench\":2");
        assert!(tasks(later.as_bytes()).unwrap_err().contains("newer tracebound"));
    }
}
