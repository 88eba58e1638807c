//! Draws strategies for runs that never end. Their rules may depend on the automaton's state, which
//! is all the memory that it takes to meet a parity condition.

use fastrand::Rng;
use itertools::Itertools;

use crate::calculus::term::{Expr, Operator};
use crate::engine::strategies::{Choice, Choices};

/// All constant strategies are tried for up to so many choices.
const CONSTANT_CHOICES: usize = 5;

/// For each choice, the position of its one rule, or of its rule in each state of the automaton.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Plan(Vec<Vec<usize>>);

impl Plan {
    /// How many are drawn first, in which each rule is constant.
    pub fn constants(choices: &Choices) -> usize {
        1 << choices.all.len().min(CONSTANT_CHOICES)
    }

    pub fn draw(choices: &Choices, number: usize, random: &mut Rng) -> Self {
        let states = choices.informed.automaton.states.len();
        let row = |(position, choice): (usize, &Choice)| {
            if number < Self::constants(choices) {
                // The bits of the number pick one of the two constant rules for each choice.
                return vec![number >> (position % CONSTANT_CHOICES) & 1];
            }
            let count = if choice.state.is_some() && random.u8(..3) == 0 { states } else { 1 };
            (0..count).map(|_| draw_rule(choice, random)).collect()
        };
        Self(choices.all.iter().enumerate().map(row).collect())
    }

    pub fn is_plain(&self) -> bool {
        self.0.iter().all(|row| row.len() == 1)
    }

    pub fn rules(&self, choices: &Choices) -> Vec<Expr> {
        self.0.iter().zip(&choices.all).map(|(row, choice)| by_state(row, choice)).collect()
    }

    /// Makes as many rules constant as `serves` allows, so that the proof has less to read.
    pub fn simplified(mut self, mut serves: impl FnMut(&Self) -> bool) -> Self {
        for choice in 0..self.0.len() {
            let mut replace = |plan: &mut Self, row: Vec<usize>| {
                let before = std::mem::replace(&mut plan.0[choice], row);
                let is_kept = plan.0[choice] == before || serves(plan);
                if !is_kept {
                    plan.0[choice] = before;
                }
                is_kept
            };
            if (0..2).any(|rule| replace(&mut self, vec![rule])) {
                continue;
            }
            for state in 0..self.0[choice].len() {
                _ = (0..2).any(|rule| {
                    let mut row = self.0[choice].clone();
                    row[state] = rule;
                    replace(&mut self, row)
                });
            }
        }
        self
    }
}

/// Simple rules come early, and are the likeliest.
pub(super) fn draw_rule(choice: &Choice, random: &mut Rng) -> usize {
    let count = [2, 2, 12, usize::MAX][random.usize(..4)];
    random.usize(..choice.rules.len().min(count))
}

fn by_state(row: &[usize], choice: &Choice) -> Expr {
    let counts = row.iter().counts();
    let usual = *row.iter().max_by_key(|rule| counts[rule]).expect("a choice has a rule");
    let unusual = (0..).zip(row).filter(|(_, rule)| **rule != usual);
    unusual.fold(choice.rules[usual].clone(), |others, (state, &rule)| {
        let current = Expr::Variable(choice.state.expect("only then has it several rules"));
        let is_there = Expr::Operation(Operator::Equal, vec![current, Expr::State(state)]);
        Expr::conditional(is_there, choice.rules[rule].clone(), others)
    })
}
