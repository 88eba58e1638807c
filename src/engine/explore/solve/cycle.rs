//! The equations of one cyclic component, with all that lies outside it multiplied in.
//!
//! Once its probabilities are known, its rewards solve a linear system.

use super::arithmetic::{Halt, Round};
use super::component::{Method, Workspace};
use super::polynomial::Polynomials;
use super::weight::{Interval, Weight};
use crate::engine::explore::components::Rows;

/// A weight times one or two unknowns, by their positions in the component.
pub(super) struct Product<N> {
    pub weight: Weight<N>,
    pub first: u32,
    pub second: Option<u32>,
}

pub(super) struct Cycle<N> {
    pub constants: Vec<Weight<N>>,
    pub products: Rows<Product<N>>,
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
        for (constant, products) in self.constants.iter().zip(self.products.iter()) {
            for Product { weight, first, second } in products {
                let coefficient = weight.probability[round as usize].clone();
                match second {
                    Some(second) => system.quadratic.push((*first, *second, coefficient)),
                    None => system.linear.push((*first, coefficient)),
                }
            }
            system.end_row(constant.probability[round as usize].clone());
        }
        system
    }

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
        for (constant, products) in self.constants.iter().zip(self.products.iter()) {
            let mut constant = constant.reward[side].clone();
            for &Product { ref weight, first, second } in products {
                constant = math.add(
                    &constant,
                    &times(&times(&weight.reward[side], Some(first)), second),
                    round,
                );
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
