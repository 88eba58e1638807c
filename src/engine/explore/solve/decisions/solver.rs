//! Bounds the value under the best scheduler: by the relaxed equations from one side, and by a policy
//! from the other.
//!
//! The relaxed equations give both sides where they are the true ones. That is so for a probability
//! if each call with choices has one exit, and for a reward if every scheduler also counts surely.

use super::equations::{Allowed, NO_CHOICE, System, Weighed};
use super::process::{ACCEPTED, Choice, FRONTIER, State};
use crate::base::objective::Scheduler;
use crate::engine::explore::graph::Graph;
use crate::engine::explore::solve::arithmetic::{Halt, Round};
use crate::engine::explore::solve::bellman::{self, Solved, qualitative};
use crate::engine::explore::solve::system::method::Method;

pub(super) const EVERY_CHOICE: Allowed<'static> = &|_, _| true;

/// Bounds from one side at each state. Their policies are of choices, and not of rows.
#[derive(Clone)]
pub(super) struct Vectors<N> {
    pub probability: Solved<N>,
    pub reward: Option<Solved<N>>,
}

impl<N> Vectors<N> {
    /// Those of the query.
    pub fn own(&self) -> &Solved<N> {
        self.reward.as_ref().unwrap_or(&self.probability)
    }
}

pub(super) struct Bounded<N> {
    /// By `Round as usize`.
    pub relaxed: [Vectors<N>; 2],
    /// What the best policy found attains; `None` if the relaxed equations are the true ones.
    pub attained: Option<Vectors<N>>,
    /// For each state, whether a scheduler can earn without limit from there. It may be empty.
    pub is_unbounded: Vec<bool>,
}

pub(super) struct Solver<'a, A: Method> {
    pub graph: &'a Graph<'a>,
    pub weighed: Weighed<'a, A>,
    pub starts: &'a [State],
}

