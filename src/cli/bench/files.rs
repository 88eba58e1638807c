//! The files that `bench` compares with, adds its results to, and reports in.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use crate::base::diagnostic::Diagnostic;
use crate::base::file::{self, STANDARD_STREAM};
use crate::bench::compare::Comparison;
use crate::bench::journal::{self, Journal};
use crate::bench::merge::Merged;
use crate::bench::report::{csv, html};
use crate::bench::summary::Summary;

#[derive(Args)]
#[command(next_help_heading = "Results")]
pub(super) struct Files {
    /// Add each result to this JSON Lines file, and skip the runs that it has already
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub results: Option<PathBuf>,
    /// Name the regressions since the results in this file
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    compare: Option<PathBuf>,
    /// Write a row for each run
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    csv: Option<PathBuf>,
    /// Write a web page with a sortable table and a cactus plot
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    html: Option<PathBuf>,
}

impl Files {
    /// A slip in a path is better found before hours of work than after them.
    pub fn check_destinations(&self) -> Result<(), Diagnostic> {
        let mut taken = Vec::new();
        for (path, is_report) in [(&self.results, false), (&self.csv, true), (&self.html, true)] {
            let Some(path) = path else { continue };
            let folder = Path::new(".").join(path.parent().unwrap_or(path)).canonicalize();
            let place = folder.map(|folder| folder.join(path.file_name().unwrap_or_default())).ok();
            let fault = match &place {
                _ if path == STANDARD_STREAM => "the table goes to standard output",
                _ if path.is_dir() => "it is a folder",
                _ if is_report && journal::holds_results(path) => "it holds results",
                None => "its folder does not exist",
                Some(_) if taken.contains(&place) => "two flags name it",
                Some(_) => {
                    taken.push(place);
                    continue;
                }
            };
            return Err(Diagnostic::new(format!("cannot write `{}`: {fault}", path.display())));
        }
        Ok(())
    }

    /// The results to compare with.
    pub fn earlier(&self) -> Result<Option<Merged>, Diagnostic> {
        let Some(path) = &self.compare else { return Ok(None) };
        let earlier = Merged::new([&journal::read(path)?]);
        if earlier.records.is_empty() {
            let message = format!("`{}` has no results to compare with", path.display());
            return Err(Diagnostic::new(message));
        }
        Ok(Some(earlier))
    }

    pub fn journal(&self) -> Result<Option<Journal>, Diagnostic> {
        self.results.as_deref().map(Journal::open).transpose()
    }

    pub fn write_reports(
        &self,
        summary: &Summary,
        comparison: Option<&Comparison>,
        missing: &[String],
    ) -> Result<(), Diagnostic> {
        if let Some(path) = &self.csv {
            file::replace(path, &csv::render(summary))?;
        }
        if let Some(path) = &self.html {
            file::replace(path, &html::render(summary, comparison, missing))?;
        }
        Ok(())
    }
}
