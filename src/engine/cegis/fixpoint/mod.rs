//! Bounds on a probability or a reward.
//!
//! [`guess`] proposes bounds and the kernel decides. Each system of equations has several
//! [`searches`], which share a [`context`]. [`report`] tells the board what a proof says: as an
//! [`input_bound`] for all inputs, and narrowed by [`unroll`] at one. A [`system`] with choices also
//! has searches under each [`policy`] that is guessed. This file builds the systems, which differ in
//! their detail. [`one_input`] repeats it all at single inputs.

mod context;
mod guess;
mod input_bound;
pub(super) mod one_input;
mod policy;
mod report;
mod searches;
mod system;
mod unroll;

use std::cell::OnceCell;
use std::time::Duration;

use super::templates::Templates;
use crate::base::budget::{Budget, Exhausted};
use crate::engine::board::Board;
use crate::engine::portfolio::{Agenda, Work};
use crate::engine::{GaveUp, Question};
use crate::equations::equation::Equation;
use crate::equations::{self, Detail};
use context::Context;
use report::Reporter;
use system::{Solver, System};
#[cfg(test)]
pub(crate) use unroll::unrolled;

/// The systems of equations that are tried, where they differ. The first is the likeliest to serve.
const DETAILS: [Detail; 6] = [
    Detail::USUAL,
    Detail { residues: true, ..Detail::USUAL },
    Detail { folds: true, ..Detail::USUAL },
    Detail { moments: 2, ..Detail::USUAL },
    Detail { shapes: 2, ..Detail::USUAL },
    Detail { shapes: 128, ..Detail::USUAL },
];

/// What the work on all systems shares.
struct Run<'a> {
    question: &'a Question,
    templates: &'a Templates,
    board: &'a Board,
    budget: &'a Budget,
    /// For each of [`DETAILS`], once it is built, unless it is the same as another.
    systems: &'a [OnceCell<System>],
    reporter: Reporter<'a>,
    /// That of each system that has been built.
    solvers: [Option<Solver<'a>>; DETAILS.len()],
}

pub(super) fn run(
    templates: &Templates,
    question: &Question,
    board: &Board,
    budget: &Budget,
) -> Result<(), GaveUp> {
    let systems = DETAILS.map(|_| OnceCell::new());
    let mut run = Run {
        question,
        templates,
        board,
        budget,
        systems: &systems,
        reporter: Reporter::new(question, board),
        solvers: Default::default(),
    };
    let mut agenda = Agenda::new();
    for position in (0..DETAILS.len()).filter(|&it| DETAILS[it].suits(&question.product.program)) {
        agenda
            .add(position, if position == 0 { Work::FirstEquations } else { Work::OtherEquations });
    }
    let mut reason = "no template of its schedule settles the question".to_owned();
    while let Some(turn) = agenda.next(|_| 1) {
        match run.advance(turn.step, turn.length()) {
            _ if run.reporter.is_finished() => return Ok(()),
            Ok(false) => {}
            Ok(true) | Err(GaveUp::Exhausted(Exhausted::Time)) => agenda.again(turn),
            Err(GaveUp::Unable(obstacle)) if turn.step == 0 => reason = obstacle,
            Err(GaveUp::Unable(_)) => {}
            Err(other) => return Err(other),
        }
        budget.check()?;
    }
    if board.is_settled() { Ok(()) } else { Err(GaveUp::Unable(reason)) }
}

impl<'a> Run<'a> {
    /// Works on a system for a turn. Returns whether anything is left to try.
    fn advance(&mut self, position: usize, time: Duration) -> Result<bool, GaveUp> {
        if self.solvers[position].is_none() {
            // The first system is not given up half made.
            let time = if position == 0 { Duration::MAX } else { time };
            self.solvers[position] = self.start(position, time)?;
        }
        let Some(solver) = &mut self.solvers[position] else { return Ok(false) };
        solver.run(&mut self.reporter, &self.budget.slice(time))?;
        let is_open = !solver.is_over();
        self.solvers[position].take_if(|_| !is_open);
        Ok(is_open)
    }

    /// `None` if the system is the same as another.
    fn start(&self, position: usize, time: Duration) -> Result<Option<Solver<'a>>, GaveUp> {
        let system = self.system(DETAILS[position], &self.budget.slice(time))?;
        let lines = system.inlined.lines();
        if self.systems.iter().filter_map(OnceCell::get).any(|known| known.inlined.lines() == lines)
        {
            return Ok(None);
        }
        for line in lines {
            self.board.log(|| line);
        }
        let system = self.systems[position].get_or_init(|| system);
        let context =
            Context::new(self.question, &system.inlined, self.templates, self.board, self.budget);
        Ok(Some(Solver::new(system, context)))
    }

    /// An equation with a suggestion is not inlined.
    fn system(&self, detail: Detail, budget: &Budget) -> Result<System, GaveUp> {
        let Question { product, assume, .. } = self.question;
        let mut equations = equations::equations(product, assume, detail, budget)?;
        let is_suggested =
            |it: &Equation| guess::suggestion::find(it, self.templates, &product.program).is_some();
        let with_choices = equations.has_choices().then(|| equations.clone());
        equations.inline(&product.program, &is_suggested, budget)?;
        Ok(System::new(equations, with_choices))
    }
}
