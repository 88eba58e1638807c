//! The places where a scheduler chooses, and the rules by which it might.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::{Point, Polynomial, Symbol, Variable};
use crate::algebra::region::Region;
use crate::base::number::Rational;
use crate::engine::cegis::fixpoint::guess::features::guards;
use crate::equations::choice::Choice;
use crate::equations::equation::{EquationId, Equations};
use crate::equations::policy::Decision;

/// In a range of up to this many numbers, each is a rule.
const LISTED: usize = 128;

/// In a wider one, so many from each end are.
const NEAR_END: usize = 3;

/// How many calls ahead a guard may be that a choice aims at, or is decided by.
const LOOKAHEAD: usize = 2;

/// By the variable of the choice.
pub(super) type Sites = BTreeMap<Variable, Site>;

pub(super) struct Site {
    pub choice: Choice,
    /// One for each quantity and each way to end.
    pub equations: Vec<EquationId>,
    pub parameters: Vec<Variable>,
    pub domain: Region,
    /// The values to choose from. Outside the range, one stands for the nearer end.
    pub rules: Vec<Polynomial>,
    /// The guards ahead, as far as the parameters decide them.
    pub guards: BTreeSet<Inequality>,
}

pub(super) fn all(equations: &Equations) -> Sites {
    let mut sites = Sites::new();
    for (&id, equation) in &equations.all {
        let [choice] = &equation.choices[..] else { continue };
        let site = sites.entry(choice.variable).or_insert_with(|| Site {
            choice: choice.clone(),
            equations: Vec::new(),
            parameters: equation.parameters.clone(),
            domain: Region::of(&equation.domain).unwrap_or_default(),
            rules: Vec::new(),
            guards: BTreeSet::new(),
        });
        site.equations.push(id);
        site.guards.extend(equation.terms.iter().flat_map(|term| &term.guards).cloned());
        for call in equation.calls().unique() {
            let theirs = guards(equations, call.unknown.equation, LOOKAHEAD);
            site.guards
                .extend(theirs.iter().map(|it| it.map(|side| equations.at_call(side, call))));
        }
    }
    for site in sites.values_mut() {
        site.rules = site.likely_values();
        site.guards.retain(|it| it.truth().is_none() && it.mentions_only(&site.parameters));
    }
    sites
}

impl Site {
    /// The ends of the range, the values at which a guard turns, and all others or those near the
    /// ends.
    fn likely_values(&self) -> Vec<Polynomial> {
        let [low, high] = self.choice.range.clone().unwrap_or_default();
        let width =
            self.choice.range.as_ref().and(self.domain.reduce(&(&high - &low)).as_constant());
        let width = width.and_then(|it| usize::try_from(it.numerator()).ok());
        let mut values = vec![low.clone(), high.clone()];
        let sides = self.guards.iter().flat_map(|guard| [guard.clone(), guard.negated()]);
        values.extend(sides.filter_map(|guard| self.root_of(guard.side())));
        if let Some(width) = width.filter(|&it| it < LISTED) {
            values.extend((1..width).map(|offset| &low + &Polynomial::constant(offset)));
        } else {
            let offsets = (1..NEAR_END).map(Polynomial::constant);
            values.extend(offsets.flat_map(|offset| [&low + &offset, &high - &offset]));
        }
        values.into_iter().unique_by(|value| self.domain.reduce(value)).collect()
    }

    /// The choice that makes a polynomial 0, if that is a whole number which the parameters give.
    fn root_of(&self, polynomial: &Polynomial) -> Option<Polynomial> {
        let factors = polynomial.by_powers_of(&Symbol::Variable(self.choice.variable));
        let [offset, slope] = &factors[..] else { return None };
        let root = offset.scaled(&(Rational::NEG_ONE / slope.as_constant()?));
        (root.is_integer() && root.mentions_only(&self.parameters)).then_some(root)
    }

    /// What each rule chooses at a point.
    pub fn values_at(&self, point: &Point) -> Option<Vec<Rational>> {
        let values = self.rules.iter().map(|rule| rule.value_at(point));
        let Some([low, high]) = &self.choice.range else { return values.collect() };
        let (low, high) = (low.value_at(point)?, high.value_at(point)?);
        values.map(|value| Some(value?.min(high.clone()).max(low.clone()))).collect()
    }

    /// A rule throughout, or the last if there are fewer.
    pub fn plain(&self, position: usize) -> Decision {
        self.following(position.min(self.rules.len() - 1), &self.domain)
    }

    /// A rule within a part of the domain, with the tests that keep it in range there.
    pub fn following(&self, position: usize, region: &Region) -> Decision {
        let value = &self.rules[position];
        let limits = self.choice.admits(value).into_iter().zip(self.choice.range.iter().flatten());
        limits.fold(Decision::Take(value.clone()), |inside, (test, end)| {
            let outside = Decision::Take(end.clone());
            match region.decide(&test) {
                Ok(true) => inside,
                Ok(false) => outside,
                Err(_) => Decision::If(test, Box::new(inside), Box::new(outside)),
            }
        })
    }
}
