//! Tells the board what proved bounds say about the question.

use std::rc::Rc;
use std::time::Duration;

use itertools::Itertools;

use super::context::Context;
use super::guess::aim::Aim;
use super::input_bound::{SampledBound, probes};
use super::unroll::Unroller;
use crate::algebra::polynomial::{Point, Polynomial};
use crate::engine::board::{Board, BySide, Side};
use crate::engine::portfolio::Work;
use crate::engine::{GaveUp, Question};
use crate::equations::equation::Equations;
use crate::kernel::Proved;
use crate::kernel::fixpoint::checker::Validity;
use crate::kernel::fixpoint::obligation::Obligation;
use crate::kernel::fixpoint::rule::Rule;
use crate::kernel::fixpoint::unroll::Unrolling;
use crate::kernel::fixpoint::{Comparison, Proof};

/// The most calls that are unrolled: while there is no upper bound, at an input where a claim may
/// fail, after each new bound, and once no search is left.
const FIRST_CALLS: usize = 200;
const SUSPECT_CALLS: usize = 3_000;
const MORE_CALLS: usize = 30_000;
const LAST_CALLS: usize = 300_000;

/// The title under which a policy is explained.
const SCHEDULER: &str = "Scheduler";

/// One reporter serves all the systems of equations, which give each input the same variable.
pub(super) struct Reporter<'a> {
    question: &'a Question,
    board: &'a Board,
    best: BySide<Option<SampledBound>>,
    /// A claim that is plainly true is settled before any engine runs, but has no certificate.
    awaits_certificate: bool,
    /// The sides that are claimed, until it has proved them. A board ignores such a proof if the
    /// question is narrower than its own.
    unproved: Option<Vec<Side>>,
    /// The policy behind the bounds that are explained.
    policy: Vec<String>,
    /// Inputs at which the last bound over every option misses a claim, so that a policy may too.
    suspects: Vec<Point>,
}

impl<'a> Reporter<'a> {
    pub fn new(question: &'a Question, board: &'a Board) -> Self {
        let awaits_certificate = question.wants_certificate
            && question.at_most.is_some()
            && board.is_proved(Side::AtMost);
        let claimed =
            Vec::from_iter(Side::BOTH.into_iter().filter(|&it| question.claim(it).is_some()));
        Self {
            unproved: Some(claimed).filter(|it| !it.is_empty()),
            question,
            board,
            best: BySide::default(),
            awaits_certificate,
            policy: Vec::new(),
            suspects: Vec::new(),
        }
    }

    pub fn is_finished(&self) -> bool {
        self.board.is_settled() && !self.awaits_certificate
            || self.unproved.as_ref().is_some_and(Vec::is_empty)
    }

    /// Whether a search with this aim can still tell anything new.
    pub fn needs(&self, aim: &Aim, context: &Context) -> bool {
        match (aim.rule, &aim.claim) {
            (Rule::Unbounded(_), _) => !context.has_upper_bound(),
            (Rule::Above, Some(_)) => {
                !self.board.is_proved(Side::AtMost) || self.awaits_certificate
            }
            (Rule::Below, Some(_)) => !self.board.is_proved(Side::AtLeast),
            (Rule::Above | Rule::Below, None) => true,
        }
    }

    pub fn report(&mut self, proof: &Rc<Proof>, context: &mut Context) -> Result<(), GaveUp> {
        if let Rule::Unbounded(_) = proof.rule() {
            return self.report_infinity(proof, context);
        }
        context.add_proof(proof);
        let sampled = SampledBound::new(proof, context)?;
        let (claim, mut suspects) = judge(proof, context)?;
        if context.equations.has_choices() {
            self.suspects.clone_from(&suspects);
        } else if !context.equations.policy.is_empty() {
            suspects = suspects.iter().chain(&self.suspects).unique().cloned().collect();
        }
        if let Some(sampled) = sampled {
            self.report_bound(proof, sampled, claim, context)?;
        }
        if context.has_inputs() {
            for point in suspects {
                self.examine(point, context)?;
            }
        }
        Ok(())
    }

