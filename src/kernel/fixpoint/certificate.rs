//! A proof in a form that others can check: as a script for any SMT solver, and as lines for people.

use std::time::Duration;

use itertools::Itertools;

use super::checker::statement;
use super::condition::{Condition, Demand, Role, Summand};
use super::obligation::{self, Obligation};
use super::piecewise::Piecewise;
use super::rule::{Plan, Rule};
use super::{Comparison, Proof, scheduler, side_condition};
use crate::base::budget::Budget;
use crate::equations::endless::Runs;
use crate::equations::equation::{Call, Equation, EquationId, Equations, Unknown};
use crate::kernel::certificate::{self, Assembly, Confirmed, Unconfirmed};
use crate::logic::term::{Definition, Sort, Term};
use crate::solver::SolverError;

/// The time for confirming a condition as a whole, and all of them together.
const WHOLE_TIME: Duration = Duration::from_millis(500);

impl Rule {
    fn argument(self, equations: &Equations) -> &'static [&'static str] {
        let is_endless = equations[equations.root].runs != Runs::Finite;
        match self {
            Self::Above if is_endless => &[
                "The program's value is a solution of equations x = F(x), whose steps have priorities. Bounds u",
                "with 0 <= u and F(u) <= u lie above it if each loop with an even least priority has a v >= 0",
                "that does not rise on average, and at that priority falls by 1 or by 1 - u on average, or by 1",
                "with some least chance.",
            ],
            Self::Below if is_endless => &[
                "The program's value is a solution of equations x = F(x), whose steps have priorities. Bounds l",
                "with l <= 1 and l <= F(l) lie below it if each loop with an odd least priority has a v >= 0",
                "that does not rise on average, and at that priority falls by 1 or by l on average, or by 1",
                "with some least chance. Calls that may return have a variant, a potential or a ranking.",
            ],
            Self::Above => &[
                "The program's value is the least solution of equations x = F(x).",
                "Bounds u with 0 <= u and F(u) <= u lie above it.",
            ],
            Self::Below => &[
                "The program's value is the least solution of equations x = F(x). Bounds l with l <= F(l)",
                "lie below it if each recursion has a variant that falls in each call, or a potential",
                "that shows that it ends almost surely, or a ranking v >= 0 with v >= F'(l) v + max(l, 0).",
            ],
            Self::Unbounded(_) => &[
                "The program's value is the least solution of equations x = F(x). It is infinite where g > 0,",
                "if rewards have growths g <= F' g and bounds h <= 0, and either h + g <= F(h), or each",
                "step earns some least amount and changes g by a bounded one.",
            ],
        }
    }
}

impl Proof {
    /// A line for each function.
    pub fn explanation(&self, equations: &Equations) -> Vec<String> {
        let line = |(&(unknown, role), function): (&(Unknown, Role), &Piecewise)| {
            let (head, value) = (equations.show_head(unknown), function.show(&equations.names));
            let statement = match role {
                Role::Bound if self.rule == Rule::Above => format!("{head} <= {value}"),
                Role::Bound => format!("{head} >= {value}"),
                Role::Variant => format!("{head} ends by the variant {value}"),
                Role::Potential => format!("{head} ends almost surely by the potential {value}"),
                Role::Ranking => format!("{head} is ranked by {value}"),
                Role::Growth => format!("{head} grows without end by {value}"),
                Role::Against(priority, kind) => {
                    format!("{head} has against priority {priority} the {} {value}", kind.name())
                }
            };
            match equations.names.show_conjunction(&equations[unknown.equation].domain).as_str() {
                "true" => statement,
                domain => format!("{statement}, given {domain}"),
            }
        };
        self.functions.iter().map(line).collect()
    }

