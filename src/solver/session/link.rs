//! One running Z3, driven through rsmt2, which is killed when it overruns its time or memory.

use std::io::{Read, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use rsmt2::SmtConf;
use rsmt2::errors::{Error, SmtRes};

use super::Satisfiable;
use crate::base::budget::{Budget, Exhausted};
use crate::base::meter::time_of_process;
use crate::solver::guard::{Guard, ProcessId, SHELL, await_end, kill};
use crate::solver::process::{End, Finished};
use crate::solver::{INSTALL_HINT, Solver, SolverError, catalog, excerpt, process};

/// rsmt2 keeps its child to itself, so a shell tells us the id and then becomes Z3. Nothing reads
/// the error stream, and Ctrl-C is for us to handle.
const LAUNCHER: &str = r#"trap '' INT; echo $$; exec "$@" 2>/dev/null"#;

const POLL_INTERVAL: Duration = Duration::from_millis(3);

pub(super) struct Link {
    solver: rsmt2::Solver<()>,
    process: ProcessId,
    budget: Budget,
    watched: Arc<Mutex<Watched>>,
    /// A thread that kills the process when it takes too much time or memory, and its guard. Both are
    /// gone before the process is reaped, so neither can kill a later owner of its id.
    watchdog: Option<(JoinHandle<()>, Guard)>,
}

/// What a link shares with its watchdog.
#[derive(Default)]
struct Watched {
    /// The budget of the present exchange; `None` between exchanges.
    exchange: Option<Budget>,
    /// Why the process has been killed.
    killed: Option<Exhausted>,
}

fn lock(watched: &Mutex<Watched>) -> MutexGuard<'_, Watched> {
    watched.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Link {
    pub fn start(budget: &Budget) -> Result<Self, SolverError> {
        let missing = || SolverError::Missing(format!("Z3 is not installed: {INSTALL_HINT}"));
        let z3 = catalog::z3().ok_or_else(missing)?.session_command(budget);
        // Of rsmt2's styles, only this one adds no arguments of its own.
        let mut configuration = SmtConf::yices_2(SHELL);
        configuration.option("-c").option(LAUNCHER).option("z3");
        for word in [z3.get_program()].into_iter().chain(z3.get_args()) {
            configuration.option(word.to_string_lossy());
        }
        configuration.unsat_cores();
        Self::launch(configuration, budget).map_err(|error| {
            let causes = error.iter().map(ToString::to_string).collect::<Vec<_>>().join(": ");
            cannot_start(&excerpt(&causes), budget)
        })
    }

    fn launch(configuration: SmtConf, budget: &Budget) -> SmtRes<Self> {
        let mut solver = configuration.spawn(())?;
        let process = read_line(&mut solver)?.parse().map_err(|_| "its process id is unknown")?;
        let guard = Guard::of_process(process)?;
        let (budget, watched) = (budget.clone(), Arc::default());
        let (limits, shared) = (budget.clone(), Arc::clone(&watched));
        let thread = std::thread::Builder::new().spawn(move || watch(process, &shared, &limits))?;
        Ok(Self { solver, process, budget, watched, watchdog: Some((thread, guard)) })
    }

    /// Sends commands that have no reply, and lets `ask` put a question, all within `budget`.
    ///
    /// An error in any command comes before the answer and fails the exchange. Later answers would
    /// lag behind their questions, so the link must then be dropped.
    pub fn exchange<Answer>(
        &mut self,
        commands: &str,
        budget: Budget,
        ask: impl FnOnce(&mut rsmt2::Solver<()>) -> SmtRes<Answer>,
    ) -> Result<Answer, SolverError> {
        lock(&self.watched).exchange = Some(budget);
        let sent = self.solver.write_all(commands.as_bytes()).map_err(Error::from);
        let answer = sent.and_then(|()| ask(&mut self.solver));
        let killed = {
            let mut watched = lock(&self.watched);
            watched.exchange = None;
            watched.killed
        };
        match killed {
            // An answer that came just in time is of no use without the process that has its model.
            Some(reason) => Err(reason.into()),
            None => answer.map_err(|error| self.failure(&error)),
        }
    }

    /// Z3's error stream is lost, so it is started once more to see if that is where it fails.
    fn failure(&self, error: &Error) -> SolverError {
        let run =
            |z3: &Solver| process::run(z3.session_command(&self.budget), None, &self.budget).ok();
        match catalog::z3().and_then(run) {
            Some(bare @ Finished { end: End::Exited(status), .. }) if !status.success() => {
                cannot_start(format!("{status} {}", bare.said()).trim_end(), &self.budget)
            }
            _ => SolverError::Failed(format!("Z3 failed: {}", excerpt(&error.to_string()))),
        }
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        kill(self.process);
        lock(&self.watched).killed.get_or_insert(Exhausted::Cancelled);
        if let Some((thread, _guard)) = self.watchdog.take() {
            thread.thread().unpark();
            let _ = thread.join();
        }
        // rsmt2 reaps the process, but sleeps for a while first unless it has already ended.
        await_end(self.process);
    }
}

/// Reads the answer to any kind of check; rsmt2 reads only those to the checks that it knows.
pub(super) fn read_verdict(solver: &mut rsmt2::Solver<()>) -> SmtRes<Satisfiable> {
    solver.flush()?;
    match read_line(solver)?.as_str() {
        "sat" => Ok(Satisfiable::Yes),
        "unsat" => Ok(Satisfiable::No),
        "unknown" => Ok(Satisfiable::Unknown),
        other => Err(other.into()),
    }
}

/// The next line that is not empty.
fn read_line(solver: &mut rsmt2::Solver<()>) -> SmtRes<String> {
    let (mut line, mut byte) = (String::new(), [0]);
    while byte != *b"\n" || line.trim().is_empty() {
        solver.read_exact(&mut byte).map_err(|_| "it has ended, perhaps for lack of memory")?;
        line.push(byte[0].into());
    }
    Ok(line.trim().to_owned())
}

/// Charges the process's time to the budget until it is killed, and kills it when it meets a limit.
fn watch(process: ProcessId, watched: &Mutex<Watched>, budget: &Budget) {
    let mut charged = Duration::ZERO;
    while lock(watched).killed.is_none() {
        std::thread::park_timeout(POLL_INTERVAL);
        let total = time_of_process(process).unwrap_or(charged);
        budget.charge(total.saturating_sub(std::mem::replace(&mut charged, total)));
        let is_busy = lock(watched).exchange.is_some();
        let is_too_large = is_busy && process::memory_of(process) > budget.memory();
        let mut watched = lock(watched);
        let limit = watched.exchange.as_ref().unwrap_or(budget).status().err();
        if let Some(reason) = limit.or(is_too_large.then_some(Exhausted::Memory)) {
            watched.killed.get_or_insert(reason);
            kill(process);
        }
    }
}

fn cannot_start(cause: &str, budget: &Budget) -> SolverError {
    let fault = format!("Z3 does not start: {cause}");
    budget.incidents().system_failed(&fault);
    SolverError::Failed(fault)
}
