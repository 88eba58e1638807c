//! The loop: fit a template's coefficients to examples, then look for an instance that breaks them.
//!
//! Once examples have misled it, all the instances of each obligation are taken at once through a
//! positivity certificate. If there is none, the loop goes on with examples.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::super::Workshop;
use super::super::proof::checker::Validity;
use super::super::proof::condition::{Condition, Demand};
use super::super::proof::obligation::{self, Obligation};
use super::super::proof::piecewise::Functions;
use super::form::{Form, without_coefficients};
use crate::algebra::polynomial::{Point, Polynomial};
use crate::algebra::positivity;
use crate::base::budget::Budget;
use crate::base::number::{Rational, bits};
use crate::engine::GaveUp;
use crate::engine::cegis::linear_program::{Outcome, Program, Row};
use crate::horn::sums::equation::{EquationId, Equations};

/// The most examples that an obligation starts with.
const FIRST_EXAMPLES: usize = 30;

/// A counterexample with more bits would make the linear program ill-conditioned.
const EXAMPLE_BITS: usize = 24;

/// What the rows of a round come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Evidence {
    Examples,
    /// With products of so much more than each obligation's degree.
    Certificates(usize),
}

const ROUNDS: [Evidence; 3] =
    [Evidence::Examples, Evidence::Certificates(0), Evidence::Certificates(1)];

/// The rounds with examples after those.
const LAST_ROUNDS: usize = 3;

/// How many equations are tried for being needless in a core.
const CORE_TRIALS: usize = 6;

/// An obligation on open coefficients.
#[derive(Clone)]
pub(super) struct Requirement {
    pub equation: EquationId,
    pub demand: Demand,
    pub obligation: Obligation,
    pub examples: Vec<Point>,
}

#[derive(Clone)]
pub(super) struct Problem {
    pub requirements: Vec<Requirement>,
    pub coefficients: usize,
    /// To be made small.
    pub objective: Polynomial,
}

#[derive(Clone)]
pub(super) enum Fit<T> {
    Found(T),
    /// No coefficients meet the examples of these equations.
    Blamed(BTreeSet<EquationId>),
    Failed,
}

impl Requirement {
    /// `None` if a condition cannot be split into obligations.
    pub fn all(
        conditions: &[Condition],
        functions: &Functions,
        workshop: &mut Workshop,
        budget: &Budget,
    ) -> Option<Vec<Self>> {
        let mut requirements = Vec::new();
        for condition in conditions {
            for obligation in obligation::of(condition, workshop.equations, functions, budget)? {
                workshop.effort += 10 + obligation.surplus.term_count();
                requirements.push(Self::new(
                    condition.equation,
                    condition.demand,
                    obligation,
                    workshop,
                ));
            }
        }
        Some(requirements)
    }

    pub fn new(
        equation: EquationId,
        demand: Demand,
        obligation: Obligation,
        workshop: &Workshop,
    ) -> Self {
        let mut variables = obligation.surplus.variables();
        variables.extend(&workshop.equations[equation].parameters);
        let monomials = obligation.surplus.terms().map(|(it, _)| without_coefficients(it));
        let count = (monomials.collect::<BTreeSet<_>>().len() * 3 / 2 + 2).min(FIRST_EXAMPLES);
        Self {
            examples: obligation.region.samples(&variables, count),
            equation,
            demand,
            obligation,
        }
    }
}

/// Requirements with their forms.
type Forms<'a> = [(&'a Requirement, Form)];

impl Problem {
    /// The linear program of a round. Products of coefficients are replaced by their tangents at `around`.
    pub fn program(&self, evidence: Evidence, around: &[Rational]) -> Program {
        let forms: Vec<_> = self
            .requirements
            .iter()
            .map(|it| (it, Form::new(&it.obligation.surplus, around)))
            .collect();
        self.program_of(&forms, evidence)
    }

    fn program_of(&self, forms: &Forms, evidence: Evidence) -> Program {
        let mut program = Program::new(self.coefficients);
        let mut rows = IndexSet::new();
        for (requirement, form) in forms {
            let Obligation { region, surplus } = &requirement.obligation;
            let is_open = form.0.values().any(|it| it.as_constant().is_none())
                && form.0.keys().any(|it| !it.is_one());
            match evidence {
                Evidence::Certificates(extra)
                    if is_open
                        && let Some(products) = positivity::products(region, surplus, extra) =>
                {
                    form.require_sum_of(&products, &mut program);
                }
                _ => rows.extend(requirement.examples.iter().filter_map(|point| form.at(point))),
            }
        }
        rows.into_iter().for_each(|row| program.require_non_negative(row));
        program
    }

    pub fn linear_objective(&self, around: &[Rational]) -> Row {
        Form::new(&self.objective, around).at(&Point::new()).unwrap_or_default()
    }