    /// `goal` is what the checker has confirmed of the root's bound or growth, case by case.
    ///
    /// The checker has confirmed every condition by cases. A reader is better served by the whole
    /// of one, so that is put to the solver too, and is written if it is confirmed as well. `None`
    /// if it is refuted, since the cases are then at fault.
    pub(super) fn certificate(
        &self,
        equations: &Equations,
        title: String,
        goal: &[Comparison],
        budget: &Budget,
    ) -> Result<Option<Confirmed>, SolverError> {
        let writer = Writer { proof: self, equations };
        let mut comment = vec![title];
        comment.extend(self.rule.argument(equations).iter().map(|&line| line.to_owned()));
        if equations.has_choices() {
            comment.push("Each condition holds for every option of the scheduler.".to_owned());
        }
        if !equations.policy.is_empty() {
            comment.push("The equations are those of this scheduler:".to_owned());
            comment.extend(equations.policy_lines());
        }
        comment.extend(self.explanation(equations));
        let domains = equations.all.keys().map(|&id| writer.domain(id));
        let functions = self.functions.iter().filter(|(_, it)| !it.has_exponentials());
        let functions = functions.map(|(key, function)| writer.definition(*key, function));
        let mut assembly = Assembly::start(comment, domains.chain(functions).collect(), budget)?;
        let mut add = |name: String, whole: Option<Term>, by_cases: &dyn Fn() -> Option<Term>| {
            let condition = |formula| certificate::Condition { name: name.clone(), formula };
            match whole.map(|it| assembly.add(condition(it), &[WHOLE_TIME])).transpose()? {
                Some(Ok(())) => Ok(true),
                Some(Err(Unconfirmed::Broken(_))) => Ok(false),
                Some(Err(Unconfirmed::Undecided(_))) | None => {
                    let added = by_cases().map(|it| assembly.add_confirmed(condition(it)));
                    Ok::<_, SolverError>(added.is_some())
                }
            }
        };
        let Some(conditions) = Plan::new(equations, self.rule).all_conditions(&self.functions)
        else {
            return Ok(None);
        };
        let mut holds = true;
        for condition in &conditions {
            let by_cases = || writer.by_cases(std::slice::from_ref(condition), budget);
            holds &= add(condition.describe(equations), writer.formula(condition), &by_cases)?;
        }
        for (&id, equation) in &equations.all {
            let name = format!(
                "no weight of {} is negative, and its calls stay in their domains",
                equation.name
            );
            let by_cases = || writer.by_cases(&side_condition::of(equations, id), budget);
            holds &= add(name, Some(writer.side_conditions(id)), &by_cases)?;
        }
        if !equations.policy.is_empty() {
            let name = "the scheduler chooses within each range".to_owned();
            holds &= add(name, Some(writer.policy_in_range()), &|| None)?;
        }
        for comparison in goal {
            let Obligation { region, slack } = &comparison.obligation;
            let by_cases = || Some(statement(&equations.names, region, slack));
            holds &= add("the claim".to_owned(), writer.goal(comparison), &by_cases)?;
        }
        budget.check()?;
        holds.then(|| assembly.finish(WHOLE_TIME)).transpose()
    }
}

/// Writes the parts of a proof as terms.
struct Writer<'a> {
    proof: &'a Proof,
    equations: &'a Equations,
}

