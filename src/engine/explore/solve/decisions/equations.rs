//! The backward equations of a decision process: one system for the probabilities, and one for
//! the rewards once those are known. A higher moment would be one more linear system of that kind.
//!
//! Each unknown takes its own best choice, so these are the *relaxed* equations.

use rustc_hash::FxHashMap;

use super::process::{ACCEPTED, Choice, FRONTIER, Process, State, Step, Via};
use crate::base::objective::Scheduler;
use crate::engine::explore::graph::Graph;
use crate::engine::explore::graph::store::NodeId;
use crate::engine::explore::solve::arithmetic::{Arithmetic, Halt, Round};
use crate::engine::explore::solve::bellman::{Bellman, Mass};
use crate::engine::explore::solve::sums::Solution;
use crate::engine::explore::solve::sums::weight::{self, Weight};

/// In place of a choice, for a state that has none.
pub(super) const NO_CHOICE: Choice = Choice::MAX;

/// Which choices a scheduler may make. Each state keeps at least one.
pub(super) type Allowed<'a> = &'a dyn Fn(State, Choice) -> bool;

pub(super) struct System<N> {
    pub bellman: Bellman<N>,
    /// For each row.
    pub choices: Vec<Choice>,
}

/// A process with the weights of its steps in one arithmetic.
pub(super) struct Weighed<'a, A: Arithmetic> {
    pub math: &'a A,
    pub process: &'a Process,
    pub scheduler: Scheduler,
    /// For each state, whether reaching it counts. Without this only `ACCEPTED` does.
    pub targets: Option<&'a [bool]>,
    labels: Vec<Weight<A::Number>>,
    /// The weight of each exit of a call without states, and whether that call surely takes an exit.
    exits: FxHashMap<NodeId, (Weight<A::Number>, bool)>,
}

impl<'a, A: Arithmetic> Weighed<'a, A> {
    pub fn new(
        math: &'a A,
        graph: &Graph<'_>,
        process: &'a Process,
        scheduler: Scheduler,
    ) -> Result<Self, Halt> {
        let labels = weight::of_labels(math, graph)?;
        Ok(Self { math, process, scheduler, targets: None, labels, exits: FxHashMap::default() })
    }

    pub fn count_labels(&self) -> usize {
        self.labels.len()
    }

    /// Takes the values of these exits from the forward equations. Each comes with whether its call
    /// surely takes one of them.
    pub fn with_exits(
        mut self,
        exits: impl Iterator<Item = (NodeId, bool)>,
        solution: &dyn Solution,
    ) -> Self {
        let math = self.math;
        for (exit, is_sure) in exits {
            let [mut probability, reward] = [solution.probability(exit), solution.reward(exit)]
                .map(|bounds| {
                    if bounds.lower != bounds.upper {
                        math.give_up_exactness();
                    }
                    [
                        math.extended(&bounds.lower, Round::Down),
                        math.extended(&bounds.upper, Round::Up),
                    ]
                });
            if probability[Round::Up as usize] > A::ONE {
                probability[Round::Up as usize] = A::ONE;
            }
            self.exits.insert(exit, (Weight { probability, reward }, is_sure));
        }
        self
    }

    /// `p = sum of weight * p[call] * p[target]`. The frontier is worth 0 below, and 1 above.
    pub fn probabilities(
        &self,
        side: Round,
        allowed: Allowed<'_>,
    ) -> Result<System<A::Number>, Halt> {
        let fixed = |state: State| match self.targets {
            _ if state == FRONTIER => Some(side == Round::Up),
            Some(targets) if targets[state as usize] => Some(true),
            None if state == ACCEPTED => Some(true),
            _ => (state < FRONTIER).then_some(false),
        };
        let end = |state| fixed(state).map(|counts| if counts { A::ONE } else { A::ZERO });
        self.system(A::ONE, end, allowed, |steps, system| {
            let (mut mass, mut called) = (Mass::Whole, None);
            for step in steps {
                let (probability, _) = self.weight(step, side, &mut mass);
                let call = step.via.state();
                // Each exit of a call may be as likely as a scheduler can make it.
                if call.is_some() && *called.get_or_insert(call) != call {
                    mass = Mass::Any;
                }
                if probability > A::ZERO {
                    system.rows.push(probability, step.target, call);
                }
            }
            system.end_row(A::ZERO, mass);
        })
    }

    /// By the product rule: the step, its call and its target earn in turn, weighed by the others.
    pub fn rewards(
        &self,
        side: Round,
        allowed: Allowed<'_>,
        probabilities: &[A::Number],
    ) -> Result<System<A::Number>, Halt> {
        let math = self.math;
        let times = |weight: &A::Number, state: State| {
            math.multiply(weight, &probabilities[state as usize], side)
        };
        let end = |state| (state <= FRONTIER).then_some(A::ZERO);
        self.system(A::INFINITY, end, allowed, |steps, system| {
            let (mut mass, mut constant) = (Mass::Whole, A::ZERO);
            let mut push = |weight: A::Number, state| {
                if weight > A::ZERO {
                    system.rows.push(weight, state, None);
                }
            };
            for step in steps {
                let (mut probability, mut reward) = self.weight(step, side, &mut mass);
                if let Via::State(call) = step.via {
                    push(times(&probability, step.target), call);
                    (probability, reward) = (times(&probability, call), times(&reward, call));
                    mass = Mass::Any;
                }
                constant = math.add(&constant, &times(&reward, step.target), side);
                push(probability, step.target);
            }
            system.end_row(constant, mass);
        })
    }

    /// The probability of a step and the reward that it weighs, with a call that has no states.
    /// `mass` is lowered to `Part` unless the step is sure to keep its share.
    #[inline]
    pub fn weight(&self, step: &Step, side: Round, mass: &mut Mass) -> (A::Number, A::Number) {
        let mut weight = self.labels[step.label as usize].clone();
        let mut is_whole = step.via == Via::Nothing;
        if let Via::Exit(exit) = step.via {
            let (call, is_sure) = &self.exits[&exit];
            weight.multiply(self.math, &call.probability, Some(&call.reward));
            is_whole = *is_sure;
        }
        let (probability, reward) =
            (&weight.probability[side as usize], &weight.reward[side as usize]);
        if !is_whole || *probability == A::ZERO {
            *mass = Mass::Part.max(*mass);
        }
        (probability.clone(), reward.clone())
    }

    /// A state for which `end` gives a value has no other equation.
    fn system(
        &self,
        ceiling: A::Number,
        end: impl Fn(State) -> Option<A::Number>,
        allowed: Allowed<'_>,
        add_row: impl Fn(&[Step], &mut Bellman<A::Number>),
    ) -> Result<System<A::Number>, Halt> {
        let (mut bellman, mut choices) = (Bellman::new(self.scheduler, ceiling), Vec::new());
        for state in 0..self.process.len() as State {
            if let Some(value) = end(state) {
                bellman.end_row(value, Mass::Part);
                choices.push(NO_CHOICE);
            } else {
                for choice in self.process.choices(state).filter(|&choice| allowed(state, choice)) {
                    let steps = self.process.steps(choice);
                    self.math.meter().spend(steps.len())?;
                    add_row(steps, &mut bellman);
                    choices.push(choice);
                }
            }
            bellman.end_unknown();
        }
        Ok(System { bellman, choices })
    }
}
