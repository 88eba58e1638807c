//! Follows one path after another. Each accepted run goes to the board, which replays it.
//!
//! If every path has been followed to its end, the best of them is an upper bound too.

use super::example::Example;
use super::frontier::{Frontier, History};
use super::machine::{Event, Machine, Stage, State};
use super::oracle::Oracle;
use super::path::{Path, Split};
use super::range::Sign;
use super::store::Linear;
use crate::base::budget::Budget;
use crate::base::number::{Extended, Rational};
use crate::engine::board::Board;
use crate::engine::{GaveUp, Question};
use crate::kernel::{Decider, exhaustive};
use crate::solver::session::Satisfiable;

/// The steps that a path may take without a branch before the others have their turn.
const STEPS_IN_A_TURN: usize = 200;

/// The search shares the memory with other engines, and takes one part in so many.
const MEMORY_SHARE: usize = 4;

/// How many targets are tried for the greatest reward of one path.
const MOST_TARGETS: usize = 200;

/// After so many targets that were all passed, it is asked whether the reward has any bound.
const TARGETS_BEFORE_INFINITY: usize = 32;

/// Searches until the board is settled, the budget ends, or no path is left.
pub(crate) fn search(question: &Question, board: &Board, budget: &Budget) -> Result<(), GaveUp> {
    let (machine, start) = Machine::new(question);
    let mut search = Search {
        question,
        board,
        machine,
        oracle: Oracle::new(budget),
        frontier: Frontier::default(),
        ceiling: Extended::ZERO,
        is_complete: !question.product.program.has_free_string(),
        has_offered: false,
    };
    search.frontier.push(start, History::default());
    while let Some((state, history)) =
        search.frontier.pop(search.machine.steps + search.oracle.work)
    {
        if board.is_settled() {
            return Ok(());
        }
        budget.check()?;
        if search.machine.store.bytes + search.frontier.bytes() > budget.memory() / MEMORY_SHARE {
            return Err(GaveUp::Unable(
                "the search for a run has used its share of the memory".to_owned(),
            ));
        }
        search.follow(state, history)?;
    }
    search.conclude();
    Ok(())
}

struct Search<'a> {
    question: &'a Question,
    board: &'a Board,
    machine: Machine<'a>,
    oracle: Oracle<'a>,
    frontier: Frontier<'a>,
    /// No accepted path so far is worth more.
    ceiling: Extended,
    /// Whether every run is on a path that has ended within the claim, or is still on the frontier.
    is_complete: bool,
    /// The first run is a witness even if it earns nothing.
    has_offered: bool,
}

/// Whether a path has a run that is worth more than some amount.
enum Beyond {
    Yes(Path),
    No,
    Unknown,
}

impl<'a> Search<'a> {
    fn follow(&mut self, mut state: State<'a>, history: History) -> Result<(), GaveUp> {
        let event = match self.oracle.settle(&mut state.path, &mut self.machine.store)? {
            Satisfiable::Yes => self.machine.run(&mut state, STEPS_IN_A_TURN),
            Satisfiable::No => Event::Finished,
            Satisfiable::Unknown => Event::Lost,
        };
        match event {
            Event::Paused => self.frontier.push(state, history),
            Event::Branched(states) => {
                let outcomes = states.len();
                for (outcome, next) in states.into_iter().enumerate() {
                    self.frontier.push(next, history.after(state.site(), outcome, outcomes));
                }
            }
            Event::Accepted => {
                let ceiling = self.offer_best(&state)?;
                self.ceiling = ceiling.max(self.ceiling.clone());
                return self.follow(state, history);
            }
            Event::Violated => {
                self.is_complete = false;
                self.offer(&state, &state.path);
            }
            Event::Finished => {}
            Event::Lost => self.is_complete = false,
        }
        Ok(())
    }

    /// Hands the board the example of `path`, which narrows the state's own.
    fn offer(&mut self, state: &State<'a>, path: &Path) {
        let (program, store) = (&self.question.product.program, &self.machine.store);
        let example = Example { program, smallest: &self.machine.smallest, path, store };
        let inputs = example.inputs(&self.machine.inputs);
        let Some((inputs, choices)) = inputs.zip(self.machine.choices(state, path)) else { return };
        if matches!(state.stage, Stage::Idle) {
            self.board.admit(&inputs);
        } else {
            self.has_offered |=
                self.board.offer_run(&inputs, &choices, Decider::Symbolic).is_some();
        }
    }

