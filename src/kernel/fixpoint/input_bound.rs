//! A proved bound on the query's value, as a formula in the free inputs that meet `assume`.

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use super::Proof;
use super::checker::{Checker, Validity};
use super::obligation::Obligation;
use super::setting::{Setting, is_whole};
use crate::algebra::inequality::Inequality;
use crate::algebra::names::Names;
use crate::algebra::polynomial::{Point, Polynomial, Symbol, Variable};
use crate::algebra::region::Region;
use crate::algebra::terms::Reader;
use crate::base::number::Rational;
use crate::kernel::{Decider, Fact, Proved, Side};
use crate::solver::SolverError;

/// The most cases into which a region is split.
const CASES: usize = 1_000;

/// How many cases offer their polynomials to the others.
const MERGED_CASES: usize = 16;

pub(crate) struct InputBound {
    proof: Rc<Proof>,
    /// They cover the inputs if `is_whole`.
    cases: Vec<(Region, Polynomial)>,
    is_whole: bool,
    text: String,
}

impl InputBound {
    /// `None` if the proof does not bound the question's value.
    pub fn new(
        proof: Rc<Proof>,
        setting: Setting,
        checker: &mut Checker,
    ) -> Result<Option<Self>, SolverError> {
        if !proof.serves(setting.equations) {
            return Ok(None);
        }
        let (bound, names) = (proof.bound(setting.equations), &setting.equations.names);
        let admitted = setting.admitted();
        let (mut is_whole, admitted) = (admitted.is_some(), admitted.unwrap_or_default());
        let mut cases = Vec::new();
        for region in &admitted {
            let parts = region.split(CASES, |part| Ok(part.cancel(bound.within(part)?)));
            is_whole &= parts.is_some();
            cases.extend(parts.into_iter().flatten());
        }
        let cases = merged(cases);
        let text =
            if is_whole { text(&cases, &admitted, names, checker)? } else { bound.show(names) };
        Ok(Some(Self { proof, cases, is_whole, text }))
    }

