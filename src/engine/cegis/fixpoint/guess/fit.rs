//! The loop: fit a template's coefficients to examples, then look for an instance that breaks them.
//!
//! Once examples have misled it, all the instances of each obligation are taken at once through a
//! positivity certificate. If there is none, the loop goes on with examples.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::form::Form;
use super::problem::{Problem, Requirement};
use crate::algebra::polynomial::{Point, Polynomial};
use crate::algebra::positivity;
use crate::base::budget::Budget;
use crate::base::number::{Rational, bits};
use crate::engine::GaveUp;
use crate::engine::cegis::fixpoint::context::Context;
use crate::engine::cegis::linear_program::{Outcome, Program, Row};
use crate::equations::equation::EquationId;
use crate::kernel::fixpoint::checker::Validity;
use crate::kernel::fixpoint::obligation::Obligation;

/// A counterexample with more bits would make the linear program ill-conditioned.
const EXAMPLE_BITS: usize = 24;

/// How many equations are tried for being needless in a core.
const CORE_TRIALS: usize = 6;

/// What the rows of a round come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Evidence {
    Examples,
    /// With products of so much more than each obligation's degree.
    Certificates(usize),
}

const ROUNDS: [Evidence; 6] = [
    Evidence::Examples,
    Evidence::Certificates(0),
    Evidence::Certificates(1),
    Evidence::Examples,
    Evidence::Examples,
    Evidence::Examples,
];

#[derive(Clone)]
pub(super) enum Fit<T> {
    Found(T),
    /// No coefficients meet the examples of these equations.
    Blamed(BTreeSet<EquationId>),
    Failed,
}

impl Problem {
    /// The linear program of a round. Products of coefficients are replaced by their tangents at
    /// `around`.
    pub fn program(&self, evidence: Evidence, around: &[Rational]) -> Program {
        self.program_of(&self.forms(around), evidence)
    }

    fn forms(&self, around: &[Rational]) -> Vec<(&Requirement, Form)> {
        self.requirements.iter().map(|it| (it, Form::new(&it.obligation.slack, around))).collect()
    }

    fn program_of(&self, forms: &[(&Requirement, Form)], evidence: Evidence) -> Program {
        let mut program = Program::new(self.coefficients);
        let mut rows = IndexSet::new();
        for (requirement, form) in forms {
            let Obligation { region, slack } = &requirement.obligation;
            if let Evidence::Certificates(extra) = evidence
                && form.has_coefficients_and_variables()
                && let Some(products) = positivity::products(region, slack, extra)
            {
                form.require_sum_of(&products, &mut program);
            } else {
                rows.extend(requirement.examples.iter().filter_map(|point| form.at(point)));
            }
        }
        for row in rows {
            program.require_non_negative(row);
        }
        program
    }

    pub fn linear_objective(&self, around: &[Rational]) -> Row {
        Form::new(&self.objective, around).at(&Point::new()).unwrap_or_default()
    }

    /// Solves a problem that is linear in its coefficients. `show` describes a candidate.
    pub fn solve(
        &mut self,
        context: &mut Context,
        show: &dyn Fn(&[Rational]) -> String,
        budget: &Budget,
    ) -> Result<Fit<Vec<Rational>>, GaveUp> {
        let objective = self.linear_objective(&[]);
        // How many examples the last round of examples had. With no more, it would only repeat.
        let mut fitted_to = None;
        for evidence in ROUNDS {
            let examples = self.requirements.iter().map(|it| it.examples.len()).sum::<usize>();
            let repeats =
                evidence == Evidence::Examples && fitted_to.replace(examples) == Some(examples);
            if repeats || budget.check().is_err() {
                break;
            }
            let program = self.program(evidence, &[]);
            context.effort += program.size();
            let solution = match program.minimise(&objective, budget) {
                Outcome::Optimal(solution) => solution,
                // For affine obligations there is a certificate whenever they hold.
                Outcome::Infeasible if evidence == Evidence::Examples || self.is_affine() => {
                    return Ok(Fit::Blamed(self.core(evidence, budget)));
                }
                Outcome::Infeasible | Outcome::Failed => continue,
            };
            let candidate = program.exact_candidates(&solution).find(|it| self.meets_examples(it));
            let Some(candidate) = candidate else { continue };
            context.board.log(|| format!("  candidate: {}", show(&candidate)));
            if self.validate(&candidate, context)? {
                return Ok(Fit::Found(candidate));
            }
        }
        Ok(Fit::Failed)
    }

    fn is_affine(&self) -> bool {
        self.requirements.iter().map(|it| &it.obligation).all(|Obligation { region, slack }| {
            slack.degree() <= 1 && !slack.has_exponentials() && region.is_affine()
        })
    }

    fn meets_examples(&self, candidate: &[Rational]) -> bool {
        self.requirements
            .iter()
            .all(|it| it.obligation.slack.filled(candidate).negative_among(&it.examples).is_none())
    }

    /// Whether the candidate meets every requirement. Each counterexample becomes an example.
    fn validate(&mut self, candidate: &[Rational], context: &mut Context) -> Result<bool, GaveUp> {
        let slacks: Vec<Polynomial> =
            self.requirements.iter().map(|it| it.obligation.slack.filled(candidate)).collect();
        // Points far along the examples break most wrong candidates, and cost no solver.
        let mut is_broken = false;
        for (requirement, slack) in self.requirements.iter_mut().zip(&slacks) {
            if slack.as_constant().is_some() {
                continue;
            }
            let farther = requirement.obligation.region.beyond(&requirement.examples, 2);
            if let Some(point) = slack.negative_among(&farther) {
                requirement.add_counterexample(point, context);
                is_broken = true;
            }
        }
        if is_broken {
            return Ok(false);
        }
        for (requirement, slack) in self.requirements.iter_mut().zip(&slacks) {
            match context.checker.check(&requirement.obligation.region, slack)? {
                Validity::Valid => continue,
                Validity::Broken(point) => requirement.add_counterexample(&point, context),
                Validity::Undecided => {
                    context.board.log(|| "  the solver can neither confirm nor break it".into());
                }
            }
            return Ok(false);
        }
        Ok(true)
    }

    /// Equations whose examples cannot all be met, none of which can be left out.
    fn core(&self, evidence: Evidence, budget: &Budget) -> BTreeSet<EquationId> {
        let mut forms = self.forms(&[]);
        let equations: BTreeSet<EquationId> =
            self.requirements.iter().map(|it| it.equation).collect();
        if equations.len() == 1 {
            return equations;
        }
        for &id in equations.iter().take(CORE_TRIALS) {
            let left_out: Vec<_> = forms.extract_if(.., |(it, _)| it.equation == id).collect();
            let program = self.program_of(&forms, evidence);
            if !matches!(program.minimise(&Row::default(), budget), Outcome::Infeasible) {
                forms.extend(left_out);
            }
        }
        forms.iter().map(|(it, _)| it.equation).collect()
    }
}

impl Requirement {
    fn add_counterexample(&mut self, point: &Point, context: &Context) {
        let (name, names) = (&context.equations[self.equation].name, &context.equations.names);
        context.board.log(|| format!("  counterexample: {name} at {}", names.show_point(point)));
        if point.values().all(|it| bits(it) <= EXAMPLE_BITS) {
            // The solver's point may lack variables that only other candidates mention.
            let mut whole = self.examples.first().cloned().unwrap_or_default();
            whole.extend(point.clone());
            self.examples.push(whole);
        }
    }
}
