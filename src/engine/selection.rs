//! Picks the engines for a question, and hands them to the portfolio. Only this file knows them all.

use std::sync::{Arc, OnceLock};
use std::thread;

use super::board::Board;
use super::cegis::{Cegis, Part};
use super::chc::{Chc, Recurrences};
use super::explore::Explore;
use super::inputs::{Admitted, admitted_inputs};
use super::invariants::report::bound_to_prove;
use super::portfolio::{Lane, Portfolio, RunRequest, Start, Work};
use super::{GaveUp, Method, Question, Settings, examples, witness};
use crate::base::budget::{Budget, Exhausted};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::formula::Formula;
use crate::base::number::Extended;
use crate::base::objective::Target;
use crate::base::source::Sources;
use crate::kernel::inputs::none_admitted;
use crate::solver::{Solver, catalog};

/// The engines that have been asked for.
pub(crate) struct Selection<'a> {
    settings: &'a Settings,
    /// Those that the user has named.
    solvers: Vec<Solver>,
    /// Built ahead if the user has named templates for it.
    cegis: Option<Cegis>,
}

/// The question, and the same without its claim where the provers would then go another way.
#[derive(Clone, Copy)]
struct Questions<'a> {
    asked: &'a Question,
    unclaimed: Option<&'a Question>,
}

impl<'a> Selection<'a> {
    /// Checks what the user has named. Other solvers are not looked for until they are needed.
    pub fn new(settings: &'a Settings, sources: &mut Sources) -> Result<Self, Diagnostic> {
        let solvers = settings.solvers.iter().map(|name| catalog::find(name, sources));
        let solvers = solvers.collect::<Result<_, _>>()?;
        let cegis = settings.templates.as_deref().map(|path| Cegis::new(Some(path), sources));
        Ok(Self { settings, solvers, cegis: cegis.transpose()? })
    }

    /// Returns when the question is settled, or when no engine has anything left to try.
    pub fn run(
        self,
        question: &Question,
        board: &Board,
        sources: &mut Sources,
        budget: &Budget,
    ) -> Result<(), Failure> {
        let (method, unclaimed) = (self.settings.method(), OnceLock::new());
        thread::scope(|scope| {
            let mut portfolio =
                Portfolio::new(scope, question, board, budget, self.settings.processor_time);
            if let Method::Auto | Method::Explore = method {
                portfolio.add(Lane::new(Method::Explore, Work::Explore, Explore, question));
                portfolio.run_for(|| head_start(question, board));
            }
            if method != Method::Explore && !self.settings.solver_only {
                look_for_input(question, board, budget);
            }
            let is_over = board.is_settled() || budget.check().is_err();
            if method == Method::Explore || method == Method::Auto && is_over {
                return portfolio.finish();
            }
            let without_claim = || Question { at_most: None, at_least: None, ..question.clone() };
            let unclaimed = (question.product.objective.is_best_reward() && has_claim(question))
                .then(|| unclaimed.get_or_init(without_claim));
            let questions = Questions { asked: question, unclaimed };
            let lanes = self.symbolic_lanes(questions, &portfolio.request, sources);
            // The scope waits for `explore`, which has no reason to go on.
            let lanes = lanes.inspect_err(|_| budget.stop(Exhausted::Cancelled))?;
            lanes.into_iter().for_each(|lane| portfolio.add(lane));
            portfolio.finish()
        })
    }

