//! Random questions: a program, its inputs, a specification and a query.

use std::fmt;
use std::path::Path;

use super::inputs::Inputs;
use super::program::{Features, program};
use super::specification::specification;
use super::tape::Tape;
use super::{folds, games, ordinary};
use crate::base::objective::{Objective, Scheduler};
use crate::base::query::Query;
use crate::task::Task;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// There are finitely many runs and inputs.
    Finite,
    /// There may be infinitely many. One in four is about folds.
    Unbounded,
    /// The same, and the int `n` is always a free input.
    Free,
    /// Folds over random data types decide the value.
    Folds,
    /// Finitely many runs, of a program in ordinary OCaml that is full of aliases.
    Ordinary,
    /// One of the first three, with a scheduler.
    Scheduled(&'static Kind),
}

pub(crate) struct RandomQuestion {
    pub program: String,
    pub query: Query,
    pub inputs: Inputs,
    /// The lines of the task file that say which traces are accepted, and under which scheduler.
    acceptance: String,
}

impl RandomQuestion {
    pub fn new(decisions: &[u8], kind: Kind) -> Self {
        let tape = &mut Tape(decisions);
        if let Kind::Scheduled(kind) = kind {
            return Self::scheduled(tape, *kind);
        }
        let query = tape.pick(&Query::ALL);
        if kind == Kind::Folds || (matches!(kind, Kind::Unbounded | Kind::Free) && tape.one_in(4)) {
            let (program, inputs) = folds::program(tape, query);
            return Self { program, query, inputs, acceptance: String::new() };
        }
        if kind == Kind::Ordinary {
            // A reward shows the most of what a run has done.
            let query = if tape.one_in(3) { query } else { Query::Reward };
            let has_specification =
                query != Query::Asserts && (query != Query::Reward || tape.one_in(4));
            let acceptance = if has_specification { specification(tape) } else { String::new() };
            let program = ordinary::program(tape, !Objective::from(query).averages());
            return Self { program, query, inputs: Inputs::none(), acceptance };
        }
        let acceptance = match query {
            Query::Asserts => String::new(),
            _ => format!("{}prefix: {}\n", specification(tape), tape.one_in(5)),
        };
        let unbounded = kind != Kind::Finite;
        let inputs = inputs(tape, kind);
        let features = Features { nondeterminism: !Objective::from(query).averages(), unbounded };
        Self { program: program(tape, features, &inputs), query, inputs, acceptance }
    }

    fn scheduled(tape: &mut Tape, kind: Kind) -> Self {
        let query = tape.pick(&[Query::Probability, Query::Reward]);
        let mut acceptance = format!("scheduler: {}\n", tape.pick(&Scheduler::ALL).name());
        if tape.one_in(2) {
            acceptance += &format!("{}prefix: {}\n", specification(tape), tape.one_in(5));
        }
        let (inputs, unbounded) = (inputs(tape, kind), kind != Kind::Finite);
        let program = match tape.one_in(4) {
            true => program(tape, Features { nondeterminism: true, unbounded }, &inputs),
            false => games::program(tape, unbounded, &inputs),
        };
        Self { program, query, inputs, acceptance }
    }

    /// Writes the question into a folder, as a user would.
    pub fn save(&self, folder: &Path) -> Task {
        std::fs::write(folder.join("random.ml"), &self.program).unwrap();
        std::fs::write(folder.join("random.task.yaml"), self.task_file()).unwrap();
        Task::from_file(folder.join("random.task.yaml"))
    }

    fn task_file(&self) -> String {
        let (query, assume) = (self.query.name(), self.inputs.assume);
        format!("program: random.ml\nquery: {query}\nassume: {assume}\n{}", self.acceptance)
    }
}

fn inputs(tape: &mut Tape, kind: Kind) -> Inputs {
    match kind {
        Kind::Finite => Inputs::finite(tape),
        _ => Inputs::unbounded(tape, kind == Kind::Free),
    }
}

impl fmt::Display for RandomQuestion {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "\n--- random.ml\n{}--- random.task.yaml\n{}---\n",
            self.program,
            self.task_file()
        )
    }
}
