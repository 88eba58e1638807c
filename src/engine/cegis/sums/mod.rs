//! Bounds on a probability or a reward.
//!
//! Searches for upper and lower bounds take turns. [`guess`] proposes, [`proof`] decides, and
//! [`conclude`] tells the board what follows, narrowing it further through [`unroll`].

mod conclude;
mod formula;
mod guess;
mod proof;
mod unroll;

use std::collections::BTreeSet;
use std::time::Duration;

use super::Cegis;
use super::templates::Templates;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::Region;
use crate::base::budget::{Budget, Exhausted};
use crate::base::formula::{Formula, Operator};
use crate::base::number::Rational;
use crate::engine::board::{Board, Side};
use crate::engine::{GaveUp, Question};
use crate::horn::sums::equation::{Equation, Equations};
use crate::horn::sums::{self, Detail, Obstacle};
use conclude::Conclusions;
use guess::search::{Search, is_for};
pub(super) use guess::{linear, positivity::products};
use proof::checker::Checker;
use proof::condition::Rule;
pub(super) use proof::obligation::Obligation;
use proof::piecewise::Piecewise;

/// The equations that are tried in turn, where they differ.
const DETAILS: [Detail; 4] = [
    Detail { shapes: 16, moments: 1 },
    Detail { shapes: 16, moments: 2 },
    Detail { shapes: 128, moments: 1 },
    Detail { shapes: 2, moments: 1 },
];

/// One step of a search gets this long, or a sixth of the time that is left.
const STEP_TIME: Duration = Duration::from_secs(3);

/// What the searches over one system of equations share.
struct Workshop<'a> {
    question: &'a Question,
    equations: &'a Equations,
    templates: &'a Templates,
    board: &'a Board,
    checker: Checker<'a>,
    /// The bases of the powers in the claims.
    claimed_bases: BTreeSet<Rational>,
    round: usize,
    /// A measure of the work so far. Unlike time, it is the same in each run.
    effort: usize,
}

/// A search, and its claim on the next turn.
struct Turn {
    search: Search,
    /// How much its effort counts against it.
    cost: usize,
    spent: usize,
}

pub(super) fn run(
    engine: &Cegis,
    question: &Question,
    board: &Board,
    budget: &Budget,
) -> Result<(), GaveUp> {
    let mut reason = "no template of its schedule settles the question".to_owned();
    let mut seen = Vec::new();
    let mut conclusions = Conclusions::new(question, board, engine.is_alone);
    for (position, detail) in DETAILS.into_iter().enumerate() {
        // The last equations may take all the time, and earlier ones leave some.
        let share = if position + 1 == DETAILS.len() {
            budget.remaining()
        } else {
            budget.remaining() * 2 / 3
        };
        let slice = budget.slice(share);
        let outcome = equations(engine, question, detail, &slice).and_then(|equations| {
            let lines: Vec<String> =
                equations.all.keys().flat_map(|&id| equations.show(id)).collect();
            if seen.contains(&lines) {
                return Ok(());
            }
            lines.iter().for_each(|line| board.log(|| line.clone()));
            seen.push(lines);
            take_turns(
                &mut Workshop::new(engine, question, &equations, board, &slice),
                &mut conclusions,
            )
        });
        match outcome {
            _ if conclusions.is_finished() => return Ok(()),
            Ok(()) | Err(GaveUp::Exhausted(Exhausted::Time)) => budget.check()?,
            Err(GaveUp::Unable(obstacle)) if seen.is_empty() || position == 0 => reason = obstacle,
            Err(GaveUp::Unable(_)) => {}
            Err(other) => return Err(other),
        }
    }
    conclusions.try_inputs(budget.remaining() / 2, budget);
    if conclusions.is_finished() { Ok(()) } else { Err(GaveUp::Unable(reason)) }
}

fn equations(
    engine: &Cegis,
    question: &Question,
    detail: Detail,
    budget: &Budget,
) -> Result<Equations, GaveUp> {
    let program = &question.product.program;
    let mut equations = sums::equations(&question.product, &question.assume, detail, budget)
        .map_err(|obstacle| match obstacle {
            Obstacle::Exhausted(reason) => GaveUp::Exhausted(reason),
            Obstacle::Unable(reason) => GaveUp::Unable(reason),
        })?;
    let is_suggested = |it: &Equation| {
        engine.templates.suggestions.iter().any(|suggestion| is_for(suggestion, it, program))
    };
    equations.inline(program, &is_suggested, budget)?;
    Ok(equations)
}