    /// All that needs a solver. The first lane is the one that can certify a claim.
    fn symbolic_lanes<'q>(
        &self,
        questions: Questions<'q>,
        request: &RunRequest,
        sources: &mut Sources,
    ) -> Result<Vec<Lane<'q>>, Diagnostic> {
        let (method, question) = (self.settings.method(), questions.asked);
        if let Some(reason) = question.product.program.beyond_solvers() {
            let chosen = [Method::Chc, Method::Cegis].into_iter();
            let chosen = chosen.filter(|&it| method == it || method == Method::Auto);
            return Ok(chosen.map(|it| unable(it, reason.clone(), question)).collect());
        }
        let needs_ranking = question.product.objective.asks_for_endless_run();
        if needs_ranking && method == Method::Cegis {
            let reason =
                "`--engine chc` looks for the rankings that `exists` needs if runs need not end";
            return Ok(vec![unable(method, reason.to_owned(), question)]);
        }
        let mut lanes = Vec::new();
        if method != Method::Cegis {
            lanes = match Chc::new(&self.solvers, self.settings.solver_only, request.clone()) {
                Ok(chc) => self.horn_lanes(chc, questions),
                Err(reason) => vec![unable(Method::Chc, reason, question)],
            };
        }
        if method != Method::Chc && !needs_ranking {
            let cegis = self.cegis.clone().map_or_else(|| Cegis::new(None, sources), Ok)?;
            cegis.check_names(question)?;
            lanes.extend(template_lanes(&cegis, questions, method));
        }
        if method == Method::Cegis && !question.product.objective.averages() {
            // A run that is there is mostly found at once, and is the bound to prove if none is claimed.
            request.make();
        }
        Ok(lanes)
    }

    fn horn_lanes<'q>(&self, chc: Chc, questions: Questions<'q>) -> Vec<Lane<'q>> {
        let Questions { asked, unclaimed } = questions;
        let prover = |work, question| Lane::new(Method::Chc, work, chc.clone(), question);
        let mut lanes = vec![prover(Work::HornSolvers, asked)];
        if chc.is_assisted() {
            lanes.extend(unclaimed.map(|it| prover(Work::UnclaimedBounds, it).helping()));
        }
        if !self.settings.solver_only {
            lanes = lanes.into_iter().map(|lane| lane.aiming_at(bound_to_prove)).collect();
            lanes.extend(recurrence_lanes(&chc, asked));
        }
        let start = if chc.is_assisted() { Start::AfterDelayOrOnRequest } else { Start::OnRequest };
        let searches = searches(Method::Chc, asked, self.settings.method()).into_iter();
        let searches = searches.map(|it| if self.settings.solver_only { refuting(it) } else { it });
        lanes.extend(searches.map(|search| search.starting(start)));
        lanes
    }
}

/// The strategies whose runs count without ending: for `at-least`, and at some input.
fn recurrence_lanes<'q>(chc: &Chc, question: &'q Question) -> impl Iterator<Item = Lane<'q>> {
    let has_at_least = question.at_least.is_some();
    let is_wanted = move |&is_everywhere: &bool| {
        question.product.objective.asks_for_endless_run()
            && if is_everywhere {
                has_at_least
            } else {
                !has_at_least || question.at_most.is_some()
            }
    };
    [true, false].into_iter().filter(is_wanted).map(|is_everywhere| {
        let engine = Recurrences { chc: chc.clone(), is_everywhere };
        let lane = Lane::new(Method::Chc, Work::Strategies, engine, question);
        if is_everywhere { lane } else { lane.helping() }
    })
}

