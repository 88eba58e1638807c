//! The work on one system of equations: its own searches and, if it has choices, those under each
//! policy.
//!
//! This is policy iteration. A policy's exact value is tried as a bound for every option, and each
//! such bound or value leads to the policies that are greedy for it.

use std::cell::OnceCell;

use super::context::Context;
use super::guess::aim::Aim;
use super::policy::Guesser;
use super::report::Reporter;
use super::searches::{Searches, Source};
use crate::base::budget::Budget;
use crate::engine::GaveUp;
use crate::engine::portfolio::{Agenda, Turn, Work};
use crate::equations::equation::{Equation, Equations};
use crate::equations::policy::Policy;
use crate::kernel::fixpoint::Proof;
use crate::kernel::fixpoint::rule::Rule;

/// The most policies that are tried.
const POLICIES: usize = 16;

/// How many inputs of each region policies are learnt from, beside as many that are farther out.
const SAMPLE_INPUTS: usize = 12;

/// The position of the searches over the system itself.
const OWN: usize = 0;

/// The equations, which outlive the work on them.
pub(super) struct System {
    pub inlined: Equations,
    /// The same before they were inlined, if they have choices.
    pub with_choices: Option<Equations>,
    under_policies: [OnceCell<Equations>; POLICIES],
}

impl System {
    pub fn new(inlined: Equations, with_choices: Option<Equations>) -> Self {
        Self { inlined, with_choices, under_policies: Default::default() }
    }
}

pub(super) struct Solver<'a> {
    system: &'a System,
    /// Its own, and then those under each of `policies`. The agenda has those that are open.
    searches: Vec<Searches<'a>>,
    policies: Vec<Policy>,
    guesser: Option<Guesser<'a>>,
    agenda: Agenda<usize>,
}

impl<'a> Solver<'a> {
    /// The context is that of the inlined equations.
    pub fn new(system: &'a System, context: Context<'a>) -> Self {
        let mut agenda = Agenda::new();
        agenda.add(OWN, Work::LikelyTemplate);
        let searches = vec![Searches::new(context)];
        Self { system, searches, policies: Vec::new(), guesser: None, agenda }
    }

    pub fn is_over(&self) -> bool {
        self.agenda.is_empty()
    }

    /// Goes on until the question is settled, nothing is left to try, or a step ends after `share`
    /// has.
    pub fn run(&mut self, reporter: &mut Reporter, share: &Budget) -> Result<(), GaveUp> {
        while !reporter.is_finished()
            && share.check().is_ok()
            && let Some(turn) = self.agenda.next(|_| 1)
        {
            let before = self.searches[turn.step].context.effort;
            let outcome = self.step(&turn, reporter);
            let searches = &mut self.searches[turn.step];
            if searches.is_over {
                searches.context.checker.rest();
            } else {
                self.agenda.after_effort(turn, searches.context.effort - before + 1);
            }
            outcome?;
        }
        Ok(())
    }

    fn step(&mut self, turn: &Turn<usize>, reporter: &mut Reporter) -> Result<(), GaveUp> {
        let others = self.searches.iter().enumerate().filter(|(it, _)| *it != turn.step);
        let elsewhere = others.map(|(_, it)| it.context.effort).sum();
        let found = self.searches[turn.step].advance(reporter, elsewhere)?;
        let Some(equations) = self.system.with_choices.as_ref() else { return Ok(()) };
        if reporter.is_finished() {
            return Ok(());
        }
        if self.guesser.is_none() {
            self.start_policies(equations, turn)?;
        }
        if let Some(proof) = found
            && (turn.step == OWN || self.try_for_every_option(&proof, turn)?)
            && let Some(guesser) = &mut self.guesser
        {
            for policy in guesser.greedy(proof.functions(), self.searches[OWN].context.budget()) {
                self.add(policy, turn)?;
            }
        }
        Ok(())
    }

    fn start_policies(
        &mut self,
        equations: &'a Equations,
        turn: &Turn<usize>,
    ) -> Result<(), GaveUp> {
        let context = &self.searches[OWN].context;
        let mut inputs = Vec::new();
        for region in context.setting().admitted().unwrap_or_default() {
            let near = region.samples(&context.input_variables(), SAMPLE_INPUTS);
            let far = region.beyond(&near, 1);
            inputs.extend(near.into_iter().chain(far));
        }
        let budget = context.budget();
        let guesser =
            self.guesser.insert(Guesser::new(equations, context.equations, &inputs, budget));
        guesser.first(budget).into_iter().try_for_each(|policy| self.add(policy, turn))
    }

    /// Starts the searches under a policy, if it is new and there is room for it.
    fn add(&mut self, policy: Policy, turn: &Turn<usize>) -> Result<(), GaveUp> {
        let System { inlined, with_choices, under_policies } = self.system;
        let slot = under_policies.get(self.policies.len());
        let Some(slot) = slot.filter(|_| !self.policies.contains(&policy)) else { return Ok(()) };
        let Some(mut equations) = with_choices.as_ref().and_then(|it| it.under(&policy)) else {
            return Ok(());
        };
        let context = &self.searches[OWN].context;
        // With the same unknowns, a bound carries over from one system to the other.
        let is_shared = |equation: &Equation| {
            !equation.origin.is_choice && inlined.all.values().any(|it| it.name == equation.name)
        };
        equations.inline(&context.question.product.program, &is_shared, context.budget())?;
        for line in equations.policy_lines() {
            context.board.log(|| format!("policy {}: {line}", self.searches.len()));
        }
        let context = context.over(slot.get_or_init(|| equations));
        let work = if self.policies.is_empty() { Work::FirstPolicy } else { Work::OtherPolicy };
        self.agenda.add_after(turn, self.searches.len(), work);
        self.searches.push(Searches::new(context));
        self.policies.push(policy);
        Ok(())
    }

    /// Has the system itself start from an upper bound under a policy, as far as that is exact.
    /// Returns whether some of it is.
    fn try_for_every_option(&mut self, proof: &Proof, turn: &Turn<usize>) -> Result<bool, GaveUp> {
        let Context { equations, .. } = self.searches[turn.step].context;
        let own = &mut self.searches[OWN];
        let exact = (proof.rule() == Rule::Above)
            .then(|| Aim::exact_part(proof, equations, own.context.budget()));
        let Some(exact) = exact.filter(|it| !it.is_empty()) else { return Ok(false) };
        if let Some(aim) = Aim::for_every_option(exact, &mut own.context)?
            && own.add_mirror(aim, Source::Policy(turn.step))
        {
            self.agenda.add_after(turn, OWN, Work::LikelyTemplate);
        }
        Ok(true)
    }
}
