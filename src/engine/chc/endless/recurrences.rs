//! Takes turns between trying out strategies and proving that the run of a promising one counts.

use std::iter::Fuse;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::plans::Plan;
use super::prover::Prover;
use super::trial::{Opening, Outlook, Patience, Trials};
use crate::base::budget::{Budget, Exhausted};
use crate::base::number::{Extended, Integer, Rational};
use crate::base::value::Value;
use crate::calculus::term::Expr;
use crate::engine::board::Board;
use crate::engine::chc::Chc;
use crate::engine::examples::{sample_inputs, spread_inputs};
use crate::engine::invariants::report;
use crate::engine::portfolio::{Agenda, Work};
use crate::engine::strategies::Choices;
use crate::engine::{Engine, GaveUp, Question};
use crate::kernel::endless::recurrence::Recurrence;
use crate::kernel::horn::{Goal, Invariant};
use crate::kernel::{Decider, Side};

/// How many strategies are drawn, and how many proofs are attempted.
const DRAWS: usize = 20_000;
const ATTEMPTS: usize = 16;

/// At how many small inputs a strategy for all is tried out.
const SAMPLES: usize = 12;

/// One more input is taken in every so many draws.
const DRAWS_FOR_AN_INPUT: usize = 8;

/// How many choices at the start of a run may be made at random.
const LONGEST_OPENING: usize = 24;

/// The engine that shows that a run counts: at each input if `at-least` asks for that, or at one.
#[derive(Clone)]
pub(crate) struct Recurrences {
    pub chc: Chc,
    pub is_everywhere: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    /// The attempt at this position.
    Prove(usize),
    Search,
}

struct Attempt<'a> {
    prover: Prover<'a>,
    /// With a description of its strategy. With none, the attempt is to refute `at-least` at an input.
    recurrence: Option<(Recurrence, Vec<String>)>,
}

struct Search<'a, Inputs> {
    engine: &'a Recurrences,
    question: &'a Question,
    board: &'a Board,
    choices: &'a Choices,
    trials: Trials<'a>,
    inputs: Vec<Vec<Value>>,
    more_inputs: Fuse<Inputs>,
    /// How many of the inputs, from the first on, one strategy has served.
    served: usize,
    /// The positions of the inputs at which `at-least` has been doubted.
    doubted: FxHashSet<usize>,
    seen: FxHashSet<(Plan, Option<Opening>)>,
    draws: usize,
    random: Rng,
    attempts: Vec<Attempt<'a>>,
    agenda: Agenda<Step>,
}

impl Engine for Recurrences {
    fn run(&self, question: &Question, board: &Board, budget: &Budget) -> Result<(), GaveUp> {
        let choices = &Choices::new(question.product.clone());
        let mut inputs = spread_inputs(question, SAMPLES, budget);
        if let (true, Some(claim)) = (self.is_everywhere, &question.at_least) {
            inputs.retain(|inputs| claim.number_at(inputs) > Some(Rational::ZERO));
        }
        let (doubted, seen, attempts) = Default::default();
        let mut search = Search {
            engine: self,
            question,
            board,
            choices,
            trials: Trials::new(choices),
            inputs,
            more_inputs: sample_inputs(question, budget).skip(SAMPLES).fuse(),
            served: 0,
            doubted,
            seen,
            draws: 0,
            random: Rng::with_seed(0),
            attempts,
            agenda: Agenda::new(),
        };
        search.agenda.add(Step::Search, Work::FindingStrategy);
        while !search.is_done() {
            if !search.advance(budget)? {
                return Err(GaveUp::Unable(search.obstacle().to_owned()));
            }
        }
        Ok(())
    }
}

impl<'a, Inputs: Iterator<Item = Vec<Value>>> Search<'a, Inputs> {
    fn is_done(&self) -> bool {
        self.board.is_settled()
            || match (self.engine.is_everywhere, &self.question.at_most) {
                (true, _) => self.board.is_proved(Side::AtLeast),
                (false, Some(_)) => self.board.is_proved(Side::AtMost),
                (false, None) => self.board.bounds().lower == Extended::ONE,
            }
    }

