//! One random question, what is known about it, and the ways to put it to an engine.

use std::fmt::Display;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::{
    Config, RngSeed, TestCaseError, TestCaseResult, TestError, TestRunner,
};

use super::generate::{Kind, RandomQuestion};
use super::oracle::enumerate;
use crate::answer::Answer;
use crate::base::budget::ample_budget;
use crate::base::formula::{Formula, Operator};
use crate::base::number::{Bounds, Extended, Rational};
use crate::base::objective::Objective;
use crate::base::query::Query;
use crate::base::thread::on_deep_stack;
use crate::base::value::Value;
use crate::engine::board::Board;
use crate::engine::board::findings::Findings;
use crate::engine::selection::Selection;
use crate::engine::{Method, Question};
use crate::pipeline::prepare::Prepared;
use crate::pipeline::supervisor::{Ending, Unwatched, Worker, supervise};
use crate::pipeline::{Options, complete};
use crate::task::{Definition, Task};

pub(super) struct Trial {
    pub question: RandomQuestion,
    pub task: Task,
    /// With its product unsliced.
    pub prepared: Prepared,
    /// What enumeration shows at each of the question's points.
    pub at_points: Vec<Bounds>,
}

/// How many questions a property is tried on.
#[derive(Clone, Copy)]
pub(super) struct Cases {
    pub quick: u32,
    /// If `TRACEBOUND_SOAK` is set.
    pub soak: u32,
}

pub(super) fn for_random_questions(
    cases: Cases,
    kind: Kind,
    property: impl Fn(&Trial) -> TestCaseResult + Sync,
) {
    let folder = tempfile::tempdir().unwrap();
    let random = |tape: &[u8]| RandomQuestion::new(tape, kind);
    for_random(cases, random, |question| {
        let task = question.save(folder.path());
        property(&Trial::new(question, task)?)
    });
}

/// Tries a property on what `random` makes of tapes of decisions, and shrinks a failure.
pub(super) fn for_random<T: Display>(
    Cases { quick, soak }: Cases,
    random: impl Fn(&[u8]) -> T + Sync,
    property: impl Fn(T) -> TestCaseResult + Sync,
) {
    let setting = |name: &str| std::env::var(name).ok().map(|text| text.parse::<u32>().unwrap());
    let cases = if setting("TRACEBOUND_SOAK").is_some() { soak } else { quick };
    let config = Config {
        cases: setting("TRACEBOUND_CASES").unwrap_or(cases),
        rng_seed: RngSeed::Fixed(setting("TRACEBOUND_SEED").unwrap_or(1).into()),
        failure_persistence: None,
        max_shrink_time: 60_000,
        max_shrink_iters: 20_000,
        max_global_rejects: u32::MAX,
        ..Config::default()
    };
    let result = on_deep_stack(|| {
        let tapes = proptest::collection::vec(any::<u8>(), 30..500);
        let result = TestRunner::new(config).run(&tapes, |tape| {
            let question = random(&tape);
            let shown = question.to_string();
            property(question).map_err(|error| match error {
                TestCaseError::Fail(why) => TestCaseError::fail(format!("{why}{shown}")),
                rejected => rejected,
            })
        });
        result.map_err(|error| match error {
            TestError::Fail(why, tape) => {
                format!("{why}\nshrunk to{}", random(&tape))
            }
            aborted => aborted.to_string(),
        })
    });
    result.unwrap_or_else(|why| panic!("{why}"));
}

impl Trial {
    fn new(question: RandomQuestion, task: Task) -> Result<Self, TestCaseError> {
        let prepare = |worker: &mut Worker, definition: &Definition| worker.prepare(definition);
        let prepared = complete(&task, &options(Method::Auto, 60.0), &mut Unwatched, prepare);
        let prepared = prepared.map_err(|error| TestCaseError::fail(error.to_string()))?;
        let at = |point: &Vec<_>| enumerate(prepared.replayer.subject(), point, &ample_budget());
        let at_points = question.inputs.points.iter().map(at).collect();
        Ok(Self { question, task, prepared, at_points })
    }

    /// The task with this claim. `asserts` has its own, which is at most 0.
    pub fn at_most(&self, limit: &str) -> Task {
        match self.question.query {
            Query::Asserts => self.task.clone(),
            _ => self.task.clone().at_most(limit),
        }
    }

