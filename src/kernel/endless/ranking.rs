//! Lexicographic rankings, which show that no even priority can be the least that recurs.
//!
//! For each even priority, a call has a tuple of numbers. It *falls* in a step if some component goes
//! down by at least 1 from at least 0, and none before that one goes up. It has to fall in each step
//! of that priority, and in one of a greater priority it falls or no component goes up. That can go
//! on for ever only with infinitely many steps of a smaller priority.

use itertools::Itertools;

use super::features::{self, Feature, Kind};
use super::open::Step;
use crate::calculus::term::FunctionId;
use crate::logic::term::{Operator, Sort, Term, Variable};
use crate::product::Product;

/// A call has the tuple of the first case that applies to it. What is not given is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Ranking {
    pub cases: Vec<Case>,
}

/// Its terms are over the variables of the function's features.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Case {
    pub priority: u32,
    pub function: FunctionId,
    pub when: Term,
    pub tuple: Vec<Term>,
}

impl Ranking {
    pub fn reads(&self, function: FunctionId, feature: &Feature) -> bool {
        let mut terms =
            self.cases.iter().filter(|it| it.function == function).flat_map(Case::terms);
        terms.any(|term| term.free_variables().contains(&feature.variable))
    }

    /// Says that a step is allowed. None is if the ranking is no function of what is `shown`.
    pub(super) fn allows<'a>(
        &self,
        step: &Step,
        priorities: &[u32],
        shown: impl Fn(FunctionId) -> &'a [Feature],
    ) -> Term {
        if !self.cases.iter().all(|case| case.is_function_of(shown(case.function))) {
            return Term::FALSE;
        }
        Term::all(priorities.iter().filter(|&it| it % 2 == 0).map(|&even| {
            let before = self.tuple(even, step.caller, shown(step.caller), &step.before);
            let after = self.tuple(even, step.callee, shown(step.callee), &step.after);
            let (mut falls, mut keeps) = (Term::FALSE, Term::TRUE);
            for (before, after) in before.into_iter().zip(after).rev() {
                let is_not_above = after.clone().at_most(before.clone());
                let is_below = (after + Term::int(1)).at_most(before.clone());
                let falls_here = before.at_least(Term::int(0)).and(is_below);
                falls = falls_here.clone().or(is_not_above.clone().and(falls));
                keeps = falls_here.or(is_not_above.and(keeps));
            }
            let (priority, even) = (|| step.priority.clone(), || Term::int(even));
            priority().equals(even()).implies(falls).and(priority().greater(even()).implies(keeps))
        }))
    }

    /// All tuples for one priority have the same length.
    fn tuple(
        &self,
        priority: u32,
        function: FunctionId,
        features: &[Feature],
        values: &[Term],
    ) -> Vec<Term> {
        let cases = || self.cases.iter().filter(|case| case.priority == priority);
        let variables = features.iter().map(|it| it.variable.clone()).collect_vec();
        let at = |term: &Term| term.instantiate(&variables, values);
        let mut tuple = vec![Term::int(0); cases().map(|it| it.tuple.len()).max().unwrap_or(0)];
        for case in cases().filter(|case| case.function == function).rev() {
            let (when, mut own) = (at(&case.when), case.tuple.iter().map(at));
            for component in &mut tuple {
                let own = own.next().unwrap_or(Term::int(0));
                *component = Term::ite(when.clone(), own, component.clone());
            }
        }
        tuple
    }

    /// A line for each case, such as `drain, when y = busy: (jobs.length, tries)`.
    pub fn describe(&self, product: &Product) -> Vec<String> {
        let has_one_priority = self.cases.iter().map(|case| case.priority).all_equal();
        let line = |case: &Case| {
            let function = &product.program.functions[case.function];
            let features = features::of(&product.program, function);
            let mut line = function.name.clone();
            if !has_one_priority {
                line += &format!(", for priority {}", case.priority);
            }
            if case.when != Term::TRUE {
                let when = case.when.rewrite(&mut |it| with_name(it, &features, product));
                line += &format!(", when {when}");
            }
            match &case.tuple[..] {
                [only] => format!("{line}: {only}"),
                tuple => format!("{line}: ({})", tuple.iter().join(", ")),
            }
        };
        self.cases.iter().map(line).collect()
    }
}

impl Case {
    fn terms(&self) -> impl Iterator<Item = &Term> {
        self.tuple.iter().chain([&self.when])
    }

    /// Any other variable would be one of the clause's, and could differ from step to step.
    fn is_function_of(&self, features: &[Feature]) -> bool {
        let is_foreign = |term: &Term| match term {
            Term::Variable(variable) => features.iter().all(|it| it.variable != *variable),
            Term::Apply(operator, _) => matches!(operator, Operator::Named(..)),
            other => !other.is_constant(),
        };
        self.terms().all(|term| !term.contains(is_foreign))
    }
}

/// A test for a state or a constructor, with its name in place of its position.
fn with_name(test: &Term, features: &[Feature], product: &Product) -> Option<Term> {
    let Term::Apply(Operator::Equal, sides) = test else { return None };
    let [Term::Variable(variable), Term::Int(position)] = &sides[..] else { return None };
    let position = usize::try_from(position).ok()?;
    let name = match features.iter().find(|it| it.variable == *variable)?.kind {
        Kind::State => &product.automaton.states.get(position)?.name,
        Kind::Constructor(data) => &product.program.data[data].constructors.get(position)?.name,
        _ => return None,
    };
    let named = Variable::new(name.as_str(), Sort::Int).term();
    Some(Term::Apply(Operator::Equal, [variable.term(), named].into()))
}
