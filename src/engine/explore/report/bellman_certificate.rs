//! States the invariant behind a bound over all schedulers, with a condition for each state.

use super::certificate::{Goal, MOST_EDGES, Writer, number};
use crate::base::budget::Budget;
use crate::base::number::Extended;
use crate::engine::board::Side;
use crate::engine::explore::solve::arithmetic::Round;
use crate::engine::explore::solve::decisions::evidence::{Evidence, Vector};
use crate::engine::explore::solve::decisions::process::{
    ACCEPTED, Choice, FRONTIER, Process, State, Step, Via,
};
use crate::engine::explore::solve::sums::Effort;
use crate::engine::explore::solve::system::method::GUIDED_BITS;
use crate::logic::term::Term;

const EFFORTS: [Effort; 3] =
    [Effort::Exact, Effort::Floats, Effort::Rationals { bits: GUIDED_BITS, work: 200_000_000 }];

const ABOUT_STATES: &str = "\
A state is a configuration, and an exit of its call. pN bounds the chance of taking that exit from
state N, and rN the reward on the way. Each choice a of a state has an equation x = F_a(x).";

const ABOUT_POLICY: &str =
    "One scheduler is enough for this side, so only the choice that it makes is listed.";

const ABOUT_ALL: &str = "This side has to hold under every scheduler, so all choices are listed.";

const ABOUT_UPPER: &str = "\
F_a(x) <= x makes x an upper bound, and so does a probability of 1. What was not explored counts
as accepted.";

const ABOUT_LOWER: &str = "\
x <= F_a(x) makes x a lower bound, given v > 0 with F_a'(x) v < v wherever x > 0. That vector is vpN
for the probabilities. It is vrN for the rewards, whose equations take the probabilities as given.";

impl Writer<'_> {
    pub(super) fn decisions(
        &mut self,
        goals: &[Goal],
        budget: &Budget,
    ) -> Option<Vec<&'static str>> {
        let (graph, side) = (self.valuation.graph, self.side);
        let process = Process::new(graph, self.valuation.equations, |_| true, budget)?;
        if !graph.labels.are_exact() || process.all_steps().len() > MOST_EDGES {
            return None;
        }
        let round = if side == Side::AtMost { Round::Up } else { Round::Down };
        let starts: Vec<State> = goals.iter().map(|goal| process.start(goal.root)).collect();
        EFFORTS.into_iter().find_map(|effort| {
            self.certificate = Default::default();
            let evidence = Evidence::find(graph, &process, &starts, round, effort, budget)?;
            self.state_conditions(&process, &evidence, goals)?;
            let choices = if evidence.policy.is_some() { ABOUT_POLICY } else { ABOUT_ALL };
            let rule = if side == Side::AtMost { ABOUT_UPPER } else { ABOUT_LOWER };
            Some(vec![ABOUT_STATES, choices, rule])
        })
    }

    fn state_conditions(
        &mut self,
        process: &Process,
        evidence: &Evidence,
        goals: &[Goal],
    ) -> Option<()> {
        let states = reachable(process, evidence, goals);
        let mut equations = Equations {
            process,
            evidence,
            probability: self.unknowns("p", &states, &evidence.probability)?,
            reward: None,
        };
        let frontier = i32::from(self.side == Side::AtMost);
        equations.probability.values[ACCEPTED as usize] = Term::real(1);
        equations.probability.values[FRONTIER as usize] = Term::real(frontier);
        if let Some(reward) = &evidence.reward {
            equations.reward = Some(self.unknowns("r", &states, reward)?);
        }
        let graph = self.valuation.graph;
        for &state in &states {
            let node = process.node(state)?;
            let place = self.place(node);
            let is_whole_run = graph.context_of(node).is_root;
            let aim = match graph.context_of(node).exits.get(process.aim(state)) {
                _ if is_whole_run => String::new(),
                Some(&exit) => format!(", for the exit \"{}\"", self.names.node(graph, exit)),
                None => ", for what was not explored".to_owned(),
            };
            self.add_condition(format!("{state}: {place}{aim}"), equations.condition(state)?);
        }
        let values = &evidence.reward.as_ref().unwrap_or(&evidence.probability).values;
        let unknowns = equations.reward.as_ref().unwrap_or(&equations.probability);
        goals.iter().try_for_each(|goal| {
            let start = process.start(goal.root) as usize;
            self.conclude(goal, unknowns.values[start].clone(), values[start].finite()?)
        })
    }

    /// Names the entries of a vector at these states. The others are 0.
    fn unknowns(&mut self, letter: &str, states: &[State], vector: &Vector) -> Option<Unknowns> {
        let mut define = |prefix: &str, entries: &[Extended]| {
            let mut terms = vec![Term::real(0); entries.len()];
            for &state in states {
                let name = format!("{prefix}{letter}{state}");
                terms[state as usize] = self.define(name, number(&entries[state as usize])?);
            }
            Some(terms)
        };
        let values = define("", &vector.values)?;
        let direction = match &vector.direction {
            Some(direction) => Some(define("v", direction)?),
            None => None,
        };
        Some(Unknowns { values, direction })
    }
}

