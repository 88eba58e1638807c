//! Turns bounds into what a certificate can show: one number for each state of one process, which
//! has states for all calls. They meet the kernel's conditions in exact arithmetic.

use super::equations::{Allowed, System, Weighed};
use super::process::{Choice, Process, State, Step, Via};
use super::solver::{Solver, Vectors};
use crate::base::budget::Budget;
use crate::base::number::Extended;
use crate::engine::explore::graph::Graph;
use crate::engine::explore::solve::arithmetic::{Floats, Halt, Meter, Rationals, Round, Semiring};
use crate::engine::explore::solve::bellman::{self, Bellman, Mass, Solved};
use crate::engine::explore::solve::sums::{Effort, GUESS_BITS, Job};
use crate::engine::explore::solve::system::method::Method;
use crate::kernel::finite::bellman::{is_lower_bound, is_upper_bound};

/// Bounds on the probabilities, or on the rewards.
pub(crate) struct Vector {
    pub values: Vec<Extended>,
    /// For a lower bound, what the derivative of the equations shrinks.
    pub direction: Option<Vec<Extended>>,
}

pub(crate) struct Evidence {
    pub probability: Vector,
    pub reward: Option<Vector>,
    /// The choice of each state, if the bound needs only one policy.
    pub policy: Option<Vec<Choice>>,
    /// The probability of each label, and the reward that it weighs.
    pub weights: Vec<(Extended, Extended)>,
}

impl Evidence {
    /// `None` if the effort finds no vectors that meet the conditions. The labels have to be exact.
    pub fn find(
        graph: &Graph<'_>,
        process: &Process,
        starts: &[State],
        side: Round,
        effort: Effort,
        budget: &Budget,
    ) -> Option<Self> {
        let job = Guess { graph, process, starts, side };
        let (vectors, policy) =
            effort.spend_on(job, graph, process.all_steps().len(), budget).ok()??;
        let meter = Meter::new(budget, u64::MAX, budget.memory() / 4);
        let math = Rationals::new(meter, GUESS_BITS, usize::MAX);
        let weighed =
            Weighed::new(&math, graph, process, graph.product().objective.scheduler?).ok()?;
        let allowed: Allowed<'_> =
            &|state, choice| policy.as_ref().is_none_or(|policy| policy[state as usize] == choice);
        let system = weighed.probabilities(side, allowed).ok()?;
        let probability = confirmed(&math, system, vectors.probability.values, side)?;
        let reward = match vectors.reward {
            None => None,
            Some(reward) => {
                let system = weighed.rewards(side, allowed, &probability.values).ok()?;
                Some(confirmed(&math, system, reward.values, side)?)
            }
        };
        let weight = |label| {
            weighed.weight(&Step { target: 0, label, via: Via::Nothing }, side, &mut Mass::Any)
        };
        let weights = (0..weighed.count_labels() as u32).map(weight).collect();
        Some(Self { probability, reward, policy, weights })
    }
}

fn confirmed(
    math: &Rationals,
    System { bellman: system, .. }: System<Extended>,
    values: Vec<Extended>,
    side: Round,
) -> Option<Vector> {
    // Where a policy is enough, each unknown has only its row.
    let policy = &system.ends[..system.len()];
    if side == Round::Up {
        let holds = is_upper_bound(math, &system, &values, policy);
        return holds.then_some(Vector { values, direction: None });
    }
    let steps = bellman::steps(math, &system, &values, policy);
    let holds = |direction: &Vec<Extended>| {
        is_lower_bound(math, &system, &values, policy, direction, &Extended::ONE)
    };
    let meter = math.meter();
    let direction = bound_in(&Floats(meter.apart()), &steps)
        .filter(holds)
        .or_else(|| bound_in(math, &steps).filter(holds))?;
    Some(Vector { values, direction: Some(direction) })
}

/// An upper bound on the solution of exact equations, found in another arithmetic.
fn bound_in<A: Method>(math: &A, system: &Bellman<Extended>) -> Option<Vec<Extended>> {
    let number = |value: &Extended| math.extended(value, Round::Up);
    let rounded = system.with_numbers(number(&system.ceiling), number);
    let solved = bellman::bound(math, &rounded, Round::Up, None).ok()?;
    Some(solved.values.iter().map(|value| math.exact(value)).collect())
}

struct Guess<'a> {
    graph: &'a Graph<'a>,
    process: &'a Process,
    starts: &'a [State],
    side: Round,
}

impl Job for Guess<'_> {
    type Output = (Vectors<Extended>, Option<Vec<Choice>>);
    const SOLVES: u64 = super::SOLVES;

    fn run<A: Method>(self, math: A) -> Result<Self::Output, Halt> {
        let Self { graph, process, starts, side } = self;
        let scheduler = graph.product().objective.scheduler.expect("the graph has decisions");
        let solver =
            Solver { graph, weighed: Weighed::new(&math, graph, process, scheduler)?, starts };
        let (bounded, is_attained) = (solver.solve()?, side == solver.attained_side());
        let relaxed = &bounded.relaxed[side as usize];
        let vectors = bounded.attained.as_ref().filter(|_| is_attained).unwrap_or(relaxed);
        let exact = |solved: &Solved<A::Number>| Solved {
            values: solved.values.iter().map(|value| math.exact(value)).collect(),
            policy: Vec::new(),
        };
        let (probability, reward) =
            (exact(&vectors.probability), vectors.reward.as_ref().map(exact));
        Ok((Vectors { probability, reward }, is_attained.then(|| vectors.own().policy.clone())))
    }
}