    /// Solves a problem that is linear in its coefficients. `show` describes a candidate.
    pub fn solve(
        &mut self,
        workshop: &mut Workshop,
        show: &dyn Fn(&[Rational]) -> String,
        budget: &Budget,
    ) -> Result<Fit<Vec<Rational>>, GaveUp> {
        let objective = self.linear_objective(&[]);
        let mut has_news = true;
        for evidence in ROUNDS.into_iter().chain([Evidence::Examples; LAST_ROUNDS]) {
            if budget.check().is_err()
                || evidence == Evidence::Examples && !std::mem::take(&mut has_news)
            {
                break;
            }
            let program = self.program(evidence, &[]);
            workshop.effort += program.size();
            let solution = match program.minimise(&objective, budget) {
                Outcome::Optimal(solution) => solution,
                // For affine obligations there is a certificate whenever they hold.
                Outcome::Infeasible if evidence == Evidence::Examples || self.is_affine() => {
                    return Ok(Fit::Blamed(self.core(evidence, budget)));
                }
                Outcome::Infeasible | Outcome::Failed => continue,
            };
            let known = self.example_count();
            for candidate in program.exact_candidates(&solution) {
                if !self.meets_examples(&candidate) {
                    continue;
                }
                workshop.board.log(|| format!("  candidate: {}", show(&candidate)));
                if self.validate(&candidate, workshop)? {
                    return Ok(Fit::Found(candidate));
                }
                break;
            }
            has_news |= self.example_count() > known;
        }
        Ok(Fit::Failed)
    }

    fn is_affine(&self) -> bool {
        self.requirements.iter().map(|it| &it.obligation).all(|Obligation { region, surplus }| {
            surplus.degree() <= 1
                && !surplus.has_exponentials()
                && region.inequalities().iter().all(|it| it.side().is_affine())
        })
    }

    fn example_count(&self) -> usize {
        self.requirements.iter().map(|it| it.examples.len()).sum()
    }

    fn meets_examples(&self, candidate: &[Rational]) -> bool {
        self.requirements.iter().all(|it| {
            it.obligation.surplus.filled(candidate).negative_among(&it.examples).is_none()
        })
    }

    /// Whether the candidate meets every requirement. Each counterexample becomes an example.
    fn validate(
        &mut self,
        candidate: &[Rational],
        workshop: &mut Workshop,
    ) -> Result<bool, GaveUp> {
        let surpluses: Vec<Polynomial> =
            self.requirements.iter().map(|it| it.obligation.surplus.filled(candidate)).collect();
        let mut broken = Vec::new();
        // Points far along the examples break most wrong candidates, and cost no solver.
        for (position, (requirement, surplus)) in
            self.requirements.iter().zip(&surpluses).enumerate()
        {
            if surplus.as_constant().is_none() {
                let farther = requirement.obligation.region.beyond(&requirement.examples, 2);
                broken.extend(
                    surplus.negative_among(&farther).map(|point| (position, point.clone())),
                );
            }
        }
        for (position, surplus) in surpluses.iter().enumerate() {
            if !broken.is_empty() {
                break;
            }
            match workshop.checker.check(&self.requirements[position].obligation.region, surplus)? {
                Validity::Valid => {}
                Validity::Broken(point) => broken.push((position, point)),
                Validity::Undecided => {
                    workshop
                        .board
                        .log(|| "  the solver can neither confirm nor break it".to_owned());
                    return Ok(false);
                }
            }
        }
        for (position, point) in &broken {
            let requirement = &mut self.requirements[*position];
            let (name, names) =
                (&workshop.equations[requirement.equation].name, &workshop.equations.names);
            workshop
                .board
                .log(|| format!("  counterexample: {name} at {}", names.show_point(point)));
            if point.values().all(|it| bits(it) <= EXAMPLE_BITS) {
                // The solver's point may lack variables that only other candidates mention.
                let mut whole = requirement.examples.first().cloned().unwrap_or_default();
                whole.extend(point.clone());
                requirement.examples.push(whole);
            }
        }
        Ok(broken.is_empty())
    }

    /// Equations whose examples cannot all be met, none of which can be left out.
    fn core(&self, evidence: Evidence, budget: &Budget) -> BTreeSet<EquationId> {
        let mut forms: Vec<_> = self
            .requirements
            .iter()
            .map(|it| (it, Form::new(&it.obligation.surplus, &[])))
            .collect();
        let equations: BTreeSet<EquationId> =
            self.requirements.iter().map(|it| it.equation).collect();
        for &id in equations.iter().filter(|_| equations.len() > 1).take(CORE_TRIALS) {
            let left_out: Vec<_> = forms.extract_if(.., |(it, _)| it.equation == id).collect();
            let program = self.program_of(&forms, evidence);
            if !matches!(program.minimise(&Row::default(), budget), Outcome::Infeasible) {
                forms.extend(left_out);
            }
        }
        forms.iter().map(|(it, _)| it.equation).collect()
    }
}

pub(super) fn filled(templates: &Functions, values: &[Rational]) -> Functions {
    templates.iter().map(|(key, template)| (*key, template.filled(values))).collect()
}

/// A candidate, for the log.
pub(super) fn show(templates: &Functions, values: &[Rational], equations: &Equations) -> String {
    let candidate = filled(templates, values).into_iter();
    let parts = candidate.map(|((unknown, role), it)| {
        format!("{} = {}", role.name(equations, unknown), it.show(&equations.names))
    });
    parts.collect::<Vec<_>>().join("; ")
}
