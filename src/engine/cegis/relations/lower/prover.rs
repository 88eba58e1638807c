//! Takes turns between looking for a strategy and proving the obligations of those that are found.

use std::collections::VecDeque;
use std::time::Duration;

use super::SAMPLES;
use super::choices::Choices;
use super::obligations::{self, Obligation};
use super::search::Search;
use crate::base::budget::Budget;
use crate::base::formula::{Formula, Operator};
use crate::base::value::Value;
use crate::certificate::{Certificate, Condition, Validity};
use crate::engine::GaveUp;
use crate::engine::board::Side;
use crate::engine::cegis::relations::Context;
use crate::engine::cegis::relations::formulas::{binary, number};
use crate::engine::cegis::relations::samples::{self, Sample};
use crate::engine::cegis::relations::upper::UpperProver;
use crate::engine::inputs::as_term;
use crate::logic::claim::Partial;
use crate::logic::term::Term;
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
    Prove(Attempt<'a>),
}

/// A proof that one strategy reaches the bound, or the part of it that is done.
pub(in super::super) struct StrategyProof {
    strategy: Vec<String>,
    certificate: Certificate,
}

struct Attempt<'a> {
    proved: StrategyProof,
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

    pub fn finish(mut self, budget: &Budget) -> Result<Option<StrategyProof>, GaveUp> {
        while self.is_open() {
            if let Some(proof) = self.advance(budget)? {
                return Ok(Some(proof));
            }
        }
        Ok(None)
    }

    pub fn advance(&mut self, budget: &Budget) -> Result<Option<StrategyProof>, GaveUp> {
        let Some(Turn::Prove(mut attempt)) = self.turns.pop_front() else {
            return self.look_for_strategy(budget).map(|()| None);
        };
        while let Some((name, prover)) = attempt.obligations.last_mut() {
            self.context.board.log(|| format!("proving that the strategy's run {name}"));
            let Some(mut proof) = prover.advance(budget)? else {
                let suspect = self.usual_inputs.as_ref().and_then(|it| prover.take_suspect(it));
                samples::survey(self.context, Vec::from_iter(suspect), budget);
                let is_open = prover.is_open();
                self.turns.extend(is_open.then_some(Turn::Prove(attempt)));
                return Ok(None);
            };
            // The proofs of all obligations go into one certificate, so their names are kept apart.
            for predicate in &mut proof.system.predicates {
                predicate.name = format!("{} ({name})", predicate.name).into();
            }
            let part = Certificate::of_model(&proof.system, &proof.model);
            attempt.proved.certificate.definitions.extend(part.definitions);
            attempt.proved.certificate.conditions.extend(part.conditions);
            attempt.obligations.pop();
        }
        self.turns.clear();
        Ok(Some(attempt.proved))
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
            self.turns.extend(attempt.map(Turn::Prove));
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
        let Some(certificate) = self.bound_is_possible(decided) else { return Ok(None) };
        let Some(obligations) = obligations::of(decided, &self.bound) else { return Ok(None) };
        // Where the bound is not above 0, no run is needed.
        let is_positive = binary(number(0), Operator::Less, self.bound.clone());
        let assume = binary(self.assume.clone(), Operator::And, is_positive);
        let prover = |Obligation { name, product, at_most }| {
            (name, UpperProver::new(self.context, product, assume.clone(), at_most))
        };
        let obligations = obligations.into_iter().rev().map(prover);
        let is_possible = certificate.check(budget)? == Validity::Valid;
        let proved = StrategyProof { strategy, certificate };
        Ok(is_possible.then(|| Attempt { proved, obligations: obligations.collect() }))
    }

    /// That the bound has a value at every input and, where a run is worth 1, asks for no more.
    fn bound_is_possible(&self, product: &Product) -> Option<Certificate> {
        let bound = as_term(&self.bound, &product.program)?;
        let assume = as_term(&self.assume, &product.program);
        let assume = assume.map_or(Term::TRUE, Partial::holds);
        let is_low =
            Term::Bool(product.query.counts_reward()).or(bound.value.at_most(Term::int(1)));
        let formula = assume.implies(bound.defined.and(is_low));
        let name = "the bound is a value that a run can have".to_owned();
        Some(Certificate {
            conditions: vec![Condition { name, formula }],
            ..Certificate::default()
        })
    }
}

impl StrategyProof {
    /// Hands over the certificate and the explanation, but not the bound.
    pub fn publish(mut self, Context { question, board, .. }: Context<'_>) {
        if question.wants_certificate {
            let header = "With these choices, the run ends, is accepted and meets the lower bound:";
            self.certificate.comment = [&[header.to_owned()], &self.strategy[..]].concat();
            board.certify(Side::AtLeast, self.certificate.script());
        }
        if question.wants_explanation && !self.strategy.is_empty() {
            board.explain("Choices that reach the lower bound", self.strategy);
        }
    }
}
