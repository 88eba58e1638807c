//! Takes turns between looking for a strategy and proving the obligations of those that are found.

use super::SAMPLES;
use super::search::Search;
use crate::base::budget::Budget;
use crate::base::formula::Formula;
use crate::base::value::Value;
use crate::engine::GaveUp;
use crate::engine::cegis::relations::Context;
use crate::engine::cegis::relations::samples::{self, Sample};
use crate::engine::cegis::relations::upper::UpperProver;
use crate::engine::examples::spread_inputs;
use crate::engine::portfolio::{Agenda, Work};
use crate::engine::strategies::Choices;
use crate::kernel::horn::Invariant;
use crate::kernel::strategy::{Obligations, Strategy};
use crate::product::Product;

/// How many strategies that pass the samples are put to the proof.
const STRATEGIES: usize = 4;

/// The search for a strategy that is proved to reach a bound.
pub(in super::super) struct LowerProver<'a> {
    context: Context<'a>,
    assume: Formula,
    bound: Formula,
    search: Search,
    tried: usize,
    /// If the bound is for the question's own product, an input from which to look for a refutation.
    usual_inputs: Option<Vec<Value>>,
    attempts: Vec<Attempt<'a>>,
    agenda: Agenda<Step>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    /// The attempt at this position.
    Prove(usize),
    Search,
}

struct Attempt<'a> {
    all: Obligations,
    invariants: Vec<Invariant>,
    /// What is left to prove, and its name.
    obligations: Vec<(&'static str, UpperProver<'a>)>,
}

impl<'a> LowerProver<'a> {
    pub fn of_claim(context: Context<'a>, bound: &Formula, budget: &Budget) -> Self {
        let question = context.question;
        let inputs = spread_inputs(question, SAMPLES, budget);
        let usual_inputs = inputs.first().cloned();
        let sample = |inputs: Vec<_>| Some(Sample { value: bound.number_at(&inputs)?, inputs });
        let targets = inputs.into_iter().filter_map(sample).collect();
        let search = Search::new(Choices::new(question.product.clone()), targets);
        Self { usual_inputs, ..Self::new(context, question.assume.clone(), bound.clone(), search) }
    }

    pub fn new(context: Context<'a>, assume: Formula, bound: Formula, search: Search) -> Self {
        let mut agenda = Agenda::new();
        agenda.add(Step::Search, Work::FindingStrategy);
        let attempts = Vec::new();
        Self { context, assume, bound, search, tried: 0, usual_inputs: None, attempts, agenda }
    }

    pub fn is_open(&self) -> bool {
        !self.agenda.is_empty()
    }

    pub fn obstacle(&self) -> String {
        match self.tried {
            0 => "no strategy for the choices was found that meets `at-least` at every input",
            _ => "a strategy meets `at-least` at the inputs tried, but was not proved to at all",
        }
        .to_owned()
    }

    pub fn finish(mut self, budget: &Budget) -> Result<Option<Strategy>, GaveUp> {
        while self.is_open() {
            if let Some(proof) = self.advance(budget)? {
                return Ok(Some(proof));
            }
        }
        Ok(None)
    }

    pub fn advance(&mut self, budget: &Budget) -> Result<Option<Strategy>, GaveUp> {
        let Some(turn) = self.agenda.next(|_| 1) else { return Ok(None) };
        let before = budget.spent();
        let is_open = match turn.step {
            Step::Search => {
                self.look_for_strategy(&budget.slice(turn.length()), budget)?;
                self.search.is_open() && self.tried < STRATEGIES
            }
            Step::Prove(index) => {
                self.prove(index, budget)?;
                match self.attempts[index].obligations.last() {
                    Some((_, prover)) => prover.is_open(),
                    None => {
                        self.agenda.retain(|_| false);
                        let Attempt { all, invariants, .. } = self.attempts.swap_remove(index);
                        return Ok(all.discharged(&invariants));
                    }
                }
            }
        };
        if is_open {
            self.agenda.after_time(turn, budget.spent().saturating_sub(before));
        }
        Ok(None)
    }

    /// Proves the obligations of an attempt, as long as each takes one step.
    fn prove(&mut self, index: usize, budget: &Budget) -> Result<(), GaveUp> {
        let attempt = &mut self.attempts[index];
        while let Some((name, prover)) = attempt.obligations.last_mut() {
            self.context.board.log(|| format!("proving that the strategy's run {name}"));
            let Some(proof) = prover.advance(budget)? else {
                let suspect = self.usual_inputs.as_ref().and_then(|it| prover.take_suspect(it));
                samples::survey(self.context, Vec::from_iter(suspect), budget);
                break;
            };
            attempt.invariants.push(proof);
            attempt.obligations.pop();
        }
        Ok(())
    }

    fn look_for_strategy(&mut self, turn: &Budget, budget: &Budget) -> Result<(), GaveUp> {
        let found = self.search.next(turn);
        budget.check()?;
        if let Some(strategy) = found {
            let lines = self.search.choices.describe(&self.search.choices.rules(&strategy));
            lines.iter().for_each(|line| self.context.board.log(|| format!("strategy: {line}")));
            let attempt =
                self.attempt(&self.search.choices.decided_by(&strategy).sliced(), lines, budget)?;
            self.tried += 1;
            if let Some(attempt) = attempt {
                self.agenda.add(Step::Prove(self.attempts.len()), Work::ProvingStrategy);
                self.attempts.push(attempt);
            }
        }
        Ok(())
    }

    /// `None` if the bound is one that no strategy can be proved to reach.
    fn attempt(
        &self,
        decided: &Product,
        strategy: Vec<String>,
        budget: &Budget,
    ) -> Result<Option<Attempt<'a>>, GaveUp> {
        let (assume, bound) = (self.assume.clone(), self.bound.clone());
        Ok(Obligations::new(decided, assume, bound, strategy, budget)?.map(|all| {
            let prover = |(name, goal)| (name, UpperProver::new(self.context, goal));
            let obligations = all.goals().into_iter().rev().map(prover).collect();
            Attempt { all, invariants: Vec::new(), obligations }
        }))
    }
}