    /// Publishes the claim that a proof shows, and its bound if that is the best of its side.
    fn report_bound(
        &mut self,
        proof: &Proof,
        sampled: SampledBound,
        claim: Option<Proved>,
        context: &mut Context,
    ) -> Result<(), GaveUp> {
        let side = proof.side();
        self.board.log(|| format!("  proved: the value {} {}", side.sign(), sampled.bound.text()));
        // Policies may differ between the samples only, and a later one rests on more knowledge.
        let wins_ties = !context.equations.policy.is_empty();
        let is_best = self.best[side].as_ref().is_none_or(|known| {
            sampled.is_better_than(known) || wins_ties && !known.is_better_than(&sampled)
        });
        if claim.is_some() || is_best && context.claim(side).is_none() {
            self.explain(proof, context);
        }
        let mut consequences = Vec::new();
        if is_best {
            consequences = self.publish(proof, &sampled, context)?;
            self.best[side] = Some(sampled);
        }
        if let (Some(unproved), Some(_)) = (&mut self.unproved, &claim) {
            unproved.retain(|&it| it != side);
        }
        self.awaits_certificate &= claim.is_none() || side != Side::AtMost;
        self.board.record_all(consequences.into_iter().chain(claim));
        Ok(())
    }

    /// Publishes the new best bound of a side, and returns what follows from it. That may end the
    /// run, so it has to reach the board together with the claim.
    fn publish(
        &self,
        proof: &Proof,
        sampled: &SampledBound,
        context: &mut Context,
    ) -> Result<Vec<Proved>, GaveUp> {
        let (side, setting, peak) = (proof.side(), context.setting(), sampled.peak());
        if side == Side::AtMost || peak.is_some() || !context.has_inputs() {
            let Some(formula) = sampled.bound.formula(setting, &mut context.checker)? else {
                return Ok(Vec::new());
            };
            self.board.record(formula);
        }
        let supremum = match side {
            Side::AtMost => sampled.supremum(context)?,
            Side::AtLeast => sampled.unbounded(context).or_else(|| proof.at(setting, &peak?.0)),
        };
        let other = self.best[side.opposite()].as_ref().filter(|_| context.has_inputs());
        let tight = other.and_then(|other| match side {
            Side::AtMost => sampled.bound.tight(&other.bound),
            Side::AtLeast => other.bound.tight(&sampled.bound),
        });
        Ok(supremum.into_iter().chain(tight).collect())
    }

    /// Publishes the bounds at an input where a claim may fail, and unrolls the equations there.
    fn examine(&self, mut point: Point, context: &Context) -> Result<(), GaveUp> {
        let equations = context.equations;
        let parameters = equations[equations.root].parameters.iter();
        let inputs = parameters.map(|&it| point.entry(it).or_default().clone()).collect();
        let mut unroller = Unroller::new(equations, inputs);
        self.on_trial(equations, || {
            for proof in &context.proofs {
                unroller.narrow(proof);
                self.board.record_all(proof.at(context.setting(), &point));
            }
            let budget = context.budget().slice(Work::TrialUnrolling.turn());
            unroller.run(SUSPECT_CALLS, &|it| self.settles(it), &budget);
        });
        Ok(context.budget().check()?)
    }

