//! What the searches over one system of equations share.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::guess::recurrence::Progress;
use super::unroll::Unroller;
use crate::algebra::polynomial::Variable;
use crate::base::budget::Budget;
use crate::base::formula::{Formula, Operator};
use crate::base::number::Rational;
use crate::engine::Question;
use crate::engine::board::{Board, Side};
use crate::engine::cegis::templates::Templates;
use crate::equations::endless::Recurrence;
use crate::equations::equation::{EquationId, Equations};
use crate::kernel::fixpoint::checker::Checker;
use crate::kernel::fixpoint::piecewise::Functions;
use crate::kernel::fixpoint::setting::{Limits, Setting};
use crate::kernel::fixpoint::{Proof, scheduler};

pub(super) struct Context<'a> {
    pub question: &'a Question,
    pub equations: &'a Equations,
    pub templates: &'a Templates,
    pub board: &'a Board,
    pub checker: Checker<'a>,
    /// The parameters that each equation's value may depend on.
    pub relevant: BTreeMap<EquationId, Vec<Variable>>,
    /// The bases of the powers in the claims.
    pub claimed_bases: BTreeSet<Rational>,
    /// The variants and potentials, once they have been looked for.
    pub terminations: Option<Functions>,
    /// The search for each recurrence's count or potential.
    pub supermartingales: BTreeMap<Recurrence, Progress>,
    /// The upper and lower bounds so far.
    pub proofs: Vec<Rc<Proof>>,
    /// Of the query's value, if there is no free input.
    pub unrolling: Option<Unroller<'a>>,
    pub round: usize,
    /// A measure of the work so far. Unlike time, it is the same in each run.
    pub effort: usize,
}

impl<'a> Context<'a> {
    pub fn new(
        question: &'a Question,
        equations: &'a Equations,
        templates: &'a Templates,
        board: &'a Board,
        budget: &'a Budget,
    ) -> Self {
        let mut claimed_bases = BTreeSet::new();
        for claim in question.at_most.iter().chain(&question.at_least) {
            collect_bases(claim, &mut claimed_bases);
        }
        Self {
            question,
            equations,
            templates,
            board,
            checker: Checker::new(&equations.names, budget),
            relevant: equations.relevant_parameters(),
            claimed_bases,
            terminations: None,
            supermartingales: BTreeMap::new(),
            proofs: Vec::new(),
            unrolling: equations.inputs.is_empty().then(|| Unroller::new(equations, Vec::new())),
            round: 0,
            effort: 0,
        }
    }

    /// A fresh one for other equations of the same question.
    pub fn over(&self, equations: &'a Equations) -> Self {
        Self::new(self.question, equations, self.templates, self.board, self.budget())
    }

    /// Whether a bound on its equations from this side is one on the question's value.
    pub fn serves(&self, side: Side) -> bool {
        scheduler::serves(self.equations, side)
    }

    /// The budget of the whole engine.
    pub fn budget(&self) -> &'a Budget {
        self.checker.budget()
    }

    pub fn add_proof(&mut self, proof: &Rc<Proof>) {
        self.proofs.push(proof.clone());
        if let Some(unrolling) = &mut self.unrolling {
            unrolling.narrow(proof);
        }
    }

    pub fn has_upper_bound(&self) -> bool {
        self.proofs.iter().any(|proof| proof.side() == Side::AtMost)
    }

    pub fn has_inputs(&self) -> bool {
        !self.equations.inputs.is_empty()
    }

    pub fn input_variables(&self) -> BTreeSet<Variable> {
        self.equations[self.equations.root].parameters.iter().copied().collect()
    }

    pub fn claim(&self, side: Side) -> Option<&'a Formula> {
        self.question.claim(side)
    }

    pub fn setting(&self) -> Setting<'a> {
        Setting { question: self.question, equations: self.equations }
    }

    pub fn limits(&self, formula: &Formula) -> Limits {
        self.setting().limits(formula)
    }
}

fn collect_bases(formula: &Formula, bases: &mut BTreeSet<Rational>) {
    match formula {
        Formula::Binary(operator, left, right) => {
            if let (Operator::Power, Formula::Number(base)) = (operator, &**left)
                && *base > Rational::ZERO
            {
                bases.insert(base.clone());
            }
            collect_bases(left, bases);
            collect_bases(right, bases);
        }
        Formula::Negate(operand) | Formula::Abs(operand) => collect_bases(operand, bases),
        _ => {}
    }
}
