//! Looks for a ranking under ever finer encodings and lemmas.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::Graph;
use super::premise::Premise;
use super::synthesis;
use crate::base::budget::{Budget, Exhausted};
use crate::calculus::term::FunctionId;
use crate::engine::GaveUp;
use crate::engine::invariants::inference::{Inference, Template};
use crate::engine::invariants::{Lemmas, trim};
use crate::engine::portfolio::{Agenda, Work};
use crate::horn::relational::{Measures, PRECISIONS};
use crate::kernel::endless::features::{Feature, Kind};
use crate::kernel::endless::open::Open;
use crate::kernel::endless::ranking::Ranking;
use crate::kernel::horn::{Clauses, Goal};
use crate::logic::term::Term;
use crate::solver::SolverError;

pub(super) struct Found {
    pub ranking: Ranking,
    /// Unless it is a guess: its clauses, and inductive lemmas under which it allows every step.
    pub proof: Option<(Clauses, Lemmas)>,
}

/// Each is for the precision at this position.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    Encode(usize),
    Rank(usize, Premise),
}

impl Step {
    fn precision(self) -> usize {
        let (Self::Encode(precision) | Self::Rank(precision, _)) = self;
        precision
    }
}

pub(super) struct Search {
    goal: Goal,
    agenda: Agenda<Step>,
    encodings: BTreeMap<usize, Open>,
    inferences: BTreeMap<(usize, Template), Inference>,
    lemmas: BTreeMap<(usize, Template), Lemmas>,
    guesses: Vec<Ranking>,
    /// The steps that have no ranking, by precision. Different premises often give the same.
    unranked: BTreeSet<(usize, Vec<Term>)>,
    /// The scripts of the encodings, since different precisions often give the same clauses.
    scripts: BTreeSet<String>,
    /// Why steps have failed.
    obstacles: BTreeSet<String>,
}

impl Search {
    pub fn new(goal: Goal) -> Self {
        let mut agenda = Agenda::new();
        (0..PRECISIONS.len()).for_each(|it| agenda.add(Step::Encode(it), Work::Encoding));
        let (encodings, inferences, lemmas, guesses, unranked, scripts, obstacles) =
            Default::default();
        Self { goal, agenda, encodings, inferences, lemmas, guesses, unranked, scripts, obstacles }
    }

    pub fn is_open(&self) -> bool {
        !self.agenda.is_empty()
    }

    pub fn obstacle(&self) -> String {
        Vec::from_iter(self.obstacles.iter().map(String::as_str)).join("; ")
    }

    /// A ranking that is right if that is found soon after the first guess, and else that guess.
    pub fn best(
        &mut self,
        whole: &Budget,
        report: &dyn Fn(String),
    ) -> Result<Option<Found>, GaveUp> {
        let (mut guess, mut budget) = (None, whole.clone());
        while self.is_open() {
            match self.advance(&budget, report) {
                Ok(Some(found)) if found.proof.is_some() => return Ok(Some(found)),
                Ok(Some(found)) if guess.is_none() => {
                    (guess, budget) = (Some(found), whole.slice(Work::FindingRanking.turn()));
                }
                Ok(_) => {}
                Err(_) if guess.is_some() => break,
                Err(other) => return Err(other),
            }
        }
        Ok(guess)
    }

    /// Takes a step, and tells `report` what it is.
    pub fn advance(
        &mut self,
        whole: &Budget,
        report: &dyn Fn(String),
    ) -> Result<Option<Found>, GaveUp> {
        // Most time goes to the first precision that is still open.
        let open: BTreeSet<usize> = self.agenda.steps().map(Step::precision).collect();
        let rank = |step: Step| 1 + open.range(..step.precision()).count() as u32;
        let Some(turn) = self.agenda.next(rank) else { return Ok(None) };
        let budget = whole.slice(turn.length());
        let outcome = match turn.step {
            Step::Encode(precision) => self.encode(precision, &budget).map(|()| None),
            Step::Rank(precision, premise) => {
                let (name, _) = PRECISIONS[precision];
                report(format!("looking for a ranking with {name}, given {premise}"));
                self.rank(precision, premise, &budget)
            }
        };
        match outcome {
            Ok(Some(found)) => return Ok(Some(found)),
            Ok(None) | Err(SolverError::Exhausted(Exhausted::Memory)) => {}
            Err(SolverError::Exhausted(Exhausted::Time)) => self.agenda.again(turn),
            Err(SolverError::Failed(reason)) => _ = self.obstacles.insert(reason),
            Err(other) => return Err(other.into()),
        }
        whole.check()?;
        Ok(None)
    }

    fn encode(&mut self, position: usize, budget: &Budget) -> Result<(), SolverError> {
        let (_, precision) = PRECISIONS[position];
        // A count of nodes is a fold, which is of use only as a measure.
        let is_shown = |_: FunctionId, feature: &Feature| {
            !matches!(feature.kind, Kind::Nodes(_)) || precision.measures != Measures::Sizes
        };
        let open = Open::new(&self.goal, precision, is_shown, budget)?;
        if open.is_exact() {
            // Measures and ghosts can add nothing to clauses that have lost nothing.
            self.agenda.retain(|step| !matches!(step, Step::Encode(it) if PRECISIONS[it].1.ghosts));
        }
        if self.scripts.insert(open.system().script(&[])) {
            self.encodings.insert(position, open.linear());
            for (premise, work) in [
                (Premise::Inferred(Template::Bounds), Work::RankingByBounds),
                (Premise::Inferred(Template::Cases), Work::RankingByCases),
                (Premise::ShortReturns, Work::GuessingRanking),
                (Premise::ShortRuns, Work::GuessingRanking),
            ] {
                self.agenda.add(Step::Rank(position, premise), work);
            }
        }
        Ok(())
    }

    fn rank(
        &mut self,
        precision: usize,
        premise: Premise,
        budget: &Budget,
    ) -> Result<Option<Found>, SolverError> {
        let (open, key) = (&self.encodings[&precision], (precision, premise.template()));
        if !self.lemmas.contains_key(&key) {
            let inference = self.inferences.entry(key);
            let inference = inference.or_insert_with(|| Inference::new(open.system(), key.1));
            let all = inference.run(open.system(), budget)?;
            self.lemmas.insert(key, trim::independent(&all, budget)?);
        }
        let lemmas = &self.lemmas[&key];
        let formulas = premise.formulas(open, lemmas);
        if self.unranked.contains(&(precision, formulas.clone())) {
            return Ok(None);
        }
        let graph = Graph::new(open, &formulas, premise == Premise::ShortRuns, budget)?;
        let ranking = synthesis::ranking(graph, budget)?.map_err(|function| {
            self.unranked.insert((precision, formulas));
            let name = &open.function(function).name;
            SolverError::Failed(format!("no ranking was found for the calls of `{name}`"))
        })?;
        if let Premise::Inferred(_) = premise {
            return Ok(Some(Found {
                proof: Some((open.ranked(&ranking), lemmas.clone())),
                ranking,
            }));
        }
        if self.guesses.contains(&ranking) {
            return Ok(None);
        }
        self.guesses.push(ranking.clone());
        Ok(Some(Found { ranking, proof: None }))
    }
}
