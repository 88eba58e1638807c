//! A question with its equations, and what a proof about those says of it.

use super::checker::Checker;
use super::{Comparison, Proof};
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::{Point, Polynomial};
use crate::algebra::region::Region;
use crate::base::formula::Formula;
use crate::base::number::Rational;
use crate::base::value::Value;
use crate::calculus::term::Type;
use crate::equations::equation::Equations;
use crate::kernel::{Decider, Fact, Proved, Question};
use crate::solver::SolverError;

#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub question: &'a Question,
    /// Their root is the question's value.
    pub equations: &'a Equations,
}

/// A formula's value in each case of the inputs in which it has one.
#[derive(Default)]
pub(crate) struct Limits {
    pub cases: Vec<(Region, Polynomial)>,
    /// Whether those are all the cases.
    pub is_whole: bool,
}

impl Setting<'_> {
    pub fn limits(self, formula: &Formula) -> Limits {
        let Some(cases) = self.equations.cases_of(formula, &self.question.assume) else {
            return Limits::default();
        };
        let is_whole = cases.iter().all(|(_, value)| value.is_ok());
        let defined = cases.into_iter().filter_map(|(region, value)| Some((region, value.ok()?)));
        Limits { cases: defined.collect(), is_whole }
    }

    /// The regions of the inputs that may meet `assume`. `None` if there are too many.
    pub fn admitted(self) -> Option<Vec<Region>> {
        let cases =
            self.equations.cases_of(&Formula::Number(Rational::ZERO), &self.question.assume)?;
        Some(cases.into_iter().map(|(region, _)| region).collect())
    }

    /// The inputs at a point of the root's domain. `None` if one is no number or bool, since a
    /// point has no value for it.
    pub(super) fn inputs_at(self, point: &Point) -> Option<Vec<Value>> {
        if !is_whole(point)
            || !Inequality::all_hold_at(&self.equations[self.equations.root].domain, point)?
        {
            return None;
        }
        let declared = self.question.product.program.free_inputs();
        let inputs = self.equations.inputs.iter().zip(declared).map(|(input, variable)| {
            let number = input.as_ref()?.value_at(point)?;
            Some(match variable.ty {
                Type::Bool => Value::Bool(number > Rational::ZERO),
                Type::Int => Value::Int(number.trunc()),
                _ => Value::Real(number),
            })
        });
        inputs.collect()
    }
}

/// Whether no integer is given a fraction.
pub(super) fn is_whole(point: &Point) -> bool {
    point.iter().all(|(variable, value)| !variable.integer || value.is_int())
}

impl Proof {
    /// The claim on its own side, if its bound is within that at every input.
    pub fn claim(
        &self,
        setting: Setting,
        checker: &mut Checker,
    ) -> Result<Option<Proved>, SolverError> {
        let side = self.side();
        let limits = setting.question.claim(side).map(|claim| setting.limits(claim));
        let goal = limits
            .filter(|limits| limits.is_whole)
            .and_then(|limits| self.compare(setting.equations, side, &limits.cases));
        let Some(goal) = goal else { return Ok(None) };
        self.conclude([Fact::Claim(side)], "the claimed bound", &goal, setting, checker)
    }

    /// Its bound at one input.
    pub fn at(&self, setting: Setting, point: &Point) -> Option<Proved> {
        let bound = self.bound(setting.equations).value_at(point)?;
        let bound = self.serves(setting.equations).then_some(bound)?;
        let fact = Fact::one_sided(setting.inputs_at(point)?, self.side(), bound);
        Some(Proved::new(Decider::Templates, [fact]))
    }

    /// That the value at one input is infinite, if it has a growth that is positive there.
    pub fn infinite_at(
        &self,
        setting: Setting,
        point: &Point,
        checker: &mut Checker,
    ) -> Result<Option<Proved>, SolverError> {
        let growth = self.growth(setting.equations);
        let goal = growth.and_then(|growth| Comparison::positive_at(growth, point));
        let Some((goal, inputs)) = goal.zip(setting.inputs_at(point)) else { return Ok(None) };
        self.conclude([Fact::infinite_at(inputs)], "every number", &[goal], setting, checker)
    }

    /// The facts, if the comparisons hold. `limit` is what they compare the value with.
    pub(super) fn conclude(
        &self,
        facts: impl IntoIterator<Item = Fact>,
        limit: &str,
        goal: &[Comparison],
        Setting { question, equations }: Setting,
        checker: &mut Checker,
    ) -> Result<Option<Proved>, SolverError> {
        if !self.serves(equations) || !checker.confirms(goal.iter().map(|it| &it.obligation))? {
            return Ok(None);
        }
        let proved = Proved::new(Decider::Templates, facts);
        if !question.wants_certificate {
            return Ok(Some(proved));
        }
        let (query, side) = (question.product.objective.name(), self.side());
        let title = format!("Proves that the {query} is {} {limit}.", side.sign());
        let certificate = self.certificate(equations, title, goal, checker.budget())?;
        Ok(certificate.map(|confirmed| proved.certified(side, Some(&confirmed))))
    }
}