    fn obstacle(&self) -> &'static str {
        match self.attempts.iter().any(|attempt| attempt.recurrence.is_some()) {
            true => "a strategy's run seems to count, but was not proved to",
            false => "no strategy for the choices was found whose run counts",
        }
    }

    /// Takes a turn, unless none is left.
    fn advance(&mut self, whole: &Budget) -> Result<bool, GaveUp> {
        let rank = |step| if let Step::Prove(position) = step { 1 + position as u32 } else { 1 };
        let Some(turn) = self.agenda.next(rank) else { return Ok(false) };
        let (budget, before) = (whole.slice(turn.length()), whole.spent());
        let outcome = match turn.step {
            Step::Search => self.draw_for_a_while(&budget, whole),
            Step::Prove(position) => self.prove(position, &budget, whole),
        };
        match outcome {
            Ok(true) => self.agenda.after_time(turn, whole.spent().saturating_sub(before)),
            Ok(false) => {}
            Err(GaveUp::Exhausted(Exhausted::Time)) => self.agenda.again(turn),
            Err(other) => return Err(other),
        }
        if !self.is_done() {
            whole.check()?;
        }
        Ok(true)
    }

    /// Up to the next attempt. Returns whether there is more to draw.
    fn draw_for_a_while(&mut self, turn: &Budget, whole: &Budget) -> Result<bool, GaveUp> {
        let attempts = self.attempts.len();
        while self.draws < DRAWS && self.attempts.len() == attempts && turn.check().is_ok() {
            match self.engine.is_everywhere {
                true => self.draw_for_all(whole),
                false => self.draw_for_one(whole),
            }
            self.draws += 1;
        }
        if self.engine.is_everywhere
            && let Some(inputs) = self.inputs.get(self.served)
            && self.doubted.insert(self.served)
        {
            self.attempt(Goal::at_input(self.question, inputs.clone(), Rational::ZERO), None);
        }
        Ok(self.draws < DRAWS && self.attempts.len() < ATTEMPTS)
    }

    fn draw_for_all(&mut self, budget: &Budget) {
        let plan = Plan::draw(self.choices, self.draws, &mut self.random);
        let is_constant = self.draws < Plan::constants(self.choices);
        let served = |plan: &Plan| {
            let rules = plan.rules(self.choices);
            let serves = |&(position, inputs): &(usize, &Vec<Value>)| {
                // At a larger input, it may take long until the even priority comes round again.
                let odd = if is_constant || position > 0 { Patience::LAST } else { 0 };
                let opening = Opening { inputs: inputs.clone(), drawn: 0, seed: 0 };
                let patience = Patience { odd, ..Patience::BRIEF };
                !matches!(
                    self.trials.outlook(&rules, &opening, patience, budget),
                    Outlook::Rejected
                )
            };
            self.inputs.iter().enumerate().take_while(serves).count()
        };
        if !self.seen.insert((plan.clone(), None)) {
            return;
        }
        let count = served(&plan);
        self.served = self.served.max(count);
        if count == self.inputs.len() {
            // Only a plan with a rule for each state is worth so many more trials.
            let simpler = plan.clone().simplified(|it| !plan.is_plain() && served(it) == count);
            if simpler == plan || self.seen.insert((simpler.clone(), None)) {
                let rules = simpler.rules(self.choices);
                self.attempt_strategy(Recurrence::everywhere(self.question, &rules), &rules);
            }
        }
    }

    fn draw_for_one(&mut self, budget: &Budget) {
        if self.draws.is_multiple_of(DRAWS_FOR_AN_INPUT) {
            self.inputs.extend(self.more_inputs.next());
        }
        // The constant strategies come first, at each of the first inputs.
        let constants = Plan::constants(self.choices);
        let (mut number, mut position, mut drawn) =
            (self.draws % constants, self.draws / constants, 0);
        if position >= self.inputs.len().min(2 * SAMPLES) {
            number = self.random.usize(..4 * constants);
            position = self.random.usize(..self.inputs.len().max(1));
            drawn = self.random.usize(..2 * LONGEST_OPENING).saturating_sub(LONGEST_OPENING);
        }
        let Some(inputs) = self.inputs.get(position).filter(|it| self.is_of_use(it)).cloned()
        else {
            return;
        };
        let plan = Plan::draw(self.choices, number, &mut self.random);
        let drawn = if self.choices.all.is_empty() { 0 } else { drawn };
        let opening =
            Opening { inputs, drawn, seed: if drawn > 0 { self.random.u64(..) } else { 0 } };
        if !self.seen.insert((plan.clone(), Some(opening.clone()))) {
            return;
        }
        let outlook = |plan: &Plan, patience| {
            self.trials.outlook(&plan.rules(self.choices), &opening, patience, budget)
        };
        // The first strategies get the time to finish a long phase that is odd.
        let odd = if self.draws < constants { Patience::LAST } else { 0 };
        let thorough = Patience { odd, even: Patience::LAST };
        match outlook(&plan, thorough) {
            Outlook::Rejected => {}
            Outlook::Accepted(choices) => {
                let choices = Vec::from_iter(choices.iter().map(as_integer));
                self.board.offer_run(&opening.inputs, &choices, Decider::Templates);
            }
            Outlook::Recurs(stems) => {
                let recurs = |it: &Plan| matches!(outlook(it, Patience::BRIEF), Outlook::Recurs(_));
                let simpler = plan.clone().simplified(recurs);
                let (plan, stems) = match (simpler != plan).then(|| outlook(&simpler, thorough)) {
                    Some(Outlook::Recurs(others)) => (simpler, others),
                    _ => (plan, stems),
                };
                let rules = plan.rules(self.choices);
                for stem in stems {
                    self.attempt_strategy(Recurrence::after(self.question, &stem, &rules), &rules);
                }
            }
        }
    }

    /// Whether a run that counts at these inputs would settle anything.
    fn is_of_use(&self, inputs: &[Value]) -> bool {
        self.question.at_most.as_ref().is_none_or(|it| it.number_at(inputs) < Some(Rational::ONE))
    }

    fn attempt_strategy(&mut self, found: Option<Recurrence>, rules: &[Expr]) {
        let Some(recurrence) = found else { return };
        let start = recurrence.first_call.iter().map(|call| format!("from the call of {call}"));
        let lines = Vec::from_iter(start.chain(self.choices.describe(rules)));
        let is_same =
            |it: &Attempt| it.recurrence.as_ref().is_some_and(|(_, known)| *known == lines);
        if !self.attempts.iter().any(is_same) {
            lines.iter().for_each(|line| self.board.log(|| format!("strategy: {line}")));
            self.attempt(recurrence.goal().clone(), Some((recurrence, lines)));
        }
    }

    fn attempt(&mut self, goal: Goal, recurrence: Option<(Recurrence, Vec<String>)>) {
        self.agenda.add(Step::Prove(self.attempts.len()), Work::ProvingRecurrence);
        let prover = Prover::new(&self.engine.chc, self.question, self.board, goal);
        self.attempts.push(Attempt { prover, recurrence });
    }

    /// Returns whether the attempt has more to try.
    fn prove(&mut self, position: usize, turn: &Budget, whole: &Budget) -> Result<bool, GaveUp> {
        let prover = &mut self.attempts[position].prover;
        let Some(invariant) = prover.advance(turn)? else { return Ok(prover.is_open()) };
        self.publish(position, &invariant, whole)?;
        Ok(false)
    }

    fn publish(
        &self,
        position: usize,
        invariant: &Invariant,
        budget: &Budget,
    ) -> Result<(), GaveUp> {
        let (question, board) = (self.question, self.board);
        let Some((recurrence, lines)) = &self.attempts[position].recurrence else {
            report::publish(invariant, question, board, budget);
            return Ok(());
        };
        let example = self.inputs.first().map(Vec::as_slice);
        let proved = recurrence.proved(invariant, (example, lines), question, budget)?;
        if question.wants_explanation && proved.is_some() {
            if !lines.is_empty() {
                board.explain("A strategy whose run counts", lines.clone());
            }
            let set = report::explanation(invariant, &budget.slice(budget.remaining() / 2));
            board.explain("The set of calls that the run never leaves", set);
            report::explain_ranking("Rankings, by which no odd priority wins", invariant, board);
        }
        board.record_all(proved);
        Ok(())
    }
}

/// An outcome as a witness has it.
fn as_integer(outcome: &Expr) -> Integer {
    match outcome {
        Expr::Int(number) => number.clone(),
        other => u8::from(*other == Expr::Bool(true)).into(),
    }
}