fn take_turns(workshop: &mut Workshop, conclusions: &mut Conclusions) -> Result<(), GaveUp> {
    let budget = workshop.checker.budget();
    let mut turns = workshop.turns();
    conclusions.begin(workshop);
    while !conclusions.is_finished() {
        turns.retain(|turn| !turn.search.is_over && conclusions.needs(&turn.search));
        let Some(turn) = turns.iter_mut().min_by_key(|turn| turn.spent) else {
            return conclusions.unroll(workshop, true);
        };
        let before = workshop.effort;
        let proof =
            turn.search.step(workshop, &budget.slice(STEP_TIME.max(budget.remaining() / 6)))?;
        turn.spent += turn.cost * (workshop.effort - before + 1);
        workshop.board.progress(format!(
            "{} rounds over {} equations",
            workshop.round,
            workshop.equations.all.len()
        ));
        if let Some(proof) = proof {
            conclusions.draw(proof, workshop)?;
        }
        conclusions.after_step(workshop)?;
    }
    Ok(())
}

impl<'a> Workshop<'a> {
    fn new(
        engine: &'a Cegis,
        question: &'a Question,
        equations: &'a Equations,
        board: &'a Board,
        budget: &'a Budget,
    ) -> Self {
        let mut claimed_bases = BTreeSet::new();
        [&question.at_most, &question.at_least]
            .into_iter()
            .flatten()
            .for_each(|it| collect_bases(it, &mut claimed_bases));
        let checker = Checker::new(&equations.names, budget);
        Self {
            question,
            equations,
            templates: &engine.templates,
            board,
            checker,
            claimed_bases,
            round: 0,
            effort: 0,
        }
    }

    fn claim(&self, side: Side) -> Option<&'a Formula> {
        if side == Side::AtMost {
            self.question.at_most.as_ref()
        } else {
            self.question.at_least.as_ref()
        }
    }

    /// A formula's value in each case of the inputs in which it has one, and whether that is all cases.
    fn limits(&self, formula: &Formula) -> (Vec<(Region, Polynomial)>, bool) {
        let Some(cases) = self.equations.cases_of(formula, &self.question.assume) else {
            return (Vec::new(), false);
        };
        let is_whole = cases.iter().all(|(_, value)| value.is_ok());
        (
            cases.into_iter().filter_map(|(region, value)| Some((region, value.ok()?))).collect(),
            is_whole,
        )
    }

    /// The searches that may help, the most promising first.
    fn turns(&self) -> Vec<Turn> {
        let equations = self.equations;
        let mut aims = Vec::new();
        for (side, rule) in [(Side::AtMost, Rule::Above), (Side::AtLeast, Rule::Below)] {
            if let Some((limits, true)) =
                self.claim(side).filter(|_| !equations.inputs.is_empty()).map(|it| self.limits(it))
            {
                let elsewhere = (Region::default(), Polynomial::ZERO);
                aims.push((
                    rule,
                    Some(Piecewise::new(
                        &equations[equations.root].domain,
                        limits.into_iter().chain([elsewhere]),
                    )),
                    1,
                ));
            }
        }
        let cost = if aims.is_empty() { 1 } else { 4 };
        aims.extend([(Rule::Above, None, cost), (Rule::Below, None, 2 * cost)]);
        if self.question.product.query.counts_reward() {
            aims.push((Rule::Unbounded, None, 4 * cost));
        }
        let suggested = aims
            .iter()
            .filter(|it| it.0 != Rule::Unbounded && !self.templates.suggestions.is_empty());
        let aims = suggested.map(|aim| (aim, true)).chain(aims.iter().map(|aim| (aim, false)));
        let turn =
            |((rule, claim, cost), uses_suggestions): (&(Rule, Option<Piecewise>, usize), bool)| {
                // A cheap search gets a few steps before a costly one gets its first.
                Turn {
                    search: Search::new(equations, *rule, claim.clone(), uses_suggestions),
                    cost: *cost,
                    spent: 100 * (cost - 1),
                }
            };
        aims.map(turn).collect()
    }
}

fn collect_bases(formula: &Formula, bases: &mut BTreeSet<Rational>) {
    match formula {
        Formula::Binary(operator, left, right) => {
            if let (Operator::Power, Formula::Number(base)) = (operator, &**left) {
                bases.extend(Some(base.clone()).filter(|it| *it > Rational::ZERO));
            }
            collect_bases(left, bases);
            collect_bases(right, bases);
        }
        Formula::Negate(operand) | Formula::Abs(operand) => collect_bases(operand, bases),
        _ => {}
    }
}
