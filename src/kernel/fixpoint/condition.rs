//! The language of proof conditions: sums of an equation's terms that must not be negative.

use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::Polynomial;
use crate::equations::endless::Priority;
use crate::equations::equation::{Call, EquationId, Equations, Term, Unknown};

/// Which of the functions that a rule has for an unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Role {
    Bound,
    Variant,
    Potential,
    Ranking,
    Growth,
    /// It shows that this is not the least priority that recurs, in the runs that matter.
    Against(Priority, Supermartingale),
}

/// None is negative or rises on average, until a step has a lesser priority than its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Supermartingale {
    /// It bounds how many steps will have the priority, on average.
    Count,
    /// Where a step may have the priority, it falls by 1 with some least chance.
    Potential,
    /// A count in which each step weighs as much as the bound has at stake there.
    Ranking,
}

impl Supermartingale {
    pub fn name(self) -> &'static str {
        match self {
            Self::Count => "count",
            Self::Potential => "potential",
            Self::Ranking => "ranking",
        }
    }
}

impl Role {
    pub fn name(self, equations: &Equations, unknown: Unknown) -> String {
        let noun = match self {
            Self::Bound => "bound on",
            Self::Variant => "variant for",
            Self::Potential => "potential for",
            Self::Ranking => "ranking for",
            Self::Growth => "growth of",
            Self::Against(priority, kind) => {
                &format!("{} against priority {priority} for", kind.name())
            }
        };
        format!("{noun} {}", equations.name(unknown))
    }
}

/// A term, and the function that stands for each of its calls.
#[derive(Clone)]
pub(crate) struct Summand {
    pub term: Term,
    pub roles: Vec<Role>,
}

#[derive(Clone, Default)]
pub(crate) struct Summands(pub Vec<Summand>);

impl Summands {
    pub fn number(value: Polynomial) -> Self {
        Self::weights([&Term::of(value, Vec::new())])
    }

    pub fn call(call: &Call, role: Role) -> Self {
        Self::terms([&Term::of(Polynomial::one(), vec![call.clone()])], role)
    }

    /// The terms, with the function in this role for each call.
    pub fn terms<'a>(terms: impl IntoIterator<Item = &'a Term>, role: Role) -> Self {
        let summand =
            |term: &Term| Summand { term: term.clone(), roles: vec![role; term.calls.len()] };
        Self(terms.into_iter().map(summand).collect())
    }

    /// The terms, with 1 for each call.
    pub fn weights<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Self {
        let summand = |term: &Term| Summand {
            term: Term { calls: Vec::new(), ..term.clone() },
            roles: Vec::new(),
        };
        Self(terms.into_iter().map(summand).collect())
    }

    /// Each summand with one more call as a factor.
    pub fn times_call(mut self, call: &Call, role: Role) -> Self {
        for summand in &mut self.0 {
            summand.term.calls.push(call.clone());
            summand.roles.push(role);
        }
        self
    }

    pub fn scaled(mut self, factor: &Polynomial) -> Self {
        for summand in &mut self.0 {
            summand.term.weight = &summand.term.weight * factor;
        }
        self
    }

    pub fn negated(self) -> Self {
        self.scaled(&Polynomial::constant(-1))
    }

    pub fn plus(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    pub fn minus(self, other: Self) -> Self {
        self.plus(other.negated())
    }
}

/// The sum is not negative, anywhere in the equation's domain.
pub(crate) struct Condition {
    pub equation: EquationId,
    pub demand: Demand,
    pub sum: Summands,
    /// If there are any, it need hold only where one of these conjunctions does.
    pub only_where: Vec<Vec<Inequality>>,
    /// Whether the sum must not be 0 either.
    pub is_strict: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Demand {
    /// The range of one function. It has nothing to do with the equation's facts.
    Range(Unknown, Role),
    /// How a function compares with one step of the equation.
    Step(Role),
}

impl Condition {
    pub fn range(unknown: Unknown, role: Role, sum: Summands) -> Self {
        Self { demand: Demand::Range(unknown, role), ..Self::step(unknown.equation, role, sum) }
    }

    pub fn step(equation: EquationId, role: Role, sum: Summands) -> Self {
        Self { equation, demand: Demand::Step(role), sum, only_where: Vec::new(), is_strict: false }
    }

    pub fn strictly(self) -> Self {
        Self { is_strict: true, ..self }
    }

    /// Asks for it only where one of these terms, of which there must be some, can be active.
    pub fn where_any<'a>(self, terms: impl IntoIterator<Item = &'a Term>) -> Self {
        let outer =
            |term: &Term| term.guards.iter().filter(|it| !term.binds(it)).cloned().collect();
        Self { only_where: terms.into_iter().map(outer).collect(), ..self }
    }

    /// Asks for it at each value of the term's indices at which the term is active.
    pub fn at_each(self, term: &Term) -> Self {
        Self { only_where: vec![term.guards.clone()], ..self }
    }

    pub fn describe(&self, equations: &Equations) -> String {
        match self.demand {
            Demand::Range(unknown, role) => {
                format!("the range of the {}", role.name(equations, unknown))
            }
            Demand::Step(role) => {
                format!("a step of the {}", role.name(equations, self.equation.into()))
            }
        }
    }
}
