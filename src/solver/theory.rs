//! The theories that a solver may have, and those that a system of clauses needs.

use std::collections::BTreeSet;

use crate::horn::clause::System;
use crate::logic::term::{Operator, Sort, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Theory {
    Integers,
    Reals,
    /// Integers and reals in one script.
    Mixed,
    /// Descriptors may list it. No system needs it: data reaches the clauses as measures.
    Datatypes,
    Nonlinear,
    /// Fractions, and `div` and `mod` by constants. No system needs it: scripts can do without.
    Division,
}

impl Theory {
    pub const ALL: [Self; 6] = [
        Self::Integers,
        Self::Reals,
        Self::Mixed,
        Self::Datatypes,
        Self::Nonlinear,
        Self::Division,
    ];

    /// As descriptors spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Integers => "integers",
            Self::Reals => "reals",
            Self::Mixed => "mixed",
            Self::Datatypes => "datatypes",
            Self::Nonlinear => "nonlinear",
            Self::Division => "division",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Mixed => "integers together with reals",
            Self::Nonlinear => "products of variables",
            _ => self.name(),
        }
    }

    pub fn needed_by(system: &System) -> BTreeSet<Theory> {
        let parameters = system.predicates.iter().flat_map(|predicate| &predicate.parameters);
        let mut needed: BTreeSet<_> = parameters.filter_map(|it| Self::of_sort(&it.sort)).collect();
        for term in system.clauses.iter().flat_map(|clause| clause.terms()) {
            term.visit(&mut |subterm| needed.extend(Self::of_term(subterm)));
        }
        if needed.contains(&Self::Integers) && needed.contains(&Self::Reals) {
            needed.insert(Self::Mixed);
        }
        needed
    }

    fn of_sort(sort: &Sort) -> Option<Theory> {
        match sort {
            Sort::Bool => None,
            Sort::Int => Some(Self::Integers),
            Sort::Real => Some(Self::Reals),
        }
    }

    fn of_term(term: &Term) -> Option<Theory> {
        match term {
            Term::Apply(Operator::Multiply, factors) => {
                (factors.iter().filter(|it| !it.is_constant()).count() > 1)
                    .then_some(Self::Nonlinear)
            }
            Term::Apply(Operator::Divide | Operator::Div | Operator::Mod, operands) => {
                (!operands[1].is_constant()).then_some(Self::Nonlinear)
            }
            Term::Apply(Operator::ToReal, _) => Some(Self::Reals),
            Term::Apply(Operator::Floor, _) => Some(Self::Integers),
            Term::Apply(..) => None,
            _ => Self::of_sort(&term.sort()),
        }
    }
}