impl Writer<'_> {
    fn define(&self, name: String, equation: &Equation, body: Term) -> Definition {
        let parameters =
            equation.parameters.iter().map(|&it| self.equations.names.variable(it)).collect();
        Definition { name: name.into(), parameters, body }
    }

    fn domain(&self, id: EquationId) -> Definition {
        let equation = &self.equations[id];
        self.define(
            format!("domain of {}", equation.name),
            equation,
            self.equations.names.conjunction(&equation.domain),
        )
    }

    fn definition(&self, (unknown, role): (Unknown, Role), function: &Piecewise) -> Definition {
        let names = &self.equations.names;
        let mut pieces = function.pieces().iter().rev();
        let value = |polynomial| names.term(polynomial).promoted();
        let last = pieces.next().map_or(Term::real(0), |(_, it)| value(it));
        let body = pieces.fold(last, |otherwise, (guards, then)| {
            Term::ite(names.conjunction(guards), value(then), otherwise)
        });
        self.define(role.name(self.equations, unknown), &self.equations[unknown.equation], body)
    }

    fn in_domain(&self, call: &Call) -> Term {
        let id = call.unknown.equation;
        Term::named(
            self.domain(id).name,
            Sort::Bool,
            self.equations.argument_terms(id, &call.arguments),
        )
    }

    /// `None` if the function has an exponential, which SMT-LIB lacks.
    fn application(&self, call: &Call, role: Role) -> Option<Term> {
        let arguments = self.equations.argument_terms(call.unknown.equation, &call.arguments);
        (!self.proof.functions[&(call.unknown, role)].has_exponentials())
            .then(|| Term::named(role.name(self.equations, call.unknown), Sort::Real, arguments))
    }

    fn own_call(&self, id: EquationId) -> Call {
        self.equations.own_call(id.into())
    }

    /// What may be assumed in a step of an equation.
    fn given(&self, id: EquationId) -> Term {
        let names = &self.equations.names;
        let facts = self.equations[id].given().into_iter();
        let facts = facts
            .map(|it| names.conjunction(&it.premise).implies(names.conjunction(&it.conclusion)));
        self.in_domain(&self.own_call(id)).and(Term::all(facts))
    }

    /// In terms of the definitions. `None` if it has a sum over an index or an exponential.
    fn formula(&self, condition: &Condition) -> Option<Term> {
        let names = &self.equations.names;
        let summand = |Summand { term, roles }: &Summand| {
            let mut factors =
                term.calls.iter().zip(roles).map(|(call, &role)| self.application(call, role));
            let product = factors
                .try_fold(names.term(&term.weight), |product, factor| Some(product * factor?))?;
            term.indices.is_empty().then(|| {
                Term::ite(names.conjunction(&term.guards), product.promoted(), Term::real(0))
            })
        };
        let sum = Term::sum(condition.sum.0.iter().map(summand).collect::<Option<Vec<_>>>()?);
        let mut given = match condition.demand {
            Demand::Range(..) => self.in_domain(&self.own_call(condition.equation)),
            Demand::Step(_) => self.given(condition.equation),
        };
        if !condition.only_where.is_empty() {
            given =
                given.and(Term::any(condition.only_where.iter().map(|it| names.conjunction(it))));
        }
        let is_above = if condition.is_strict { Term::greater } else { Term::at_least };
        Some(given.implies(is_above(sum, Term::int(0))))
    }

    /// As the checker saw it: case by case, with a variable for each exponential.
    fn by_cases(&self, conditions: &[Condition], budget: &Budget) -> Option<Term> {
        let mut cases = Vec::new();
        for condition in conditions {
            cases.extend(obligation::of(condition, self.equations, &self.proof.functions, budget)?);
        }
        let names = &self.equations.names;
        Some(Term::all(cases.iter().map(|it| statement(names, &it.region, &it.slack))))
    }

    fn side_conditions(&self, id: EquationId) -> Term {
        let names = &self.equations.names;
        let terms = self.equations[id].terms.iter().map(|term| {
            let inside = Term::all(term.calls.iter().map(|call| self.in_domain(call)));
            let is_monotone = names.term(&term.weight).at_least(Term::int(0));
            names.conjunction(&term.guards).implies(is_monotone.and(inside))
        });
        self.given(id).implies(Term::all(terms))
    }

    fn policy_in_range(&self) -> Term {
        let names = &self.equations.names;
        let cases = self.equations.policy.iter().flat_map(scheduler::in_range).unique();
        Term::all(
            cases.map(|(given, bounds)| {
                names.conjunction(&given).implies(names.conjunction(&bounds))
            }),
        )
    }

    /// `None` if it has an exponential.
    fn goal(&self, Comparison { obligation: case, limit }: &Comparison) -> Option<Term> {
        let (names, inequalities) = (&self.equations.names, case.region.conjunction());
        if limit.has_exponentials() || inequalities.iter().any(|it| it.side().has_exponentials()) {
            return None;
        }
        let role =
            if let Rule::Unbounded(_) = self.proof.rule { Role::Growth } else { Role::Bound };
        let bound = self.application(&self.own_call(self.equations.root), role)?;
        let is_within = if self.proof.rule == Rule::Above { Term::at_most } else { Term::at_least };
        Some(names.conjunction(&inequalities).implies(is_within(bound, names.term(limit))))
    }
}
