//! Takes the expectation over a call's result, or over a uniform draw.
//!
//! A weakest precondition is affine in its continuation. So where the rest of the caller is a
//! polynomial in the result, each of its monomials needs one unknown of the callee. Where it is
//! not, it is bounded by such a polynomial, whose coefficients are further unknowns.

use std::collections::BTreeMap;

use super::pair::{Pair, Sums};
use super::value::Context;
use super::{Ending, Expectations, Moment};
use crate::algebra::inequality::Inequality;
use crate::algebra::monomials::monomials;
use crate::algebra::polynomial::{Polynomial, Symbol, Variable};
use crate::algebra::region::Region;
use crate::algebra::summation::sum_over;
use crate::base::number::Rational;
use crate::equations::equation::{Call, Equation, Quantity, Term, add_term};
use crate::equations::flow::{Flow, Jump, Resumption};

/// The highest degree of a polynomial rest whose expectation is taken exactly.
const EXACT_DEGREE: usize = 4;

/// A way in which a call may return.
struct Return<'a> {
    call: &'a Jump,
    resumption: &'a Resumption,
    /// What the results meet.
    relation: Vec<Inequality>,
    before: &'a Context<'a>,
    /// The context within the relation.
    after: Context<'a>,
}

impl Return<'_> {
    /// The rest for the one true result of a call that is certain to return in this way.
    fn knowing(&self, rest: Sums) -> Sums {
        self.before.with_facts(rest, &self.resumption.results, &self.relation, &self.after)
    }

    fn has_result(&self, polynomial: &Polynomial) -> bool {
        self.resumption.results.iter().any(|&result| polynomial.mentions(result))
    }
}

