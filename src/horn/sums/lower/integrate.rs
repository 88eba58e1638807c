//! Takes the expectation over a call's result, or over a uniform draw.
//!
//! A weakest precondition is affine in its continuation. So where the rest of the caller is a
//! polynomial in the result, each of its monomials needs one unknown of the callee. Where it is
//! not, it is bounded by such a polynomial, whose coefficients are further unknowns.

use std::collections::BTreeMap;

use super::{Context, Ending, Lowering, Pair, Sums};
use crate::algebra::atom::Atom;
use crate::algebra::polynomial::{Polynomial, Symbol, Variable};
use crate::algebra::region::Region;
use crate::algebra::summation::sum_over;
use crate::base::number::Rational;
use crate::horn::sums::equation::{Call, Equation, Fact, Quantity, Term, add_term};
use crate::horn::sums::flow::{Flow, Jump, Resumption};

/// The highest degree of a polynomial rest whose expectation is taken exactly.
const EXACT_DEGREE: usize = 4;

/// A product of results, by their positions.
type Moment = Vec<usize>;

impl Lowering<'_> {
    pub(super) fn awaited(
        &mut self,
        call: &Jump,
        certain: Option<Variable>,
        resumptions: &[Resumption],
        context: &Context,
    ) -> Sums {
        let relation =
            |it: &'_ Resumption| self.invariants.of_call(self.graph, call, it.outcome, &it.results);
        let mut context = context.clone();
        context.scope.extend(call.arguments.iter().flat_map(Polynomial::variables));
        let possible: Vec<(&Resumption, Vec<Atom>)> = resumptions
            .iter()
            .filter_map(|it| {
                Some((it, relation(it).filter(|atoms| context.within(atoms).is_some())?))
            })
            .collect();
        if let Some(outcome) = certain {
            return self.certainly(call, outcome, &possible, &context);
        }
        let mut sums = if *context.ending == Ending::Accept {
            self.ending_in(call, &context)
        } else {
            Sums::default()
        };
        for (resumption, relation) in &possible {
            let exact = self.exactly(call, resumption, relation, &context);
            sums.add(exact.unwrap_or_else(|| self.bounded(call, resumption, relation, &context)));
        }
        sums
    }

    /// The call returns, so its one true result is among those that meet the relations.
    fn certainly(
        &mut self,
        call: &Jump,
        outcome: Variable,
        possible: &[(&Resumption, Vec<Atom>)],
        context: &Context,
    ) -> Sums {
        if let [(only, relation)] = possible {
            let exact = self
                .has_open_number(only, relation, context)
                .then(|| self.exactly(call, only, relation, context));
            return exact
                .flatten()
                .unwrap_or_else(|| self.knowing(&only.results, relation, &only.rest, context));
        }
        let range =
            Atom::between(&Polynomial::one(), outcome, &Polynomial::constant(possible.len()));
        let mut sums = Sums {
            facts: vec![Fact { premise: Vec::new(), conclusion: range.to_vec() }],
            ..Sums::default()
        };
        for (position, (resumption, relation)) in possible.iter().enumerate() {
            let guards =
                Atom::zero(&(&Polynomial::from(outcome) - &Polynomial::constant(position + 1)));
            sums.add(
                self.knowing(&resumption.results, relation, &resumption.rest, context)
                    .guarded(&guards),
            );
        }
        sums
    }

    /// Whether a result that is no measure is left open by the relation.
    fn has_open_number(
        &self,
        resumption: &Resumption,
        relation: &[Atom],
        context: &Context,
    ) -> bool {
        let formal = &self.graph.outcomes[resumption.outcome];
        let Some(inner) = context.within(relation) else { return false };
        let mut results = formal.variables.iter().zip(&resumption.results);
        results.any(|(formal_result, result)| {
            !formal.measures.contains(formal_result) && inner.region.solution(*result).is_none()
        })
    }

    /// The expectation of the rest, if that is a polynomial in the results without negative factors.
    fn exactly(
        &mut self,
        call: &Jump,
        resumption: &Resumption,
        relation: &[Atom],
        context: &Context,
    ) -> Option<Sums> {
        let results = &resumption.results;
        let has_result = |it: &Polynomial| results.iter().any(|&result| it.mentions(result));
        if results.is_empty() {
            let rest = self.value(&resumption.rest, context);
            let calls =
                self.calls(call, &Ending::Return(resumption.outcome, Vec::new()), &context.region);
            return Some(Sums { terms: after(&calls, &rest.terms), ..rest });
        }
        let rest = self.value(&resumption.rest, &context.within(relation)?);
        if !rest
            .free_variables()
            .iter()
            .all(|it| context.scope.contains(it) || results.contains(it))
        {
            return None;
        }
        let mut by_moment: BTreeMap<Moment, Pair<Vec<Term>>> = BTreeMap::new();
        for (kind, terms) in rest.terms.into_iter().enumerate() {
            for term in terms {
                let mut arguments = term.calls.iter().flat_map(|call| &call.arguments);
                if term.guards.iter().any(|guard| has_result(guard.side()))
                    || arguments.any(has_result)
                {
                    return None;
                }
                // The rest was simplified for possible results. This has to hold if there are none.
                let region = context.region.and(&term.guards)?;
                term.calls.iter().all(|call| self.is_in_domain(call, &region)).then_some(())?;
                for (moment, weight) in self.by_moments(&term.weight, resumption)? {
                    region.implies(&Atom::non_negative(&weight)).then_some(())?;
                    by_moment.entry(moment).or_default()[kind]
                        .push(Term { weight, ..term.clone() });
                }
            }
        }
        let mut sums = Sums::default();
        for (moment, terms) in by_moment {
            let calls =
                self.calls(call, &Ending::Return(resumption.outcome, moment), &context.region);
            sums.add(Sums::of(after(&calls, &terms)));
        }
        Some(sums)
    }

    fn is_in_domain(&self, call: &Call, region: &Region) -> bool {
        let (parameters, domain) = self.domain(call.unknown.equation);
        domain.iter().all(|atom| region.implies(&atom.instantiate(parameters, &call.arguments)))
    }

    /// Writes a weight as a polynomial in the results' excess over their least values.
    fn by_moments(
        &self,
        weight: &Polynomial,
        resumption: &Resumption,
    ) -> Option<Vec<(Moment, Polynomial)>> {
        let mut parts = vec![(Moment::new(), weight.clone())];
        for (position, &result) in
            resumption.results.iter().enumerate().filter(|(_, it)| weight.mentions(**it))
        {
            let shifted =
                [&Polynomial::from(result) + &self.least_result(resumption.outcome, position)?];
            let split = parts.into_iter().flat_map(|(moment, part)| {
                let powers =
                    part.instantiate(&[result], &shifted).by_powers_of(&Symbol::Variable(result));
                let extended = move |power| [moment.clone(), vec![position; power]].concat();
                powers.into_iter().enumerate().map(move |(power, factor)| (extended(power), factor))
            });
            parts = split.filter(|(_, factor)| !factor.is_zero()).collect();
        }
        let degree = if self.moments == 0 { 0 } else { EXACT_DEGREE };
        let is_plain = |(moment, factor): &(Moment, Polynomial)| {
            moment.len() <= degree && !resumption.results.iter().any(|&it| factor.mentions(it))
        };
        parts.iter().all(is_plain).then_some(parts)
    }

    /// The expectation of a polynomial in the results that bounds the rest.
    fn bounded(
        &mut self,
        call: &Jump,
        resumption: &Resumption,
        relation: &[Atom],
        context: &Context,
    ) -> Sums {
        let Some(inner) = context.within(relation) else { return Sums::default() };
        let rest = self.value(&resumption.rest, &inner);
        let mentioned = rest.free_variables();
        // Coefficients are never negative, so a rest that falls with a result needs one that rises.
        let is_complement = |result: &Variable| {
            let mut open = resumption.results.iter().filter(|it| mentioned.contains(it));
            let value = inner.region.reduce(&(*result).into());
            let slope =
                |it: &Variable| value.by_powers_of(&Symbol::Variable(*it)).get(1)?.as_constant();
            open.any(|it| slope(it).is_some_and(|slope| slope < Rational::ZERO))
        };
        let excesses: Vec<(usize, Polynomial)> = (resumption.results.iter().enumerate())
            .filter(|(_, result)| mentioned.contains(result) || is_complement(result))
            .filter_map(|(at, &it)| {
                Some((at, &Polynomial::from(it) - &self.least_result(resumption.outcome, at)?))
            })
            .collect();
        let mut moments = vec![(Moment::new(), Polynomial::one())];
        let mut next = 0;
        while let Some((moment, product)) =
            moments.get(next).filter(|it| it.0.len() < self.moments).cloned()
        {
            let later =
                excesses.iter().filter(|(at, _)| moment.last().is_none_or(|last| last <= at));
            moments.extend(
                later.map(|(at, excess)| ([&moment[..], &[*at]].concat(), &product * excess)),
            );
            next += 1;
        }
        let (moments, products): (Vec<_>, Vec<_>) = moments.into_iter().unzip();
        let mut sums = Sums::default();
        for (moment, factor) in
            moments.into_iter().zip(self.remainder(rest, products, relation, context))
        {
            let calls =
                self.calls(call, &Ending::Return(resumption.outcome, moment), &context.region);
            sums.add(Sums::of(after(&calls, &factor.terms)));
        }
        sums
    }

    /// New unknowns, one for each moment, whose weighted sum bounds `rest` wherever `given` holds.
    fn remainder(
        &mut self,
        mut rest: Sums,
        moments: Vec<Polynomial>,
        given: &[Atom],
        context: &Context,
    ) -> Vec<Sums> {
        if rest.is_zero() {
            return Vec::new();
        }
        let (pair, node, count) =
            (self.new_pair(None), &self.graph.nodes[context.node], moments.len());
        let parameters: Vec<Variable> = context.scope.iter().copied().collect();
        let arguments: Vec<_> =
            parameters.iter().map(|&it| context.region.reduce(&it.into())).collect();
        rest.facts.insert(0, Fact { premise: Vec::new(), conclusion: context.news(given) });
        let head = Equation {
            name: format!("the rest of {}", node.parameters.name),
            origin: node.origin(),
            quantity: Quantity::Remainder,
            parameters,
            domain: context.region.tidied().atoms(),
            moments,
            facts: Vec::new(),
            terms: Vec::new(),
        };
        self.insert(pair, [head.clone(), head], rest);
        (0..count)
            .map(|moment| Sums::calling(self.pair_calls(pair, moment, arguments.clone())))
            .collect()
    }

    /// The mean of `rest` over the values of `index`. Without a closed form, a bound over them.
    pub(super) fn mean(
        &mut self,
        index: Variable,
        (low, high): (&Polynomial, &Polynomial),
        rest: &Flow,
        context: &Context,
    ) -> Sums {
        let mut context = context.clone();
        context.scope.extend(low.variables().into_iter().chain(high.variables()));
        let (low, high) = (context.region.reduce(low), context.region.reduce(high));
        let range = Atom::between(&low, index, &high);
        let Some(inner) = context.within(&range) else { return Sums::default() };
        let rest = self.value(rest, &inner);
        let is_plain = rest.facts.is_empty() && rest.free_variables().is_subset(&inner.scope);
        let summed = rest.terms.each_ref().map(|terms| self.summed(index, &range, terms, &context));
        if let (true, [Some(probability), Some(reward)]) = (is_plain, summed) {
            let mut sums = Sums::of([probability, reward])
                .scaled(&(&(&high - &low) + &Polynomial::one()).reciprocal());
            sums.terms
                .iter_mut()
                .flatten()
                .for_each(|term| term.weight = context.region.cancel(&term.weight));
            return sums;
        }
        self.remainder(rest, vec![Polynomial::one()], &range, &context).pop().unwrap_or_default()
    }

    fn summed(
        &self,
        index: Variable,
        range: &[Atom],
        terms: &[Term],
        context: &Context,
    ) -> Option<Vec<Term>> {
        let mut sum = Vec::new();
        for term in terms {
            let whole = ([range, &term.guards].concat(), term.weight.clone());
            let pieces = sum_over(index, &whole)?;
            if term.calls.iter().any(|call| call.mentions(index)) {
                let indices = [&term.indices[..], &[index]].concat();
                (self.moments > 0).then(|| {
                    add_term(&mut sum, Term { indices, guards: whole.0, ..term.clone() })
                })?;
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

/// A call, then the rest. The call's reward counts only in the runs that the rest accepts.
fn after([probability, reward]: &Pair<Option<Call>>, rest: &Pair<Vec<Term>>) -> Pair<Vec<Term>> {
    let times = |call: &Option<Call>, terms: &[Term]| -> Vec<Term> {
        let Some(call) = call else { return Vec::new() };
        let extended = |term: &Term| Term {
            calls: [&term.calls[..], std::slice::from_ref(call)].concat(),
            ..term.clone()
        };
        terms.iter().map(extended).collect()
    };
    [times(probability, &rest[0]), [times(reward, &rest[0]), times(probability, &rest[1])].concat()]
}