fn listed_choices(
    process: &Process,
    evidence: &Evidence,
    state: State,
) -> impl Iterator<Item = Choice> {
    let chosen = evidence.policy.as_ref().map(|policy| policy[state as usize]);
    process.choices(state).filter(move |&choice| chosen.is_none_or(|chosen| chosen == choice))
}

/// The states with choices that the listed choices lead to.
fn reachable(process: &Process, evidence: &Evidence, goals: &[Goal]) -> Vec<State> {
    let mut is_reached = vec![false; process.len()];
    let mut pending: Vec<State> = goals.iter().map(|goal| process.start(goal.root)).collect();
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut is_reached[state as usize], true) {
            for step in listed_choices(process, evidence, state).flat_map(|it| process.steps(it)) {
                pending.push(step.target);
                pending.extend(step.via.state());
            }
        }
    }
    (FRONTIER + 1..process.len() as State).filter(|&state| is_reached[state as usize]).collect()
}

/// A term for each state. Only a lower bound has a direction.
struct Unknowns {
    values: Vec<Term>,
    direction: Option<Vec<Term>>,
}

struct Equations<'a> {
    process: &'a Process,
    evidence: &'a Evidence,
    probability: Unknowns,
    reward: Option<Unknowns>,
}

impl Equations<'_> {
    fn condition(&self, state: State) -> Option<Term> {
        let chance = &self.probability.values;
        let chances = |steps: &[Step]| {
            let term = |step: &Step| {
                Some(
                    self.probability_of(step)?
                        * through(step, chance)
                        * chance[step.target as usize].clone(),
                )
            };
            steps.iter().map(term).collect::<Option<Vec<_>>>().map(Term::sum)
        };
        let mut holds = self.bound(state, &self.probability, chances)?;
        if self.probability.direction.is_none() {
            holds = chance[state as usize].clone().at_least(Term::real(1)).or(holds);
        }
        let Some(reward) = &self.reward else { return Some(holds) };
        let rewards =
            |steps: &[Step]| Some(self.earned(steps)? + self.product_rule(steps, &reward.values)?);
        Some(holds.and(self.bound(state, reward, rewards)?))
    }

    /// The rule for one unknown, where `image` gives the right-hand side of a choice.
    fn bound(
        &self,
        state: State,
        unknowns: &Unknowns,
        image: impl Fn(&[Step]) -> Option<Term>,
    ) -> Option<Term> {
        let (own, mut conditions) = (unknowns.values[state as usize].clone(), Vec::new());
        for choice in listed_choices(self.process, self.evidence, state) {
            let steps = self.process.steps(choice);
            conditions.push(match &unknowns.direction {
                None => image(steps)?.at_most(own.clone()),
                Some(direction) => {
                    let shrinks = self
                        .product_rule(steps, direction)?
                        .less(direction[state as usize].clone());
                    own.clone().at_most(image(steps)?).and(shrinks)
                }
            });
        }
        let (zero, holds) = (Term::real(0), Term::all(conditions));
        Some(zero.clone().at_most(own.clone()).and(match &unknowns.direction {
            None => holds,
            Some(direction) => {
                zero.clone().less(direction[state as usize].clone()).and(own.equals(zero).or(holds))
            }
        }))
    }

    /// Each step with `vector` at its target or at its call, and the probability at the other. That
    /// is the derivative of the equations for the probabilities, and of those for the rewards.
    fn product_rule(&self, steps: &[Step], vector: &[Term]) -> Option<Term> {
        let (chance, mut terms) = (&self.probability.values, vec![Term::real(0)]);
        for step in steps {
            let (weight, target) = (self.probability_of(step)?, step.target as usize);
            terms.push(weight.clone() * through(step, chance) * vector[target].clone());
            if let Via::State(call) = step.via {
                terms.push(weight * vector[call as usize].clone() * chance[target].clone());
            }
        }
        Some(Term::sum(terms))
    }

    /// What the steps themselves earn. The frontier may earn without limit, if it has no chance.
    fn earned(&self, steps: &[Step]) -> Option<Term> {
        let (chance, mut terms) = (&self.probability.values, vec![Term::real(0)]);
        let is_lower = self.probability.direction.is_some();
        for step in steps.iter().filter(|step| {
            step.target > FRONTIER
                || step.target == ACCEPTED
                || (step.target == FRONTIER && !is_lower)
        }) {
            let reward = number(&self.evidence.weights[step.label as usize].1)?;
            terms.push(reward * through(step, chance) * chance[step.target as usize].clone());
        }
        Some(Term::sum(terms))
    }

    fn probability_of(&self, step: &Step) -> Option<Term> {
        number(&self.evidence.weights[step.label as usize].0)
    }
}

/// The chance that a step's call takes its exit.
fn through(step: &Step, chance: &[Term]) -> Term {
    step.via.state().map_or(Term::real(1), |call| chance[call as usize].clone())
}