impl Expectations<'_> {
    /// A call that is not a tail call, and all that follows it.
    pub(super) fn awaited(
        &mut self,
        call: &Jump,
        certain: Option<Variable>,
        resumptions: &[Resumption],
        context: &Context,
    ) -> Sums {
        let mut before = context.clone();
        before.scope.extend(call.arguments.iter().flat_map(Polynomial::variables));
        let possible = resumptions.iter().filter_map(|resumption| {
            let Resumption { outcome, results, .. } = resumption;
            let relation = self.invariants.of_call(self.graph, call, *outcome, results)?;
            let mut after = before.within(&relation)?;
            // A choice may depend on a result of which nothing is known.
            if resumption.rest.has_choice() {
                after.scope.extend(results);
            }
            Some(Return { call, resumption, relation, before: &before, after })
        });
        let possible: Vec<Return> = possible.collect();
        if let Some(outcome) = certain {
            return self.certainly(outcome, &possible);
        }
        let mut sums = match before.ending {
            Ending::Accept => self.ending_in(call, &before),
            Ending::Return(..) => Sums::default(),
        };
        for way in &possible {
            sums.add(self.expectation(way));
        }
        sums
    }

    /// The call returns, so its one true result is among those that meet the relations.
    fn certainly(&mut self, outcome: Variable, possible: &[Return]) -> Sums {
        if let [only] = possible {
            let rest = self.value(&only.resumption.rest, &only.after);
            let exact = if self.has_open_number(only) { self.exactly(only, &rest) } else { None };
            return exact.unwrap_or_else(|| only.knowing(rest));
        }
        let last = Polynomial::constant(possible.len());
        let range = Inequality::between(&Polynomial::one(), outcome, &last);
        let mut sums = Sums::default().given(range.to_vec());
        for (number, way) in (1usize..).zip(possible) {
            let is_taken =
                Inequality::zero(&(&Polynomial::from(outcome) - &Polynomial::constant(number)));
            let rest = self.value(&way.resumption.rest, &way.after);
            sums.add(way.knowing(rest).guarded(&is_taken));
        }
        sums
    }

    /// Whether a result that is no measure is left open by the relation.
    fn has_open_number(&self, way: &Return) -> bool {
        let formal = &self.graph.outcomes[way.resumption.outcome];
        let mut results = formal.variables.iter().zip(&way.resumption.results);
        results.any(|(formal_result, result)| {
            !formal.measures.contains(formal_result) && way.after.region.solution(*result).is_none()
        })
    }

    /// The runs that return in this way, and the rest of them.
    fn expectation(&mut self, way: &Return) -> Sums {
        if way.resumption.results.is_empty() {
            let rest = self.value(&way.resumption.rest, way.before);
            return Sums { facts: rest.facts, ..self.then(way, Moment::new(), &rest.terms) };
        }
        let rest = self.value(&way.resumption.rest, &way.after);
        self.exactly(way, &rest).unwrap_or_else(|| self.bounded(way, rest))
    }

    /// The call, weighed by a moment of its results, and then the factor of that moment.
    fn then(&mut self, way: &Return, moment: Moment, factor: &Pair<Vec<Term>>) -> Sums {
        let ending = Ending::Return(way.resumption.outcome, moment);
        Sums::sequence(&self.calls(way.call, &ending, &way.before.region), factor)
    }

    /// The expectation of the rest, if that is a polynomial in the results without negative factors.
    fn exactly(&mut self, way: &Return, rest: &Sums) -> Option<Sums> {
        let is_known = |it| way.before.scope.contains(it) || way.resumption.results.contains(it);
        let variables = rest.free_variables();
        if !variables.iter().all(is_known) {
            return None;
        }
        let mut factors: BTreeMap<Moment, Pair<Vec<Term>>> = BTreeMap::new();
        for (side, terms) in rest.terms.iter().enumerate() {
            for term in terms {
                for (moment, weight) in self.factors_of_moments(term, way)? {
                    factors.entry(moment).or_default()[side].push(Term { weight, ..term.clone() });
                }
            }
        }
        let mut sums = Sums::default();
        for (moment, factor) in factors {
            sums.add(self.then(way, moment, &factor));
        }
        Some(sums)
    }

    /// Splits the weight of a term by moments, if nothing else in it depends on the results.
    fn factors_of_moments(&self, term: &Term, way: &Return) -> Option<Vec<(Moment, Polynomial)>> {
        let arguments = term.calls.iter().flat_map(|call| &call.arguments);
        if term.guards.iter().map(Inequality::side).chain(arguments).any(|it| way.has_result(it)) {
            return None;
        }
        // The rest was simplified for possible results. This has to hold if there are none.
        let region = way.before.region.and(&term.guards)?;
        if !term.calls.iter().all(|call| self.is_in_domain(call, &region)) {
            return None;
        }
        let parts = self.by_moments(&term.weight, way.resumption)?;
        let degree = if self.moments == 0 { 0 } else { EXACT_DEGREE };
        let is_fit = |(moment, factor): &(Moment, Polynomial)| {
            moment.len() <= degree
                && !way.has_result(factor)
                && region.implies(&Inequality::non_negative(factor))
        };
        parts.iter().all(is_fit).then_some(parts)
    }

    fn is_in_domain(&self, call: &Call, region: &Region) -> bool {
        let (parameters, domain) = self.domain(call.unknown.equation);
        domain
            .iter()
            .all(|inequality| region.implies(&inequality.instantiate(parameters, &call.arguments)))
    }

    /// Writes a weight as a polynomial in the results' excess over their least values.
    fn by_moments(
        &self,
        weight: &Polynomial,
        resumption: &Resumption,
    ) -> Option<Vec<(Moment, Polynomial)>> {
        let mut parts = vec![(Moment::new(), weight.clone())];
        for (position, &result) in resumption.results.iter().enumerate() {
            if !weight.mentions(result) {
                continue;
            }
            let least = self.least_result(resumption.outcome, position)?;
            let shifted = [&Polynomial::from(result) + &least];
            let split = parts.into_iter().flat_map(|(moment, part)| {
                let powers =
                    part.instantiate(&[result], &shifted).by_powers_of(&Symbol::Variable(result));
                let extended = move |power| [moment.clone(), vec![position; power]].concat();
                powers.into_iter().enumerate().map(move |(power, factor)| (extended(power), factor))
            });
            parts = split.filter(|(_, factor)| !factor.is_zero()).collect();
        }
        Some(parts)
    }

    /// The expectation of a polynomial in the results that bounds the rest.
    fn bounded(&mut self, way: &Return, rest: Sums) -> Sums {
        let (positions, excesses): (Vec<_>, Vec<_>) = self.excesses(way, &rest).into_iter().unzip();
        // The rule for endless runs follows single steps, so it takes the worst result.
        let degree = if self.is_endless { 0 } else { self.moments };
        let choices = monomials(excesses.len(), degree, usize::MAX).expect("no limit is set");
        let product = |chosen: &Vec<usize>| {
            chosen.iter().fold(Polynomial::one(), |product, &it| &product * &excesses[it])
        };
        let products = choices.iter().map(product).collect();
        let factors = self.remainder(rest, products, &way.relation, way.before);
        let mut sums = Sums::default();
        for (chosen, factor) in choices.iter().zip(factors) {
            let moment = chosen.iter().map(|&it| positions[it]).collect();
            sums.add(self.then(way, moment, &factor.terms));
        }
        sums
    }

    /// The results in which a bound on the rest may grow: their positions, and their excess over
    /// their least values.
    fn excesses(&self, way: &Return, rest: &Sums) -> Vec<(usize, Polynomial)> {
        let Resumption { outcome, results, .. } = way.resumption;
        let mut mentioned = rest.free_variables();
        mentioned.retain(|it| results.contains(it));
        // Coefficients are never negative, so a rest that falls with a result needs one that rises.
        let is_complement = |result: Variable| {
            let value = way.after.region.reduce(&result.into());
            let slope =
                |it: &Variable| value.by_powers_of(&Symbol::Variable(*it)).get(1)?.as_constant();
            mentioned.iter().filter_map(slope).any(|slope| slope < Rational::ZERO)
        };
        let mut excesses = Vec::new();
        for (position, &result) in results.iter().enumerate() {
            if (mentioned.contains(&result) || is_complement(result))
                && let Some(least) = self.least_result(*outcome, position)
            {
                excesses.push((position, &Polynomial::from(result) - &least));
            }
        }
        excesses
    }

    /// New unknowns, one for each moment, whose weighted sum bounds `rest` wherever `given` holds.
    fn remainder(
        &mut self,
        rest: Sums,
        moments: Vec<Polynomial>,
        given: &[Inequality],
        context: &Context,
    ) -> Vec<Sums> {
        if rest.is_zero() {
            return Vec::new();
        }
        let pair = self.new_pair(None);
        let (node, count) = (&self.graph.nodes[context.node], moments.len());
        let parameters: Vec<Variable> = context.scope.iter().copied().collect();
        let arguments: Vec<_> =
            parameters.iter().map(|&it| context.region.reduce(&it.into())).collect();
        let head = Equation {
            name: format!("the rest of {}", node.parameters.name),
            origin: node.origin(),
            quantity: Quantity::Remainder,
            runs: self.runs(context.node, context.ending),
            parameters,
            domain: context.region.tidied().conjunction(),
            moments,
            choices: Vec::new(),
            facts: Vec::new(),
            terms: Vec::new(),
        };
        self.insert(pair, [head.clone(), head], rest.given(context.news(given)));
        (0..count)
            .map(|moment| Sums::calling(self.pair_calls(pair, moment, arguments.clone())))
            .collect()
    }

    /// The mean of `rest` over the values of `index`. Without a closed form, a bound over them.
    pub(super) fn mean(
        &mut self,
        index: Variable,
        low: &Polynomial,
        high: &Polynomial,
        rest: &Flow,
        context: &Context,
    ) -> Sums {
        let mut context = context.clone();
        context.scope.extend(low.variables().into_iter().chain(high.variables()));
        let (low, high) = (context.region.reduce(low), context.region.reduce(high));
        let range = Inequality::between(&low, index, &high);
        let Some(inner) = context.within(&range) else { return Sums::default() };
        let rest = self.value(rest, &inner);
        let is_plain = rest.facts.is_empty() && rest.free_variables().is_subset(&inner.scope);
        let summed = rest.terms.each_ref().map(|terms| self.summed(index, &range, terms, &context));
        if let (true, [Some(probability), Some(reward)]) = (is_plain, summed) {
            let size = &(&high - &low) + &Polynomial::one();
            let mut sums = Sums::of([probability, reward]).scaled(&size.reciprocal());
            for term in sums.terms.iter_mut().flatten() {
                term.weight = context.region.cancel(&term.weight);
            }
            return sums;
        }
        self.remainder(rest, vec![Polynomial::one()], &range, &context).pop().unwrap_or_default()
    }

    /// The sum of the terms over the range. One whose calls mention the index keeps it as its own.
    fn summed(
        &self,
        index: Variable,
        range: &[Inequality],
        terms: &[Term],
        context: &Context,
    ) -> Option<Vec<Term>> {
        let mut sum = Vec::new();
        for term in terms {
            let whole = ([range, &term.guards].concat(), term.weight.clone());
            let pieces = sum_over(index, &whole)?;
            if term.calls.iter().any(|call| call.mentions(index)) {
                if self.moments == 0 {
                    return None;
                }
                let indices = [&term.indices[..], &[index]].concat();
                add_term(&mut sum, Term { indices, guards: whole.0, ..term.clone() });
                continue;
            }
            for (guards, weight) in
                pieces.into_iter().filter(|(it, _)| context.region.and(it).is_some())
            {
                add_term(&mut sum, Term { guards: context.news(&guards), weight, ..term.clone() });
            }
        }
        Some(sum)
    }
}
