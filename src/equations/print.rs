//! Equations as text for people.

use itertools::Itertools;

use super::equation::{Call, Equations, Fact, Term, Unknown};
use crate::algebra::polynomial::Polynomial;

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

    /// For each equation its head and domain, then a line for each term and fact.
    pub fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (&id, equation) in &self.all {
            let domain = self.names.show_conjunction(&equation.domain);
            lines.push(format!("{} where {domain} is", self.show_head(id.into())));
            lines.extend(equation.terms.iter().map(|term| self.show_term(term)));
            lines.extend(equation.facts.iter().map(|fact| self.show_fact(fact)));
        }
        lines
    }

    fn show_term(&self, term: &Term) -> String {
        let names = &self.names;
        let sums = term.indices.iter().map(|&it| format!("sum over {}: ", names.of(it))).join("");
        let calls = term.calls.iter().map(|call| format!(" * {}", self.show_call(call))).join("");
        let (guards, weight) = (names.show_conjunction(&term.guards), names.show(&term.weight));
        format!("  + {sums}[{guards}] ({weight}){calls}")
    }

    fn show_fact(&self, Fact { premise, conclusion }: &Fact) -> String {
        let [premise, conclusion] = [premise, conclusion].map(|it| self.names.show_conjunction(it));
        format!("  given {premise} -> {conclusion}")
    }
}