impl<A: Method> Solver<'_, A> {
    pub fn solve(&self) -> Result<Bounded<A::Number>, Halt> {
        let pays_reward = self.graph.product().objective.pays_reward();
        let certain = if pays_reward { self.certain_probabilities()? } else { None };
        let is_relaxed = self.weighed.process.most_exits > 1 || (pays_reward && certain.is_none());
        let probabilities = match certain {
            Some(mut upper) => {
                let lower = upper.clone();
                upper.values[FRONTIER as usize] = A::ONE;
                [lower, upper]
            }
            None => self.weighed.reach()?,
        };
        let mut is_unbounded = Vec::new();
        let [mut lower, mut upper] =
            probabilities.map(|probability| Vectors { probability, reward: None });
        if pays_reward {
            let mut system =
                self.weighed.rewards(Round::Down, EVERY_CHOICE, &lower.probability.values)?;
            if is_relaxed && self.weighed.scheduler == Scheduler::Max {
                is_unbounded = qualitative::unbounded(self.weighed.math, &system.bellman)?;
            }
            let bound = |system: &mut System<_>, side, start| {
                for (state, _) in is_unbounded.iter().enumerate().filter(|(_, is)| **is) {
                    system.bellman.rows.constants[system.bellman.ends[state] as usize] =
                        A::INFINITY;
                }
                self.weighed.bound(system, side, start)
            };
            let below = bound(&mut system, Round::Down, None)?;
            drop(system);
            let mut system =
                self.weighed.rewards(Round::Up, EVERY_CHOICE, &upper.probability.values)?;
            upper.reward = Some(bound(&mut system, Round::Up, Some(&below.values))?);
            lower.reward = Some(below);
        }
        let relaxed = [lower, upper];
        let attained = is_relaxed.then(|| self.best_policy(&relaxed)).transpose()?;
        Ok(Bounded { relaxed, attained, is_unbounded })
    }

    /// The probabilities, if every scheduler counts surely from each start.
    fn certain_probabilities(&self) -> Result<Option<Solved<A::Number>>, Halt> {
        let System { bellman, choices } = self.weighed.probabilities(Round::Down, EVERY_CHOICE)?;
        let is_certain = qualitative::always_certain(self.weighed.math, &bellman)?;
        let value = |&is_certain: &bool| if is_certain { A::ONE } else { A::ZERO };
        let policy = bellman.ends[..bellman.len()].iter().map(|&row| choices[row as usize]);
        // The starts reach only such states, so the values of the others do not matter.
        let solved =
            || Solved { values: is_certain.iter().map(value).collect(), policy: policy.collect() };
        Ok(self.starts.iter().all(|&start| is_certain[start as usize]).then(solved))
    }

    /// The side on which a policy bounds the value.
    pub fn attained_side(&self) -> Round {
        if self.weighed.scheduler == Scheduler::Max { Round::Down } else { Round::Up }
    }

    fn best_policy(&self, relaxed: &[Vectors<A::Number>; 2]) -> Result<Vectors<A::Number>, Halt> {
        let guide = &relaxed[self.attained_side() as usize];
        let first = self.follow(guide)?;
        let is_short = |&start: &State| {
            let [attained, best] = [&first, guide].map(|it| &it.probability.values[start as usize]);
            // While the frontier may earn without limit, a second policy is not worth its cost.
            let is_far = !self.weighed.process.is_closed()
                && relaxed[Round::Up as usize].own().values[start as usize] == A::INFINITY;
            !is_far && !self.is_near(attained, best)
        };
        if guide.reward.is_none() || !self.starts.iter().any(is_short) {
            return Ok(first);
        }
        // After much reward it matters most that the run counts, or does not.
        let (process, side) = (self.weighed.process, self.attained_side());
        let System { bellman, choices } = self.weighed.probabilities(side, EVERY_CHOICE)?;
        let (chances, mut is_kept) = (&guide.probability, vec![true; process.count_choices()]);
        for state in 0..process.len() as State {
            let is_paid = process.node(state).is_some_and(|node| self.graph.unpaid(node).is_none());
            for row in bellman.choices(state).filter(|_| is_paid).map(|row| row as usize) {
                let chance = bellman.rows.value(self.weighed.math, row, &chances.values, side);
                is_kept[choices[row] as usize] = choices[row] == chances.policy[state as usize]
                    || self.is_near(&chance, &chances.values[state as usize]);
            }
        }
        let restricted = self.under(&|_, choice| is_kept[choice as usize], guide)?;
        let second = self.follow(&restricted)?;
        let is_no_worse = |&start: &State| {
            let [new, old] = [&second, &first].map(|it| &it.own().values[start as usize]);
            if side == Round::Down { new >= old } else { new <= old }
        };
        Ok(if self.starts.iter().all(is_no_worse) { second } else { first })
    }

    /// Whether two probabilities may differ only by rounding.
    pub fn is_near(&self, left: &A::Number, right: &A::Number) -> bool {
        let math = self.weighed.math;
        let (high, low) = if left > right { (left, right) } else { (right, left) };
        high == low
            || (!math.is_exact()
                && math.subtract(high, low, Round::Up)
                    <= math.multiply(high, &math.power_of_two(-math.bits() / 2), Round::Up))
    }

    /// What the policy attains that makes the guide's choices, the same in all states of a node.
    fn follow(&self, guide: &Vectors<A::Number>) -> Result<Vectors<A::Number>, Halt> {
        let process = self.weighed.process;
        let mut policy = vec![NO_CHOICE; process.len()];
        let states: Vec<State> = (0..process.len() as State).collect();
        for states in states.chunk_by(|&left, &right| process.node(left) == process.node(right)) {
            if states[0] == ACCEPTED {
                continue;
            }
            let leader = self.leader(states, guide);
            let position = self.advice(leader, guide) - process.choices(leader).start;
            for &state in states {
                policy[state as usize] = process.choices(state).start + position;
            }
        }
        self.under(&|state, choice| policy[state as usize] == choice, guide)
    }

    /// Which of a node's states says what it chooses: that for acceptance if there is such a chance,
    /// and else that for the likeliest result.
    fn leader(&self, states: &[State], guide: &Vectors<A::Number>) -> State {
        let node = self.weighed.process.node(states[0]).expect("a state with choices has a node");
        let (call, mut leader) = (self.graph.context_of(node), states[0]);
        let chance = |state: State| &guide.probability.values[state as usize];
        for (&state, &exit) in states.iter().zip(&call.exits) {
            if call.accept == Some(exit)
                && (*chance(state) > A::ZERO || self.weighed.scheduler == Scheduler::Min)
            {
                return state;
            } else if chance(state) > chance(leader) {
                leader = state;
            }
        }
        leader
    }

    /// The choice for the reward, unless nothing more is at stake but whether the run counts.
    fn advice(&self, state: State, guide: &Vectors<A::Number>) -> Choice {
        let deciding = match self.weighed.scheduler {
            Scheduler::Max => guide.own(),
            Scheduler::Min => &guide.probability,
        };
        let is_at_stake = deciding.values[state as usize] > A::ZERO;
        (if is_at_stake { guide.own() } else { &guide.probability }).policy[state as usize]
    }

    /// The bounds from the attained side, with only some choices.
    fn under(
        &self,
        allowed: Allowed<'_>,
        guide: &Vectors<A::Number>,
    ) -> Result<Vectors<A::Number>, Halt> {
        let (weighed, side) = (&self.weighed, self.attained_side());
        let probability = weighed.bound(&weighed.probabilities(side, allowed)?, side, None)?;
        let reward = guide.reward.as_ref().map(|_| {
            weighed.bound(&weighed.rewards(side, allowed, &probability.values)?, side, None)
        });
        Ok(Vectors { reward: reward.transpose()?, probability })
    }
}

impl<A: Method> Weighed<'_, A> {
    /// A lower and an upper bound on the solution of the equations for the probabilities.
    pub(super) fn reach(&self) -> Result<[Solved<A::Number>; 2], Halt> {
        let side = |side, start| self.bound(&self.probabilities(side, EVERY_CHOICE)?, side, start);
        let lower = side(Round::Down, None)?;
        let upper = side(Round::Up, Some(&lower.values))?;
        Ok([lower, upper])
    }

    fn bound(
        &self,
        system: &System<A::Number>,
        side: Round,
        start: Option<&[A::Number]>,
    ) -> Result<Solved<A::Number>, Halt> {
        let mut solved = bellman::bound(self.math, &system.bellman, side, start)?;
        solved.policy.iter_mut().for_each(|row| *row = system.choices[*row as usize]);
        Ok(solved)
    }
}
