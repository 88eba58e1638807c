//! Picks the engines and runs them, side by side if there are several. Only this file knows them all.

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use super::board::Board;
use super::chc::Chc;
use super::explore::Explore;
use super::ledger::Report;
use super::{Engine, GaveUp, Method, Question, Settings};
use crate::base::budget::{Budget, Exhausted, catch_panic, spawn_deep};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Sources;
use crate::solver::{Solver, catalog};

/// How long `explore` has the machine to itself. It settles most questions well within this.
const HEAD_START: Duration = Duration::from_millis(300);

type Built = Result<Box<dyn Engine>, GaveUp>;

/// The engines that have been asked for.
pub(crate) struct Crew<'a> {
    settings: &'a Settings,
    /// Those that the user has named.
    solvers: Vec<Solver>,
    /// Built ahead if the user has named templates for it.
    cegis: Option<Built>,
}

impl<'a> Crew<'a> {
    /// Checks what the user has named. Other solvers are not looked for until they are needed.
    pub fn new(settings: &'a Settings, sources: &mut Sources) -> Result<Self, Diagnostic> {
        let solvers = settings.solvers.iter().map(|name| catalog::find(name, sources));
        let mut crew = Self { settings, solvers: solvers.collect::<Result<_, _>>()?, cegis: None };
        if settings.templates.is_some() {
            match crew.build(Method::Cegis, sources) {
                Err(GaveUp::Invalid(diagnostic)) => return Err(diagnostic),
                built => crew.cegis = Some(built),
            }
        }
        Ok(crew)
    }

    fn build(&mut self, method: Method, _sources: &mut Sources) -> Built {
        let unbuilt = || Err(GaveUp::Unable("it is not built yet".to_owned()));
        match method {
            Method::Auto | Method::Explore => Ok(Box::new(Explore)),
            Method::Chc => Ok(Box::new(Chc::new(&self.solvers, self.settings.method == method)?)),
            Method::Cegis => self.cegis.take().unwrap_or_else(unbuilt),
        }
    }

    /// Returns when the question is settled, or when no engine has anything left to try.
    pub fn run(
        mut self,
        question: &Question,
        board: &Board,
        sources: &mut Sources,
        budget: &Budget,
    ) -> Result<(), Diagnostic> {
        let job = Job { question, board, budget };
        match self.settings.method {
            Method::Auto => self.run_side_by_side(job, sources),
            method => job.run(method, &self.build(method, sources)),
        }
    }

    fn run_side_by_side(&mut self, job: Job, sources: &mut Sources) -> Result<(), Diagnostic> {
        thread::scope(|scope| {
            let (exploring, explored) = mpsc::channel::<()>();
            let mut threads = vec![spawn_deep(scope, move || {
                let _until_return = exploring;
                job.run(Method::Explore, &Ok(Box::new(Explore)))
            })];
            _ = explored.recv_timeout(HEAD_START);
            for method in [Method::Chc, Method::Cegis] {
                if !job.board.is_settled() && job.budget.check().is_ok() {
                    let engine = self.build(method, sources);
                    threads.push(spawn_deep(scope, move || job.run(method, &engine)));
                }
            }
            threads.into_iter().try_for_each(|thread| match thread {
                Ok(thread) => thread.join().unwrap_or(Ok(())),
                Err(_) => {
                    job.budget.stop(Exhausted::Memory);
                    Ok(())
                }
            })
        })
    }
}

#[derive(Clone, Copy)]
struct Job<'a> {
    question: &'a Question,
    board: &'a Board,
    budget: &'a Budget,
}

impl Job<'_> {
    /// Runs one engine to its end, and notes why it ended. Only a wrong file is an error.
    fn run(self, method: Method, engine: &Built) -> Result<(), Diagnostic> {
        let board = self.board.for_engine(method);
        let budget = self.budget.slice(Duration::MAX);
        board.ledger().record().engines.insert(method, Report::new(budget.clone()));
        let ending = match engine {
            // A claim that is plainly true still gets its certificate.
            _ if board.is_settled() && !self.question.wants_certificate => Ok(Ok(())),
            Ok(engine) => catch_panic(|| engine.run(self.question, &board, &budget)),
            Err(gave_up) => Ok(Err(gave_up.clone())),
        };
        let reason = match ending {
            Ok(Err(GaveUp::Invalid(diagnostic))) => {
                self.budget.stop(Exhausted::Cancelled);
                return Err(diagnostic);
            }
            Ok(Err(GaveUp::Unable(reason))) | Err(reason) => Some(reason),
            Ok(Err(GaveUp::Exhausted(Exhausted::Memory))) => Some("its memory ran out".to_owned()),
            Ok(Ok(()) | Err(GaveUp::Exhausted(_))) => None,
        };
        board.log(|| {
            format!(
                "stopped{}",
                reason.as_ref().map(|reason| format!(": {reason}")).unwrap_or_default()
            )
        });
        board
            .ledger()
            .report(method, |report| (report.gave_up, report.is_running) = (reason, false));
        Ok(())
    }
}
