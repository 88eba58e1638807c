//! Splits a condition into cases, in each of which it is one polynomial inequality.

use rustc_hash::FxHashMap;

use super::condition::{Condition, Demand, Role, Summand, Summands};
use super::piecewise::Functions;
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::{Region, Undecided};
use crate::algebra::summation::{Guarded, sum_over};
use crate::base::budget::Budget;
use crate::equations::equation::{Call, Equations};

/// The most cases of one condition.
const CASES: usize = 600;

/// The slack is not negative anywhere in the region. It has no reciprocals.
#[derive(Clone)]
pub(crate) struct Obligation {
    pub region: Region,
    pub slack: Polynomial,
}

/// `None` if there are too many cases, a sum has no closed form, or the budget has ended.
pub(crate) fn of(
    condition: &Condition,
    equations: &Equations,
    functions: &Functions,
    budget: &Budget,
) -> Option<Vec<Obligation>> {
    let mut sum = Sum::new(&condition.sum, equations, functions)?;
    let mut compute = |region: &Region| {
        if budget.check().is_err() || !applies(condition, region)? {
            return Ok(None);
        }
        region.without_reciprocals(&region.reduce(&sum.within(region)?)).map(Some)
    };
    let equation = &equations[condition.equation];
    let cases = match condition.demand {
        Demand::Range(..) => match Region::of(&equation.domain) {
            Some(domain) => domain.split(CASES, &mut compute)?,
            None => Vec::new(),
        },
        Demand::Step(_) => equation.cases(CASES, &mut compute)?,
    };
    let mut obligations = Vec::new();
    for (region, slack) in cases {
        let Some(slack) = slack else { continue };
        if !condition.is_strict {
            obligations.push(Obligation::new(&region, &slack));
        } else if let Some(not_positive) = region.and([&Inequality::non_negative(&-&slack)]) {
            // That part has to be empty, and only in an empty region is -1 not negative.
            obligations.push(Obligation::new(&not_positive, &Polynomial::constant(-1)));
        }
    }
    // Cases were skipped if the budget has ended.
    budget.check().is_ok().then_some(obligations)
}

fn applies(condition: &Condition, region: &Region) -> Result<bool, Undecided> {
    for guards in &condition.only_where {
        if region.decide_all(guards)? {
            return Ok(true);
        }
    }
    Ok(condition.only_where.is_empty())
}

impl Obligation {
    pub fn new(region: &Region, slack: &Polynomial) -> Self {
        let region = region.tidied();
        Self { slack: region.reduce(slack), region }
    }
}

/// Summands, with the functions that stand for their calls.
pub(crate) struct Sum<'a> {
    equations: &'a Equations,
    functions: &'a Functions,
    plain: Vec<&'a Summand>,
    /// What the summands with indices add up to.
    closed: Vec<Guarded>,
    /// The values of calls, by piece.
    values: FxHashMap<(&'a Call, Role, usize), Polynomial>,
}

impl<'a> Sum<'a> {
    /// `None` if a sum over an index has no closed form.
    pub fn new(
        summands: &'a Summands,
        equations: &'a Equations,
        functions: &'a Functions,
    ) -> Option<Self> {
        let (plain, indexed): (Vec<_>, Vec<_>) =
            summands.0.iter().partition(|it| it.term.indices.is_empty());
        let mut sum =
            Self { equations, functions, plain, closed: Vec::new(), values: FxHashMap::default() };
        for summand in indexed {
            let pieces = sum.closed_form(summand)?;
            sum.closed.extend(pieces);
        }
        Some(sum)
    }

    fn closed_form(&mut self, summand: &'a Summand) -> Option<Vec<Guarded>> {
        let Some(range) = Region::of(&summand.term.guards) else { return Some(Vec::new()) };
        let parts = range.split(CASES, |region| self.product(summand, region))?;
        let mut pieces: Vec<Guarded> = parts
            .into_iter()
            .map(|(region, value)| (region.tidied().conjunction(), value))
            .collect();
        for &index in &summand.term.indices {
            let sums = pieces.iter().map(|piece| sum_over(index, piece));
            pieces = sums.collect::<Option<Vec<_>>>()?.concat();
        }
        Some(pieces)
    }

    /// Its value throughout the region.
    pub fn within(&mut self, region: &Region) -> Result<Polynomial, Undecided> {
        let mut active = Vec::new();
        for &summand in &self.plain {
            if region.decide_all(&summand.term.guards)? {
                active.push((summand, self.pieces(summand, region)?));
            }
        }
        let mut total = Polynomial::ZERO;
        for (guards, value) in &self.closed {
            if region.decide_all(guards)? {
                total += value.clone();
            }
        }
        // Multiplying is costly, so it waits until nothing is undecided.
        for (summand, pieces) in active {
            total += self.multiply(summand, &pieces);
        }
        Ok(total)
    }

    fn product(&mut self, summand: &'a Summand, region: &Region) -> Result<Polynomial, Undecided> {
        let pieces = self.pieces(summand, region)?;
        Ok(self.multiply(summand, &pieces))
    }

    /// The piece that each call falls into.
    fn pieces(&self, summand: &Summand, region: &Region) -> Result<Vec<usize>, Undecided> {
        let locate = |(call, &role): (&Call, &Role)| {
            let parameters = &self.equations[call.unknown.equation].parameters;
            self.functions[&(call.unknown, role)].locate(parameters, &call.arguments, region)
        };
        summand.term.calls.iter().zip(&summand.roles).map(locate).collect()
    }

    fn multiply(&mut self, summand: &'a Summand, pieces: &[usize]) -> Polynomial {
        let mut product = summand.term.weight.clone();
        for ((call, &role), &piece) in summand.term.calls.iter().zip(&summand.roles).zip(pieces) {
            let value = self.values.entry((call, role, piece)).or_insert_with(|| {
                let (_, value) = &self.functions[&(call.unknown, role)].pieces()[piece];
                self.equations.at_call(value, call)
            });
            product = &product * value;
        }
        product
    }
}
