//! Picks the engines and runs them, side by side if there are several. Only this file knows them all.

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use super::board::Board;
use super::board::ledger::Report;
use super::cegis::Cegis;
use super::chc::Chc;
use super::explore::{Explore, sample_inputs};
use super::inputs::{Admitted, admitted_inputs};
use super::{Engine, GaveUp, Method, Question, Settings};
use crate::base::budget::{Budget, Exhausted};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::formula::Formula;
use crate::base::number::Extended;
use crate::base::source::Sources;
use crate::base::thread::{catch_panic, spawn_deep};
use crate::solver::{Solver, catalog};

/// How long `explore` has the machine to itself. It settles most questions well within this.
const HEAD_START: Duration = Duration::from_millis(300);

/// How much longer it has if it seems to be on its way through a large finite space.
const SWEEP_TIME: Duration = Duration::from_secs(2);

/// The time for finding an input that meets `assume` by trying small ones, and then by a solver.
const TO_TRY_INPUTS: Duration = Duration::from_millis(20);
const TO_SOLVE_FOR_INPUT: Duration = Duration::from_secs(2);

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

    fn build(&mut self, method: Method, sources: &mut Sources) -> Built {
        let is_alone = self.settings.method() == method;
        match method {
            Method::Auto | Method::Explore => Ok(Box::new(Explore)),
            Method::Chc => {
                Ok(Box::new(Chc::new(&self.solvers, is_alone, self.settings.solver_only)?))
            }
            Method::Cegis => self.cegis.take().unwrap_or_else(|| {
                let templates = self.settings.templates.as_deref();
                Ok(Box::new(Cegis::new(templates, is_alone, sources).map_err(GaveUp::Invalid)?))
            }),
        }
    }

    /// Returns when the question is settled, or when no engine has anything left to try.
    pub fn run(
        mut self,
        question: &Question,
        board: &Board,
        sources: &mut Sources,
        budget: &Budget,
    ) -> Result<(), Failure> {
        let job = Job { question, board, budget };
        match self.settings.method() {
            Method::Auto => self.run_side_by_side(job, sources),
            Method::Explore => job.run(Method::Explore, &Ok(Box::new(Explore))),
            method => {
                if !self.settings.solver_only {
                    job.look_for_input();
                }
                job.run(method, &self.build(method, sources))
            }
        }
    }

    fn run_side_by_side(&mut self, job: Job, sources: &mut Sources) -> Result<(), Failure> {
        thread::scope(|scope| {
            let (exploring, explored) = mpsc::channel::<()>();
            let mut threads = vec![spawn_deep(scope, move || {
                let _until_return = exploring;
                job.run(Method::Explore, &Ok(Box::new(Explore)))
            })];
            _ = explored.recv_timeout(HEAD_START);
            if job.is_mid_sweep() {
                _ = explored.recv_timeout(SWEEP_TIME.min(job.budget.remaining() / 20));
            }
            job.look_for_input();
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
    /// Whether runs are summed at fixed inputs, and none has got to an accepted end yet.
    fn is_mid_sweep(self) -> bool {
        let product = &self.question.product;
        product.query.is_sum()
            && product.program.functions[product.program.start].parameters.is_empty()
            && self.board.bounds().lower == Extended::ZERO
    }

    /// A solver would prove any claim under an `assume` that nothing meets, and not mention it.
    fn look_for_input(self) {
        let Self { question, board, budget } = self;
        if question.assume == Formula::Bool(true) || board.is_settled() || board.knows_an_input() {
            return;
        }
        let (trying, solving) = (budget.slice(TO_TRY_INPUTS), budget.slice(TO_SOLVE_FOR_INPUT));
        let tried = sample_inputs(question, &trying).next().map(Admitted::Inputs);
        match tried.or_else(|| admitted_inputs(question, &solving).ok()) {
            Some(Admitted::Inputs(inputs)) => board.admit(&inputs),
            Some(Admitted::None) => board.no_input(),
            Some(Admitted::Unknown) | None => {}
        }
    }

    /// Runs one engine to its end, and notes why it ended. An error matters to the whole run.
    fn run(self, method: Method, engine: &Built) -> Result<(), Failure> {
        let board = self.board.for_engine(method);
        let budget = self.budget.slice(Duration::MAX);
        board.ledger().record().engines.insert(method, Report::new(budget.clone()));
        let ending = match engine {
            // A claim that is plainly true still gets its certificate.
            _ if board.is_settled() && !self.question.wants_certificate => Ok(()),
            Ok(engine) => catch_panic(|| engine.run(self.question, &board, &budget))
                .unwrap_or_else(|fault| Err(GaveUp::Unable(fault))),
            Err(gave_up) => Err(gave_up.clone()),
        };
        let (reason, limit) = match ending {
            Err(GaveUp::Invalid(diagnostic)) => {
                self.budget.stop(Exhausted::Cancelled);
                return Err(diagnostic.into());
            }
            Err(GaveUp::Unable(reason)) => (Some(reason), None),
            Err(GaveUp::Exhausted(Exhausted::Memory)) => {
                (Some("its memory ran out".to_owned()), Some(Exhausted::Memory))
            }
            // It may stop early, if its next step would not end in time.
            Err(GaveUp::Exhausted(Exhausted::Time)) => (None, Some(Exhausted::Time)),
            Ok(()) | Err(GaveUp::Exhausted(_)) => (None, None),
        };
        board.log(|| reason.as_ref().map_or("stopped".to_owned(), |it| format!("stopped: {it}")));
        board.ledger().report(method, |report| {
            report.gave_up = reason;
            report.is_running = false;
        });
        limit.map_or(Ok(()), |limit| Err(limit.into()))
    }
}