    /// Offers the best run of an accepted path if it is an improvement, and bounds the path's worth.
    fn offer_best(&mut self, state: &State<'a>) -> Result<Extended, GaveUp> {
        let worth =
            state.path.simplified(self.machine.store.linear(state.worth), &self.machine.store);
        let Extended::Finite(best) = self.board.bounds().lower else {
            return Ok(Extended::Infinite);
        };
        let example = state.path.value(&worth, &self.machine.store).unwrap_or_default();
        if example > best || !self.has_offered {
            self.offer(state, &state.path);
        }
        match worth.as_constant() {
            Some(constant) => Ok(Extended::Finite(constant.clone())),
            // The comparison with the claim, which comes next, is all that is asked for.
            None if self.question.at_most.is_some() && self.question.at_least.is_none() => {
                Ok(Extended::Infinite)
            }
            None => self.maximise(state, &worth, best.max(example)),
        }
    }

    /// Raises the target until no run passes it, and then halves the gap.
    fn maximise(
        &mut self,
        state: &State<'a>,
        worth: &Linear,
        best: Rational,
    ) -> Result<Extended, GaveUp> {
        let two = Rational::from(2);
        // Over the reals there may be no best run, only better and better ones.
        let is_discrete =
            worth.terms().iter().all(|(unknown, _)| self.machine.store.is_int(*unknown));
        let is_exact = is_discrete || self.question.at_least.is_some();
        let tolerance = if is_exact { Rational::ZERO } else { &self.question.precision / &two };
        let (mut lower, mut upper) = (best, None);
        for round in 0..MOST_TARGETS {
            let target = match &upper {
                // The best run so far may be the best of all, which no halving would show.
                _ if round % 2 == 0 => lower.clone(),
                None => &lower * &two + &two,
                Some(upper) => (&lower + upper) / &two,
            };
            match self.beyond(&state.path, worth, &target)? {
                Beyond::Yes(path) => {
                    lower = path.value(worth, &self.machine.store).unwrap_or(target);
                    self.offer(state, &path);
                }
                Beyond::No => upper = Some(target),
                Beyond::Unknown => break,
            }
            let is_endless = round == TARGETS_BEFORE_INFINITY
                && upper.is_none()
                && self.question.at_least.is_none();
            if is_endless && self.oracle.is_unbounded(worth, &state.path, &self.machine.store)? {
                if self.board.bounds().lower > Extended::ZERO {
                    self.board.record(exhaustive::endless_path());
                }
                break;
            }
            if upper.as_ref().is_some_and(|upper| upper - &lower <= upper * &tolerance)
                || self.board.is_settled()
            {
                break;
            }
        }
        Ok(upper.map_or(Extended::Infinite, Extended::Finite))
    }

    fn beyond(&mut self, path: &Path, worth: &Linear, amount: &Rational) -> Result<Beyond, GaveUp> {
        let store = &mut self.machine.store;
        let mut path = path.clone();
        match path.has_sign(&Linear::constant(amount.clone()).minus(worth), Sign::Negative, store) {
            Ok(false) => return Ok(Beyond::No),
            Ok(true) => {}
            Err(Split::Facts([_, fact])) => path.learn(fact, store),
            Err(_) => return Ok(Beyond::Unknown),
        }
        Ok(match self.oracle.settle(&mut path, store)? {
            Satisfiable::Yes => Beyond::Yes(path),
            Satisfiable::No => Beyond::No,
            Satisfiable::Unknown => Beyond::Unknown,
        })
    }

    /// Draws the upper bound, now that no path is left.
    fn conclude(&self) {
        let has_claim = self.question.at_most.is_some();
        // This proof leaves no certificate. Where the clauses can give one, it is left to them.
        let is_for_clauses = has_claim || !self.question.product.objective.pays_reward();
        if !self.is_complete || self.question.wants_certificate && is_for_clauses {
            return;
        }
        self.board.log(|| "symbolic execution has followed every path to its end".to_owned());
        self.board.record(exhaustive::followed_every_path(self.question, self.ceiling.clone()));
    }
}
