//! The portfolio with engines that only use up time.

use std::sync::Mutex;

use super::*;
use crate::Task;
use crate::base::query::Query;
use crate::pipeline::Options;
use crate::pipeline::prepare::Prepared;
use crate::pipeline::supervisor::{Ending, Unwatched, supervise};

type Lanes = for<'a> fn(&'a Question, &RunRequest, &Log) -> Vec<Lane<'a>>;

/// The time that each engine has had, in the order in which they ended.
type Log = Arc<Mutex<Vec<(Work, Duration)>>>;

const SECOND: Duration = Duration::from_secs(1);

/// The log of a run in which all engines together get a second, and whether that ran out.
fn run(lanes: Lanes) -> (Vec<(Work, Duration)>, bool) {
    let task = Task::from_source("let main n = assert (n > 0)").query(Query::Asserts);
    let (options, log) = (Options::default().timeout(600 * SECOND), Log::default());
    let shared = log.clone();
    let run = supervise(&options.memory(usize::MAX), &mut Unwatched, move |worker| {
        let definition = worker.load(&task)?;
        let Prepared { question, replayer } = worker.prepare(&definition)?;
        let (board, budget) = (worker.open_board(&definition, &question, replayer), &worker.budget);
        std::thread::scope(|scope| {
            let mut portfolio = Portfolio::new(scope, &question, &board, budget, Some(SECOND));
            let request = portfolio.request.clone();
            lanes(&question, &request, &shared).into_iter().for_each(|lane| portfolio.add(lane));
            portfolio.finish()
        })
    });
    let log = log.lock().unwrap().clone();
    (log, !matches!(run.ending, Ending::Done(())))
}

/// An engine that works until it has had `time`, or its budget ends.
fn busy<'a>(work: Work, time: Duration, question: &'a Question, log: &Log) -> Lane<'a> {
    let log = log.clone();
    let engine = move |_: &Question, _: &Board, budget: &Budget| {
        while budget.spent() < time && budget.check().is_ok() {}
        log.lock().unwrap().push((work, budget.spent()));
        Ok(budget.check()?)
    };
    Lane::new(Method::Chc, work, engine, question)
}

#[test]
fn a_heavy_engine_gets_a_small_share_of_the_processor_time() {
    let (log, has_run_out) = run(|question, _, log| {
        [Work::Explore, Work::Sampling].map(|work| busy(work, Duration::MAX, question, log)).into()
    });
    let time = |work| log.iter().find(|(other, _)| *other == work).unwrap().1;
    assert!(has_run_out && time(Work::Explore) + time(Work::Sampling) >= SECOND, "{log:?}");
    assert!(time(Work::Sampling) < time(Work::Explore) / 3, "{log:?}");
}

#[test]
fn a_search_on_request_runs_only_once_an_engine_has_asked() {
    let (log, has_run_out) = run(|question, _, log| {
        let search = busy(Work::SymbolicSearch, Duration::ZERO, question, log);
        vec![busy(Work::HornSolvers, SECOND / 5, question, log), search.starting(Start::OnRequest)]
    });
    assert!(!has_run_out && matches!(log[..], [(Work::HornSolvers, _)]), "{log:?}");
    let (log, _) = run(|question, request, log| {
        let request = request.clone();
        let asks = move |_: &Question, _: &Board, _: &Budget| {
            request.make();
            Ok(())
        };
        let search = busy(Work::SymbolicSearch, Duration::ZERO, question, log);
        vec![
            Lane::new(Method::Chc, Work::HornSolvers, asks, question),
            search.starting(Start::OnRequest),
        ]
    });
    assert!(matches!(log[..], [(Work::SymbolicSearch, _)]), "{log:?}");
}
