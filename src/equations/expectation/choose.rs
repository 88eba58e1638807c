//! Starts new unknowns at each choice, so that it comes first in its equations.
//!
//! It can then depend on every draw and result before it. And the rewards before it are weighed by
//! an unknown of their own, since the best choice may depend on them too.

use std::collections::BTreeSet;

use super::Expectations;
use super::pair::Sums;
use super::value::Context;
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::algebra::region::Region;
use crate::equations::choice::Choice;
use crate::equations::flow::Flow;

impl Expectations<'_> {
    pub(super) fn chosen(&mut self, choice: &Choice, rest: &Flow, context: &Context) -> Sums {
        let guards = context.news(choice.is_possible().as_slice());
        let Some(before) = context.within(&guards) else { return Sums::default() };
        // They follow from the flow alone, so each ending has the same, and one policy serves all.
        let mut scope = &rest.variables() & &before.scope;
        scope.extend(choice.range.iter().flatten().flat_map(Polynomial::variables));
        let domain = bearing_on(&mut scope, before.region.conjunction());
        let parameters = Vec::from_iter(scope.iter().copied());

        scope.insert(choice.variable);
        let region = Region::of(domain.iter().chain(&choice.bounds()));
        let sums = region.map(|region| self.value(rest, &Context { region, scope, ..before }));
        let Some(sums) = sums.filter(|sums| !sums.is_zero()) else { return Sums::default() };

        let arguments = parameters.iter().map(|&it| before.region.reduce(&it.into())).collect();
        let mut heads = self.heads(context.node, context.ending, &parameters, &domain);
        for head in &mut heads {
            head.name.insert_str(0, "a choice in ");
            head.origin.is_choice = true;
            head.choices.push(choice.clone());
        }
        let pair = self.new_pair(None);
        self.insert(pair, heads, sums);
        Sums::calling(self.pair_calls(pair, 0, arguments)).guarded(&guards)
    }
}

/// The inequalities that speak of these variables, directly or through others, which join them.
fn bearing_on(
    variables: &mut BTreeSet<Variable>,
    mut inequalities: Vec<Inequality>,
) -> Vec<Inequality> {
    let mut related = Vec::new();
    while let Some(position) = inequalities
        .iter()
        .position(|inequality| !inequality.side().variables().is_disjoint(variables))
    {
        let inequality = inequalities.remove(position);
        variables.extend(inequality.side().variables());
        related.push(inequality);
    }
    related
}