    /// Looks for an input at which the growth is positive.
    fn report_infinity(&mut self, proof: &Proof, context: &mut Context) -> Result<(), GaveUp> {
        let (setting, variables) = (context.setting(), context.input_variables());
        for region in setting.admitted().unwrap_or_default() {
            for point in probes(&region, &Polynomial::ZERO, &variables) {
                if let Some(proved) = proof.infinite_at(setting, &point, &mut context.checker)? {
                    self.explain(proof, context);
                    self.board.record(proved);
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    fn explain(&mut self, proof: &Proof, context: &Context) {
        if self.question.wants_explanation {
            let title = if proof.side() == Side::AtMost { "Upper bounds" } else { "Lower bounds" };
            self.board.explain(title, proof.explanation(context.equations));
            if !context.equations.policy.is_empty() {
                self.policy = context.equations.policy_lines();
                self.board.explain(SCHEDULER, self.policy.clone());
            }
        }
    }

    /// Does work that may settle the question, with the equations' policy on show in case it does.
    fn on_trial(&self, equations: &Equations, work: impl FnOnce()) {
        let is_shown = self.question.wants_explanation
            && !equations.policy.is_empty()
            && !self.board.is_settled();
        if is_shown {
            self.board.explain(SCHEDULER, equations.policy_lines());
        }
        work();
        if is_shown && !self.board.is_settled() && !self.policy.is_empty() {
            self.board.explain(SCHEDULER, self.policy.clone());
        }
    }

    /// Publishes what an unrolling shows, and says whether that is enough.
    fn settles(&self, unrolling: &Unrolling) -> bool {
        self.board.record_all(unrolling.proved(self.question));
        self.board.is_settled()
    }

    /// Whether the value under a policy lies outside the known bounds, so that another is better.
    fn is_outdone(&self, unrolling: &Unrolling) -> bool {
        let (own, known) = (unrolling.root().to_bounds(), self.board.bounds());
        own.upper < known.lower || own.lower > known.upper
    }

    /// Narrows the value of a program without free inputs, while the searches go on.
    pub fn unroll(&self, context: &mut Context) -> Result<(), GaveUp> {
        self.unroll_up_to(MORE_CALLS, context.budget().remaining() / 8, context)
    }

    /// The same, once no search is left.
    pub fn unroll_at_last(&self, context: &mut Context) -> Result<(), GaveUp> {
        self.unroll_up_to(LAST_CALLS, context.budget().remaining() / 2, context)
    }

    fn unroll_up_to(
        &self,
        calls: usize,
        time: Duration,
        context: &mut Context,
    ) -> Result<(), GaveUp> {
        let budget = context.budget();
        // Equations that serve only from below never get an upper bound to wait for.
        let is_below_only = context.equations.has_choices() && context.serves(Side::AtLeast);
        let (calls, time) = if context.has_upper_bound() || is_below_only {
            (calls, time)
        } else {
            (FIRST_CALLS, Work::TrialUnrolling.turn())
        };
        let is_policy = !context.equations.policy.is_empty();
        let Some(unrolling) = &mut context.unrolling else { return Ok(()) };
        self.on_trial(context.equations, || {
            let suffices = |it: &Unrolling| self.settles(it) || is_policy && self.is_outdone(it);
            unrolling.run(calls, &suffices, &budget.slice(time));
        });
        Ok(budget.check()?)
    }
}

/// The claim on a proof's own side if it shows that, and inputs at which either side may fail.
fn judge(proof: &Proof, context: &mut Context) -> Result<(Option<Proved>, Vec<Point>), GaveUp> {
    let (mut claim, mut suspects) = (None, Vec::new());
    for side in Side::BOTH {
        let Some(limits) = context.claim(side).map(|it| context.limits(it)) else { continue };
        let Some(comparisons) = proof.compare(context.equations, side, &limits.cases) else {
            continue;
        };
        match violation(&comparisons, context)? {
            Validity::Valid if side == proof.side() => {
                claim = proof.claim(context.setting(), &mut context.checker)?;
            }
            Validity::Broken(point) => suspects.push(point),
            Validity::Valid | Validity::Undecided => {}
        }
    }
    Ok((claim, suspects))
}

/// A point at which a comparison fails, a near one if there is such, or whether there is none.
fn violation(comparisons: &[Comparison], context: &mut Context) -> Result<Validity, GaveUp> {
    for Comparison { obligation: Obligation { region, slack }, .. } in comparisons {
        let points = probes(region, slack, &context.input_variables());
        if let Some(point) = slack.negative_among(&points) {
            return Ok(Validity::Broken(point.clone()));
        }
    }
    let mut validity = Validity::Valid;
    for Comparison { obligation, .. } in comparisons {
        match context.checker.check(&obligation.region, &obligation.slack)? {
            Validity::Valid => {}
            Validity::Undecided => validity = Validity::Undecided,
            broken => return Ok(broken),
        }
    }
    Ok(validity)
}
