//! One running Z3, driven through rsmt2, which is killed when it overruns its time or memory.

use std::io::{Read, Write};
use std::sync::{Arc, OnceLock, mpsc};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use rsmt2::SmtConf;
use rsmt2::errors::{Error, SmtRes};

use super::Satisfiable;
use crate::base::budget::{Budget, Exhausted};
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
    /// Why the watchdog has killed the process.
    killed: Arc<OnceLock<Exhausted>>,
    /// Both are gone before the process is reaped, so neither can kill a later owner of its id.
    watch: Option<(Watchdog, Guard)>,
}

/// A thread that kills the process when an exchange takes too long or too much memory.
struct Watchdog {
    /// When the present exchange has to be over; `None` between exchanges.
    deadlines: mpsc::Sender<Option<Instant>>,
    thread: JoinHandle<()>,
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
        let (deadlines, received) = mpsc::channel();
        let (budget, killed) = (budget.clone(), Arc::new(OnceLock::new()));
        let (limits, reason) = (budget.clone(), killed.clone());
        let thread = std::thread::Builder::new().spawn(move || {
            if let Some(limit) = watch(process, &received, &limits) {
                reason.get_or_init(|| limit);
                kill(process);
            }
        })?;
        let watch = Some((Watchdog { deadlines, thread }, guard));
        Ok(Self { solver, process, budget, killed, watch })
    }

    /// Sends commands that have no reply, and lets `ask` put a question, all before `deadline`.
    ///
    /// An error in any command comes before the answer and fails the exchange. Later answers would
    /// lag behind their questions, so the link must then be dropped.
    pub fn exchange<Answer>(
        &mut self,
        commands: &str,
        deadline: Instant,
        ask: impl FnOnce(&mut rsmt2::Solver<()>) -> SmtRes<Answer>,
    ) -> Result<Answer, SolverError> {
        self.set_deadline(Some(deadline));
        let sent = self.solver.write_all(commands.as_bytes()).map_err(Error::from);
        let answer = sent.and_then(|()| ask(&mut self.solver));
        self.set_deadline(None);
        answer.map_err(|error| {
            self.killed.get().map_or_else(|| self.failure(&error), |&it| it.into())
        })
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

    fn set_deadline(&self, deadline: Option<Instant>) {
        if let Some((watchdog, _)) = &self.watch {
            // If the watchdog has gone, so has the process, and the exchange fails by itself.
            let _ = watchdog.deadlines.send(deadline);
        }
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        kill(self.process);
        if let Some((Watchdog { deadlines, thread }, _guard)) = self.watch.take() {
            drop(deadlines);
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

/// Waits until the process meets a limit, or until its link is dropped.
fn watch(
    process: ProcessId,
    deadlines: &mpsc::Receiver<Option<Instant>>,
    budget: &Budget,
) -> Option<Exhausted> {
    let mut deadline = None;
    loop {
        // Sleeping, unlike waiting on the channel, lets quick exchanges pass without waking us.
        std::thread::park_timeout(POLL_INTERVAL);
        loop {
            match deadlines.try_recv() {
                Ok(next) => deadline = next,
                Err(mpsc::TryRecvError::Empty) => break,
                Err(mpsc::TryRecvError::Disconnected) => return None,
            }
        }
        match (budget.check(), deadline) {
            (Err(reason), _) => return Some(reason),
            (_, Some(moment)) if Instant::now() > moment => return Some(Exhausted::Time),
            (_, Some(_)) if process::memory_of(process) > budget.memory() => {
                return Some(Exhausted::Memory);
            }
            _ => {}
        }
    }
}

fn cannot_start(cause: &str, budget: &Budget) -> SolverError {
    let fault = format!("Z3 does not start: {cause}");
    budget.incidents().system_failed(&fault);
    SolverError::Failed(fault)
}