fn template_lanes<'q>(cegis: &Cegis, questions: Questions<'q>, chosen: Method) -> Vec<Lane<'q>> {
    let Questions { asked, unclaimed } = questions;
    let lane = |work, part, question| Lane::new(Method::Cegis, work, cegis.part(part), question);
    let is_chosen = chosen == Method::Cegis;
    if asked.product.objective.averages() {
        let sampling = Lane::new(Method::Cegis, Work::Sampling, Explore, asked).helping();
        let sampling = is_chosen.then(|| refuting(sampling));
        let is_open = has_claim(asked) && asked.product.program.free_inputs().next().is_some();
        let at_inputs = (is_open && asked.product.objective.target == Target::Parity)
            .then(|| lane(Work::RefutingBound, Part::SumsAtInputs, asked).helping());
        let prover = lane(Work::SumTemplates, Part::Sums, asked);
        return [Some(prover), sampling, at_inputs].into_iter().flatten().collect();
    }
    let upper = match (&asked.at_most, &asked.at_least) {
        (None, Some(_)) => lane(Work::RefutingBound, Part::Upper, asked).helping(),
        (None, None) if asked.product.objective.pays_reward() => {
            lane(Work::Invariants, Part::Formulas, asked)
        }
        (_, None) if !is_chosen => lane(Work::InvariantsAfterSolvers, Part::Upper, asked),
        _ => lane(Work::Invariants, Part::Upper, asked),
    };
    let mut lanes = vec![upper.aiming_at(bound_to_prove)];
    if asked.at_least.is_some() {
        lanes.push(lane(Work::Strategies, Part::Lower, asked));
        lanes.push(lane(Work::RefutingBound, Part::Refutation, asked).helping());
    }
    let unclaimed = unclaimed.map(|it| lane(Work::UnclaimedBounds, Part::Formulas, it));
    lanes.extend(unclaimed.map(|it| it.helping().aiming_at(bound_to_prove)));
    if is_chosen {
        lanes.extend(searches(Method::Cegis, asked, chosen));
    }
    lanes
}

/// The searches for a run that serve an engine. Under `auto`, `explore` has a lane of its own.
fn searches(served: Method, question: &Question, chosen: Method) -> Vec<Lane<'_>> {
    let symbolic = (!question.product.objective.averages())
        .then(|| Lane::new(served, Work::SymbolicSearch, witness::search, question));
    let concrete = (chosen != Method::Auto)
        .then(|| Lane::new(served, Work::ConcreteSearch, Explore, question));
    let lanes = symbolic.into_iter().chain(concrete);
    lanes.map(|lane| lane.helping().starting(Start::AfterDelayOrOnRequest)).collect()
}

/// The same search, of which only the examples count.
fn refuting(lane: Lane<'_>) -> Lane<'_> {
    let search = lane.engine.clone();
    let engine = move |question: &Question, board: &Board, budget: &Budget| {
        let question = Question { wants_explanation: false, ..question.clone() };
        search.run(&question, &board.refuting(), budget)
    };
    Lane { engine: Arc::new(engine), ..lane }
}

/// An engine that gives up at once.
fn unable(method: Method, reason: String, question: &Question) -> Lane<'_> {
    let engine = move |_: &Question, _: &Board, _: &Budget| Err(GaveUp::Unable(reason.clone()));
    Lane::new(method, Work::HornSolvers, engine, question)
}

fn has_claim(question: &Question) -> bool {
    question.at_most.is_some() || question.at_least.is_some()
}

/// `explore` settles most finite questions before any solver is looked for.
fn head_start(question: &Question, board: &Board) -> Work {
    let product = &question.product;
    if product.program.free_inputs().next().is_some() {
        Work::HeadStart
    } else if product.objective.averages() && board.bounds().lower == Extended::ZERO {
        Work::HeadStartInSweep
    } else {
        Work::HeadStartAtFixedInputs
    }
}

/// A solver would prove any claim under an `assume` that nothing meets, and not mention it.
fn look_for_input(question: &Question, board: &Board, budget: &Budget) {
    if question.assume == Formula::Bool(true) || board.is_settled() || board.knows_an_input() {
        return;
    }
    let budget = budget.metered(budget.memory());
    let listing = budget.slice(Work::ListingInputs.turn());
    let tried = examples::sample_inputs(question, &listing).next().map(Admitted::Inputs);
    let solving = budget.slice(Work::SolvingForInput.turn());
    match tried.or_else(|| admitted_inputs(question, &solving).ok()) {
        Some(Admitted::Inputs(inputs)) => board.admit(&inputs),
        Some(Admitted::None) => board.record_all(none_admitted(question, &budget).ok().flatten()),
        Some(Admitted::Unknown) | None => {}
    }
}
