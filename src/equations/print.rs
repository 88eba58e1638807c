//! Equations as text for people.

use itertools::Itertools;

use super::choice::Choice;
use super::endless::UNMARKED;
use super::equation::{Call, Equations, Fact, Term, Unknown};
use super::policy::{Decided, Decision};
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::Polynomial;
use crate::base::objective::Scheduler;

impl Equations {
    /// Such as `reward of walk`.
    pub fn name(&self, unknown: Unknown) -> String {
        let equation = &self[unknown.equation];
        if unknown.moment == 0 {
            return equation.name.clone();
        }
        format!("{} per {}", equation.name, self.names.show(&equation.moments[unknown.moment]))
    }

    /// Such as `reward of walk(x)`.
    pub fn show_head(&self, unknown: Unknown) -> String {
        self.show_call(&self.own_call(unknown))
    }

    fn show_call(&self, call: &Call) -> String {
        let names = &self.names;
        let show = |it: &Polynomial| {
            it.as_variable().map_or_else(|| names.show(it), |bare| names.of(bare).to_string())
        };
        let arguments = call.arguments.iter().map(show).join(", ");
        format!("{}({arguments})", self.name(call.unknown))
    }

    /// For each equation its head and domain, then a line for each choice, term and fact.
    pub fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (&id, equation) in &self.all {
            let domain = self.names.show_conjunction(&equation.domain);
            lines.push(format!("{} where {domain} is", self.show_head(id.into())));
            lines.extend(equation.choices.iter().map(|choice| self.show_choice(choice)));
            lines.extend(equation.terms.iter().map(|term| self.show_term(term)));
            lines.extend(equation.facts.iter().map(|fact| self.show_fact(fact)));
        }
        lines
    }

    /// A line for each choice that a policy has decided.
    pub fn policy_lines(&self) -> Vec<String> {
        self.policy.iter().map(|decided| self.show_decided(decided)).unique().collect()
    }

    /// Such as `walk, where x >= 1: choose () is true if x <= 5, else false`.
    fn show_decided(&self, Decided { choice, decision, origin, domain, .. }: &Decided) -> String {
        let names = &self.names;
        let show = |value: &Polynomial| match choice.is_bool {
            true => (!value.is_zero()).to_string(),
            false => names.show(value),
        };
        let mut cases =
            in_order(decision, &[]).into_iter().map(|(tests, value)| match &tests[..] {
                [] => show(value),
                tests => format!("{} if {}", show(value), names.show_conjunction(tests)),
            });
        let mut call = match &choice.range {
            _ if choice.is_bool => "choose ()".to_owned(),
            Some([low, high]) => format!("choose_int from {} to {}", show(low), show(high)),
            None => "any_int ()".to_owned(),
        };
        if origin.title.split('[').next() != Some(&choice.function) {
            call += &format!(" in {}", choice.function);
        }
        let place = match names.show_conjunction(domain).as_str() {
            "true" => origin.title.clone(),
            domain => format!("{}, where {domain}", origin.title),
        };
        format!("{place}: {call} is {}", cases.join(", else "))
    }

    fn show_choice(&self, choice: &Choice) -> String {
        let best = if self.scheduler == Some(Scheduler::Min) { "least" } else { "greatest" };
        let range = match &choice.range {
            Some([low, high]) if !choice.is_bool => {
                format!(" from {} to {}", self.names.show(low), self.names.show(high))
            }
            _ => String::new(),
        };
        format!("  the {best}, over {}{range}, of", self.names.of(choice.variable))
    }

    fn show_term(&self, term: &Term) -> String {
        let names = &self.names;
        let sums = term.indices.iter().map(|&it| format!("sum over {}: ", names.of(it))).join("");
        let calls = term.calls.iter().map(|call| format!(" * {}", self.show_call(call))).join("");
        let (guards, weight) = (names.show_conjunction(&term.guards), names.show(&term.weight));
        match term.priority {
            UNMARKED => format!("  + {sums}[{guards}] ({weight}){calls}"),
            priority => format!("  + {sums}[{guards}] ({weight}){calls}, priority {priority}"),
        }
    }

    fn show_fact(&self, Fact { premise, conclusion }: &Fact) -> String {
        let [premise, conclusion] = [premise, conclusion].map(|it| self.names.show_conjunction(it));
        format!("  given {premise} -> {conclusion}")
    }
}

/// The values of a decision that lies behind these tests. The first whose tests hold is taken.
fn in_order<'a>(
    decision: &'a Decision,
    tests: &[Inequality],
) -> Vec<(Vec<Inequality>, &'a Polynomial)> {
    match decision {
        Decision::Take(value) => vec![(tests.to_vec(), value)],
        Decision::If(test, then, otherwise) => {
            let needed = tests.iter().filter(|it| !test.subsumes(it));
            let inner = needed.chain([test]).cloned().collect_vec();
            [in_order(then, &inner), in_order(otherwise, tests)].concat()
        }
    }
}
