//! What is asked, once the program has been translated.

use super::Side;
use crate::base::formula::Formula;
use crate::base::number::Rational;
use crate::product::Product;

/// What is asked. Fixed inputs are already part of the product and of the formulas.
#[derive(Clone, Debug)]
pub(crate) struct Question {
    pub product: Product,
    /// Limits the free inputs.
    pub assume: Formula,
    pub at_most: Option<Formula>,
    pub at_least: Option<Formula>,
    pub precision: Rational,
    /// Whether each proof is to come with its certificate.
    pub wants_certificate: bool,
    /// Whether to hand the board explanations.
    pub wants_explanation: bool,
}

impl Question {
    pub fn claim(&self, side: Side) -> Option<&Formula> {
        if side == Side::AtMost { self.at_most.as_ref() } else { self.at_least.as_ref() }
    }
}
