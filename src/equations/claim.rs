//! The values of a claim as polynomials, in each case of the inputs.

use super::equation::Equations;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::Region;
use crate::algebra::terms::{NoValue, Reader};
use crate::base::formula::Formula;

/// The most cases of a claim and its assumption.
const CASES: usize = 1_000;

impl Equations {
    /// The value of a formula in each case of the inputs that may meet `assume`.
    pub fn cases_of(
        &self,
        formula: &Formula,
        assume: &Formula,
    ) -> Option<Vec<(Region, Result<Polynomial, NoValue>)>> {
        let cases = Region::of(&self[self.root].domain)?.split(CASES, |region| {
            let reader = Reader { inputs: &self.inputs, region };
            match reader.admits(assume)?.then(|| reader.value(formula)) {
                Some(Err(NoValue::Undecided(undecided))) => Err(undecided),
                value => Ok(value),
            }
        })?;
        Some(cases.into_iter().filter_map(|(region, value)| Some((region, value?))).collect())
    }
}
