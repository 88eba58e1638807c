//! Runs one solver, with one set of options, on a system of Horn clauses.

use std::io::{self, Write};
use std::path::Path;

use tempfile::TempPath;

use super::descriptor::Dialect;
use super::process::{self, End};
use super::reply::{self, Reply};
use super::theory::Theory;
use super::{Solver, SolverError};
use crate::base::budget::Budget;
use crate::base::incidents::Health;
use crate::horn::clause::System;

/// A solver with one of its option sets.
#[derive(Clone, Debug)]
pub(crate) struct Contender {
    pub name: String,
    solver: Solver,
    arguments: Vec<String>,
}

impl Solver {
    /// Whether it has the theories that the system needs; if not, which one it lacks.
    pub fn takes(&self, system: &System) -> Result<(), String> {
        match Theory::needed_by(system).into_iter().find(|&theory| !self.has(theory)) {
            Some(theory) => {
                Err(format!("{} does not handle {}", self.name(), theory.description()))
            }
            None => Ok(()),
        }
    }

    /// One for each option set that suits its version, the best first.
    pub fn contenders(&self, budget: &Budget) -> Vec<Contender> {
        let options = &self.descriptor.options;
        let needs_version = options.iter().any(|set| !set.is_for_all_versions());
        let version = needs_version.then(|| self.version(budget)).flatten();
        let contenders = options.iter().filter(|set| set.suits(version.as_ref())).map(|set| {
            let mut arguments = [&set.arguments[..], &self.descriptor.arguments].concat();
            if !self.words().iter().chain(&arguments).any(|word| word.contains("{file}")) {
                arguments.push("{file}".to_owned());
            }
            let name = match options.len() {
                1 => self.name().to_owned(),
                _ => format!("{} ({})", self.name(), set.name),
            };
            Contender { name, solver: self.clone(), arguments }
        });
        contenders.collect()
    }

    fn has(&self, theory: Theory) -> bool {
        self.descriptor.theories.contains(&theory)
    }
}

impl Contender {
    pub fn solver(&self) -> &Solver {
        &self.solver
    }

    /// What the solver says, which nothing has checked yet.
    pub fn solve(&self, system: &System, budget: &Budget) -> Result<Reply, SolverError> {
        let mut script = system.script_for(self.solver.has(Theory::Division));
        if self.solver.descriptor.dialect == Dialect::GetModel {
            script.text += "(get-model)\n";
        }
        let file = temporary_file(&script.text).map_err(|error| {
            let fault = process::no_temporary_file(error);
            budget.incidents().system_failed(&fault);
            SolverError::Failed(format!("did not start: {fault}"))
        })?;
        let note = |health| budget.incidents().solver_ran(self.solver.name(), health);
        note(Health::Stopped);
        let output = self.run(&file, budget).inspect_err(|error| {
            if let SolverError::Failed(fault) = error {
                note(Health::Broken(fault.clone()));
            }
        })?;
        note(Health::Answered);
        reply::read(&output, system, &script.symbols, budget)
    }

    /// What it prints, from its verdict on.
    fn run(&self, file: &Path, budget: &Budget) -> Result<String, SolverError> {
        let command = self.solver.command(&self.arguments, Some(file), budget);
        let finished = process::run(command, Some(file), budget)
            .map_err(|fault| SolverError::Failed(format!("did not start: {fault}")))?;
        let fault = match finished.end {
            End::Exited(status) => match reply::from_verdict(&finished.stdout)? {
                Some(output) => return Ok(output.to_owned()),
                None if finished.said().is_empty() => format!("ended without an answer ({status})"),
                None => format!("ended without an answer ({status}): {}", finished.said()),
            },
            End::Stopped(reason) => return Err(reason.into()),
            End::Flooded => format!("wrote more than {} MiB", process::OUTPUT_BYTES >> 20),
        };
        Err(SolverError::Failed(fault))
    }
}

fn temporary_file(script: &str) -> io::Result<TempPath> {
    // Golem goes by the extension.
    let mut file = tempfile::Builder::new().prefix("tracebound-").suffix(".smt2").tempfile()?;
    file.write_all(script.as_bytes())?;
    Ok(file.into_temp_path())
}
