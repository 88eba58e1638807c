//! Runs one solver, with one set of options, on a system of Horn clauses.

use std::io::{self, Write};

use super::descriptor::Dialect;
use super::process::{self, End, Finished};
use super::reply::{self, Reply};
use super::theory::Theory;
use super::{Solver, SolverError, excerpt};
use crate::base::budget::Budget;
use crate::base::file::describe;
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
    /// What the solver says, which nothing has checked yet.
    pub fn solve(&self, system: &System, budget: &Budget) -> Result<Reply, SolverError> {
        let mut script = system.script_for(self.solver.has(Theory::Division));
        if self.solver.descriptor.dialect == Dialect::GetModel {
            script.text += "(get-model)\n";
        }
        let finished = self.run(&script.text, budget).map_err(|error| {
            let program = self.solver.program.display();
            SolverError::Failed(format!("cannot be run as `{program}`: {}", describe(&error)))
        })?;
        let status = match finished.end {
            End::Exited(status) => status,
            End::Stopped(reason) => return Err(reason.into()),
            End::Flooded => {
                let limit = process::OUTPUT_BYTES >> 20;
                return Err(SolverError::Failed(format!("wrote more than {limit} MiB")));
            }
        };
        reply::read(&finished.stdout, system, &script.symbols, budget)?.ok_or_else(|| {
            let said = excerpt(&format!("{} {}", finished.stderr, finished.stdout));
            let colon = if said.is_empty() { "" } else { ": " };
            SolverError::Failed(format!("ended without an answer ({status}){colon}{said}"))
        })
    }

    fn run(&self, script: &str, budget: &Budget) -> io::Result<Finished> {
        // Golem goes by the extension.
        let mut file = tempfile::Builder::new().prefix("tracebound-").suffix(".smt2").tempfile()?;
        file.write_all(script.as_bytes())?;
        let file = file.into_temp_path();
        process::run(self.solver.command(&self.arguments, Some(&file), budget), Some(&file), budget)
    }
}
