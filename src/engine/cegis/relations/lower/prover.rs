//! Takes turns between looking for a strategy and proving the obligations of those that are found.

use std::collections::VecDeque;
use std::time::Duration;

use super::SAMPLES;
use super::choices::Choices;
use super::search::Search;
use crate::base::budget::Budget;
use crate::base::formula::Formula;
use crate::base::value::Value;
use crate::engine::GaveUp;
use crate::engine::cegis::relations::Context;
use crate::engine::cegis::relations::samples::{self, Sample};
use crate::engine::cegis::relations::upper::UpperProver;
use crate::kernel::horn::Invariant;
use crate::kernel::strategy::{Obligations, Strategy};
use crate::product::Product;

const SEARCH_TURN: Duration = Duration::from_millis(500);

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
    turns: VecDeque<Turn<'a>>,
}

enum Turn<'a> {
    Search,
    Prove(Box<Attempt<'a>>),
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
        let inputs = samples::inputs(question, SAMPLES, budget);
        let usual_inputs = inputs.first().cloned();
        let sample = |inputs: Vec<_>| Some(Sample { value: bound.number_at(&inputs)?, inputs });
        let targets = inputs.into_iter().filter_map(sample).collect();
        let search = Search::new(Choices::new(question.product.clone()), targets);
        Self { usual_inputs, ..Self::new(context, question.assume.clone(), bound.clone(), search) }
    }

    pub fn new(context: Context<'a>, assume: Formula, bound: Formula, search: Search) -> Self {
        Self {
            context,
            assume,
            bound,
            search,
            tried: 0,
            usual_inputs: None,
            turns: VecDeque::from([Turn::Search]),
        }
    }

    pub fn is_open(&self) -> bool {
        !self.turns.is_empty()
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
        let Some(Turn::Prove(mut attempt)) = self.turns.pop_front() else {
            return self.look_for_strategy(budget).map(|()| None);
        };
        while let Some((name, prover)) = attempt.obligations.last_mut() {
            self.context.board.log(|| format!("proving that the strategy's run {name}"));
            let Some(proof) = prover.advance(budget)? else {
                let suspect = self.usual_inputs.as_ref().and_then(|it| prover.take_suspect(it));
                samples::survey(self.context, Vec::from_iter(suspect), budget);
                let is_open = prover.is_open();
                self.turns.extend(is_open.then_some(Turn::Prove(attempt)));
                return Ok(None);
            };
            attempt.invariants.push(proof);
            attempt.obligations.pop();
        }
        self.turns.clear();
        Ok(attempt.all.discharged(&attempt.invariants))
    }

    fn look_for_strategy(&mut self, budget: &Budget) -> Result<(), GaveUp> {
        let found = self.search.next(&budget.slice(SEARCH_TURN));
        budget.check()?;
        if let Some(strategy) = found {
            let lines = self.search.choices.describe(&strategy);
            lines.iter().for_each(|line| self.context.board.log(|| format!("strategy: {line}")));
            let attempt =
                self.attempt(&self.search.choices.decided_by(&strategy).sliced(), lines, budget)?;
            self.tried += 1;
            self.turns.extend(attempt.map(Box::new).map(Turn::Prove));
        }
        if self.search.is_open() && self.tried < STRATEGIES {
            self.turns.push_back(Turn::Search);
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
