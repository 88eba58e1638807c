//! The equations of one cyclic component, with all that lies outside it multiplied in.
//!
//! Once its probabilities are known, its rewards solve a linear system.

use super::weight::{Interval, Weight};
use crate::engine::explore::collections::Rows;
use crate::engine::explore::solve::arithmetic::{Halt, Round};
use crate::engine::explore::solve::system::Polynomials;
use crate::engine::explore::solve::system::method::{Method, Workspace};

/// A weight times one or two unknowns, by their positions in the component.
pub(super) struct Summand<N> {
    pub weight: Weight<N>,
    pub first: u32,
    pub second: Option<u32>,
}

pub(super) struct Cycle<N> {
    pub constants: Vec<Weight<N>>,
    pub summands: Rows<Summand<N>>,
}

impl<N: Clone + PartialEq> Cycle<N> {
    pub fn probabilities<A: Method<Number = N>>(
        &self,
        math: &A,
        workspace: &mut Workspace<N>,
    ) -> Result<Vec<Interval<N>>, Halt> {
        both_sides(math, workspace, |round| self.probability_system(round))
    }

    pub fn rewards<A: Method<Number = N>>(
        &self,
        math: &A,
        probabilities: &[Interval<N>],
        workspace: &mut Workspace<N>,
    ) -> Result<Vec<Interval<N>>, Halt> {
        workspace.forget_solution();
        both_sides(math, workspace, |round| self.reward_system(math, probabilities, round))
    }

    pub fn probability_system(&self, round: Round) -> Polynomials<N> {
        let mut system = Polynomials::new();
        for (constant, summands) in self.constants.iter().zip(self.summands.iter()) {
            for Summand { weight, first, second } in summands {
                system.push(weight.probability[round as usize].clone(), *first, *second);
            }
            system.end_row(constant.probability[round as usize].clone());
        }
        system
    }

    /// By the product rule: each factor of a summand earns in turn, weighed by the others.
    fn reward_system<A: Method<Number = N>>(
        &self,
        math: &A,
        probabilities: &[Interval<N>],
        round: Round,
    ) -> Polynomials<N> {
        let side = round as usize;
        let times = |factor: &N, unknown: Option<u32>| match unknown {
            Some(unknown) => math.multiply(factor, &probabilities[unknown as usize][side], round),
            None => factor.clone(),
        };
        let mut system = Polynomials::new();
        for (constant, summands) in self.constants.iter().zip(self.summands.iter()) {
            let mut constant = constant.reward[side].clone();
            for &Summand { ref weight, first, second } in summands {
                let earned = times(&times(&weight.reward[side], Some(first)), second);
                constant = math.add(&constant, &earned, round);
                system.linear.push((first, times(&weight.probability[side], second)));
                if let Some(second) = second {
                    system.linear.push((second, times(&weight.probability[side], Some(first))));
                }
            }
            system.end_row(constant);
        }
        system
    }
}

/// Bounds the solution of a system whose coefficients are rounded to the side of the bound.
fn both_sides<A: Method>(
    math: &A,
    workspace: &mut Workspace<A::Number>,
    system: impl Fn(Round) -> Polynomials<A::Number>,
) -> Result<Vec<Interval<A::Number>>, Halt> {
    let mut bound = |round| {
        let system = system(round);
        if round == Round::Up && system.constants.contains(&A::INFINITY) {
            Ok(vec![A::INFINITY; system.len()])
        } else if system.constants.iter().all(|constant| *constant == A::ZERO) {
            Ok(system.constants)
        } else {
            math.bound(&system, round, workspace)
        }
    };
    let lower = bound(Round::Down)?;
    let upper = if math.is_exact() { lower.clone() } else { bound(Round::Up)? };
    Ok(lower.into_iter().zip(upper).map(Interval::from).collect())
}