    /// What enumeration shows about the supremum over the inputs.
    pub fn known(&self) -> Bounds {
        let most =
            |side: fn(&Bounds) -> &Extended| self.at_points.iter().map(side).max().unwrap().clone();
        let upper = if self.question.inputs.has_all_points {
            most(|at| &at.upper)
        } else {
            Objective::from(self.question.query).top()
        };
        Bounds { lower: most(|at| &at.lower), upper }
    }

    /// A bound that the value passes at some point, by a little; it grows with `n` if it can.
    pub fn barely_too_low(&self) -> Option<String> {
        let lowers = self.at_points.iter().map(|at| at.lower.finite().unwrap());
        let (point, best) =
            self.question.inputs.points.iter().zip(lowers).max_by_key(|(_, lower)| *lower)?;
        let below = best * Rational::from_parts(999.into(), 1000u32.into());
        let objective = Objective::from(self.question.query);
        match point.first() {
            _ if best.is_zero() => None,
            _ if objective.is_yes_or_no() => Some("0".into()),
            Some(Value::Int(n)) if self.question.inputs.has_number && objective.pays_reward() => {
                Some(format!("{below} + 3 * abs(n - ({n}))"))
            }
            _ => Some(below.to_string()),
        }
    }
}

/// With these seconds of processor time, so that a busy machine gets as far as an idle one.
fn options(engine: Method, seconds: f64) -> Options {
    let mut options =
        Options::default().engine(engine).timeout(ample_budget().remaining()).memory(usize::MAX);
    options.settings.processor_time = Some(Duration::from_secs_f64(seconds));
    options
}

/// Answers a task as for a user. Findings that contradict each other fail the test.
pub(super) fn ask(task: &Task, engine: Method, seconds: f64) -> Result<Answer, TestCaseError> {
    let answer = crate::check(task, &options(engine, seconds))
        .map_err(|error| TestCaseError::fail(error.to_string()))?;
    prop_assert!(!answer.to_json().contains("internal error"), "{engine:?}: {}", answer.to_json());
    Ok(answer)
}

/// What an engine proves when no refutation counts, so that a quick one cannot hide a false proof.
pub(super) fn proofs_alone(
    task: &Task,
    engine: Method,
    seconds: f64,
) -> Result<Findings, TestCaseError> {
    let task = task.clone();
    let run = supervise(&options(engine, seconds), &mut Unwatched, move |worker| {
        let settings = worker.options.settings.clone();
        let definition = worker.load(&task)?;
        let Prepared { question, replayer } = worker.prepare(&definition)?.sliced();
        // The board ignores what it is told about an input at which `assume` is undefined.
        let zero = || Box::new(Formula::Number(Rational::ZERO));
        let undefined = Box::new(Formula::Binary(Operator::Divide, zero(), zero()));
        let deaf = Question {
            assume: Formula::Binary(Operator::Less, undefined, zero()),
            ..question.clone()
        };
        let board = Board::open(&deaf, replayer, None, worker.shared.clone(), &worker.budget);
        let selection = Selection::new(&settings, &mut worker.sources)?;
        selection.run(&question, &board, &mut worker.sources, &worker.budget)
    });
    if let Ending::Refused(message) = &run.ending {
        return Err(TestCaseError::fail(message.clone()));
    }
    let findings = run.shared.record().findings.as_deref().cloned();
    findings.ok_or_else(|| TestCaseError::fail("the task was not read"))
}

pub(super) fn overlap(found: &Bounds, known: &Bounds, who: &str) -> TestCaseResult {
    let show = |bounds: &Bounds| format!("[{}, {}]", bounds.lower, bounds.upper);
    let is_consistent = found.lower <= known.upper && known.lower <= found.upper;
    prop_assert!(is_consistent, "{who} gives {}, against {}", show(found), show(known));
    Ok(())
}

/// Counts how often a property got an answer that could have been wrong.
#[derive(Default)]
pub(super) struct Tally {
    asked: AtomicUsize,
    answered: AtomicUsize,
}

impl Tally {
    pub fn add(&self, is_answered: bool) {
        self.asked.fetch_add(1, Ordering::Relaxed);
        self.answered.fetch_add(is_answered.into(), Ordering::Relaxed);
    }

    pub fn expect_percent(self, percent: usize, what: &str) {
        let (asked, answered) = (self.asked.into_inner(), self.answered.into_inner());
        println!("{what}: {answered} of {asked}");
        assert!(
            asked > 0 && 100 * answered >= percent * asked,
            "{what}: only {answered} of {asked}"
        );
    }
}