    pub fn cases(&self) -> &[(Region, Polynomial)] {
        &self.cases
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The bound itself, with the certificate of its proof unless its side has a claim to show.
    pub fn formula(
        &self,
        setting: Setting,
        checker: &mut Checker,
    ) -> Result<Option<Proved>, SolverError> {
        let (side, Setting { question, equations }) = (self.proof.side(), setting);
        let fact = (!equations.inputs.is_empty()).then(|| self.fact(false));
        if !question.wants_certificate || question.claim(side).is_some() {
            return Ok(Some(Proved::new(Decider::Templates, fact)));
        }
        let goal = self.proof.compare(equations, side, &self.cases).unwrap_or_default();
        self.proof.conclude(fact, &self.text, &goal, setting, checker)
    }

    /// That the value is this upper bound, if the lower one is the same function by its form.
    pub fn tight(&self, lower: &Self) -> Option<Proved> {
        let agree = |(region, value): &(Region, Polynomial)| {
            lower.cases.iter().all(|(part, theirs)| {
                region.and(&part.conjunction()).is_none_or(|both| is_zero(&(value - theirs), &both))
            })
        };
        let is_tight = self.is_whole_from(Side::AtMost)
            && lower.is_whole_from(Side::AtLeast)
            && self.cases.iter().all(agree);
        is_tight.then(|| Proved::new(Decider::Templates, [self.fact(true)]))
    }

    /// That the value is at most a number, if this upper bound is at every input.
    pub fn ceiling(
        &self,
        ceiling: &Rational,
        checker: &mut Checker,
    ) -> Result<Option<Proved>, SolverError> {
        if !self.is_whole_from(Side::AtMost) {
            return Ok(None);
        }
        for (region, value) in &self.cases {
            let room = &Polynomial::constant(ceiling.clone()) - value;
            let Some(parts) = region.split(CASES, |part| part.without_reciprocals(&room)) else {
                return Ok(None);
            };
            let parts = Vec::from_iter(parts.iter().map(|(it, room)| Obligation::new(it, room)));
            if !checker.confirms(&parts)? {
                return Ok(None);
            }
        }
        Ok(Some(Proved::new(Decider::Templates, [Fact::at_most(ceiling.clone())])))
    }

    /// That the values have no bound, if this lower one has none along a ray within one of its
    /// cases, whose inputs surely meet `assume`.
    pub fn unbounded(
        &self,
        Setting { question, equations }: Setting,
        case: usize,
        (from, through): (&Point, &Point),
    ) -> Option<Proved> {
        let (region, value) = &self.cases[case];
        let reader = Reader { inputs: &equations.inputs, region };
        let is_unbounded = self.proof.side() == Side::AtLeast
            && is_whole(from)
            && is_whole(through)
            && grows_along(value, region, from, through)
            && matches!(reader.holds(&question.assume), Ok(true));
        is_unbounded.then(|| Proved::new(Decider::Templates, [Fact::Unbounded]))
    }

    fn is_whole_from(&self, side: Side) -> bool {
        self.is_whole && self.proof.side() == side
    }

    fn fact(&self, is_tight: bool) -> Fact {
        Fact::Formula { side: self.proof.side(), text: self.text.clone(), is_tight }
    }
}

/// Whether the ray stays in the region, and the value along it is a polynomial that grows.
fn grows_along(value: &Polynomial, region: &Region, from: &Point, through: &Point) -> bool {
    let time = Variable { index: u32::MAX, integer: true };
    // The factors of the powers of the time.
    let along = |it: &Polynomial| {
        let position = |variable| {
            let start = from.get(&variable)?;
            let moved = Polynomial::from(time).scaled(&(through.get(&variable)? - start));
            Some(&Polynomial::constant(start.clone()) + &moved)
        };
        let factors = it.substitute(&position).by_powers_of(&Symbol::Variable(time));
        factors.iter().map(Polynomial::as_constant).collect::<Option<Vec<_>>>()
    };
    let stays = |inequality: &Inequality| {
        along(inequality.side())
            .is_some_and(|factors| factors.iter().all(|it| *it >= Rational::ZERO))
    };
    along(value).is_some_and(|factors| factors.len() > 1 && factors.last() > Some(&Rational::ZERO))
        && region.conjunction().iter().all(stays)
}

fn is_zero(polynomial: &Polynomial, region: &Region) -> bool {
    let parts = region
        .split(CASES, |part| Ok(part.tidied().reduce(&part.without_reciprocals(polynomial)?)));
    parts.is_some_and(|parts| parts.iter().all(|(_, rest)| rest.is_zero()))
}

/// Gives each case the polynomial that serves the most cases, among those that equal its own there.
fn merged(cases: Vec<(Region, Polynomial)>) -> Vec<(Region, Polynomial)> {
    let served = |value: &Polynomial| {
        cases.iter().map(|(region, own)| is_zero(&(own - value), region)).collect::<Vec<_>>()
    };
    let mut choices: Vec<_> =
        cases.iter().take(MERGED_CASES).map(|(_, value)| (served(value), value)).collect();
    choices.sort_by_key(|(served, _)| served.iter().filter(|it| !**it).count());
    let best = |position: usize| {
        choices.iter().find(|(served, _)| served[position]).map(|(_, value)| *value)
    };
    let merge = |(position, (region, own)): (usize, &(Region, _))| {
        (region.clone(), best(position).unwrap_or(own).clone())
    };
    cases.iter().enumerate().map(merge).collect()
}

/// Such as `3*n`, or `3*n if n >= 1, else 0`. The first case that holds counts.
fn text(
    cases: &[(Region, Polynomial)],
    admitted: &[Region],
    names: &Names,
    checker: &mut Checker,
) -> Result<String, SolverError> {
    let Some((_, last)) = cases.iter().min_by_key(|(_, value)| value.term_count()) else {
        return Ok("0".to_owned());
    };
    let mut guarded = Vec::new();
    for (region, value) in cases {
        guarded.extend(poles(region, value, checker)?);
    }
    guarded.extend(cases.iter().filter(|(_, value)| value != last).cloned());
    let others = guarded.iter().map(|(region, value)| {
        let mut guards = region.tidied().conjunction();
        guards.retain(|guard| !admitted.iter().all(|region| region.implies(guard)));
        format!("{} if {}", names.show(value), names.show_conjunction(&guards))
    });
    Ok(others.unique().chain([names.show(last)]).join(", else "))
}

/// The parts of a region in which a polynomial may divide by 0, each with its value there.
///
/// The proof took the reciprocal of 0 for 0, but a formula has no value at such an input.
fn poles(
    region: &Region,
    value: &Polynomial,
    checker: &mut Checker,
) -> Result<Vec<(Region, Polynomial)>, SolverError> {
    let mut parts = Vec::new();
    for divisor in nested_divisors(value) {
        let Some(part) = region.and(&Inequality::zero(&divisor)) else { continue };
        // Only in an empty region is -1 not negative.
        if checker.check(&part.tidied(), &Polynomial::constant(-1))? == Validity::Valid {
            continue;
        }
        let reciprocal = Symbol::Reciprocal(divisor);
        let rest = value.replace(&|symbol| (*symbol == reciprocal).then_some(Polynomial::ZERO));
        parts.extend(poles(&part, &rest, checker)?);
        parts.push((part, rest));
    }
    Ok(parts)
}

/// All that a polynomial divides by, each after what it divides by itself.
fn nested_divisors(polynomial: &Polynomial) -> Vec<Arc<Polynomial>> {
    let with_inner = |it: Arc<Polynomial>| nested_divisors(&it).into_iter().chain([it]);
    polynomial.divisors().into_iter().flat_map(with_inner).unique().collect()
}
