//! Tests of the parser and the type checker, through `check`.

mod fuzz;
mod inference;
mod messages;
mod ordinary;

use super::tree::Program;
use super::{EntryRequest, FixedInput, check};
use crate::base::budget::ample_budget;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::render::{Severity, plain, render};
use crate::base::source::{Sources, Span};
use crate::base::thread::on_deep_stack;

pub(crate) struct Compiled {
    pub sources: Sources,
    pub result: Result<Program, Failure>,
    pub warnings: Vec<Diagnostic>,
}

impl Compiled {
    /// The warnings and the error, as a user sees them.
    pub fn messages(&self) -> String {
        let warnings = self.warnings.iter().map(|warning| (warning, Severity::Warning));
        let errors = match &self.result {
            Ok(_) => &[][..],
            Err(Failure::Invalid(errors)) => errors,
            Err(Failure::Exhausted(reason)) => panic!("the budget ended: {reason:?}"),
        };
        let shown = |(message, severity)| plain(&render(message, severity, &self.sources)) + "\n";
        warnings.chain(errors.iter().map(|error| (error, Severity::Error))).map(shown).collect()
    }
}

pub(crate) fn compile_with(text: &str, entry: Option<&str>, inputs: &[(&str, &str)]) -> Compiled {
    let (mut sources, mut warnings) = (Sources::default(), Vec::new());
    let program = sources.add("program.ml", text);
    let mut flag = |name: &str, text: &str| Span::new(sources.add(name, text), 0..text.len());
    let name = entry.map(|name| (name.to_owned(), flag("--entry", name)));
    let inputs = inputs.iter().map(|(name, value)| FixedInput {
        name: (*name).to_owned(),
        name_span: flag("--input", name),
        value: flag("--input", value).source,
    });
    let request = EntryRequest { name, inputs: inputs.collect() };
    let result = check(
        &mut sources,
        &super::Project::single(program),
        &request,
        &mut warnings,
        &ample_budget(),
    );
    Compiled { sources, result, warnings }
}

pub(crate) fn compile(text: &str) -> Compiled {
    compile_with(text, None, &[])
}

/// The text of every program among the benchmarks.
pub(crate) fn benchmark_programs() -> Vec<String> {
    let files = walkdir::WalkDir::new(concat!(env!("CARGO_MANIFEST_DIR"), "/benchmarks"));
    // Deeper folders have the files of projects, which do not stand alone.
    let files = files.max_depth(2);
    let paths = files.sort_by_file_name().into_iter().map(|file| file.unwrap().into_path());
    let programs = paths.filter(|path| path.extension().is_some_and(|ending| ending == "ml"));
    programs.map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

#[test]
fn the_benchmarks_check_without_warnings() {
    let programs = benchmark_programs();
    assert!(programs.len() > 90);
    for text in programs {
        let compiled = on_deep_stack(|| compile(&text));
        assert_eq!(compiled.result.err(), None, "{text}");
        // A task may name another entry than `main`.
        let unexpected = compiled.warnings.iter().find(|it| !it.message.contains("no `main`"));
        assert_eq!(unexpected, None, "{text}");
    }
}
