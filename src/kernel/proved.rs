//! What the kernel has accepted, and who brought the evidence.

use super::certificate::{Confirmed, Script};
use super::run::Transcript;
use super::{BySide, Side};
use crate::base::number::{Bounds, Extended, Rational};
use crate::base::value::Value;

/// Facts about the question's value. Only the kernel can make one, or add to it.
#[derive(Clone, Debug)]
#[must_use]
pub(crate) struct Proved {
    facts: Vec<Fact>,
    decider: Decider,
    certificates: BySide<Option<Script>>,
}

/// `inputs` are the free inputs, in order. A fact about inputs that miss `assume` says nothing.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fact {
    At {
        inputs: Vec<Value>,
        bounds: Bounds,
    },
    /// An accepted run with this value.
    Run {
        inputs: Vec<Value>,
        value: Rational,
        transcript: Box<Transcript>,
    },
    /// The value is at most this at every input.
    AtMost(Extended),
    /// That side of the claim holds at every input.
    Claim(Side),
    /// A bound at every input, such as `3*n`. It is tight if it holds from the other side too.
    Formula {
        side: Side,
        text: String,
        is_tight: bool,
    },
    /// The supremum over the inputs is infinite, although the value may be finite at each.
    Unbounded,
    /// No input meets `assume`.
    NoInput,
}

/// Who found the evidence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Decider {
    Explore,
    /// Symbolic execution: the search for a run, or a translation that left nothing to solve.
    Symbolic,
    /// The inference of invariants.
    Invariants,
    Templates,
    /// A Horn solver, by its name.
    Solver(String),
}

impl Decider {
    pub fn name(&self) -> &str {
        match self {
            Self::Explore => "explore",
            Self::Symbolic => "symbolic",
            Self::Invariants => "invariants",
            Self::Templates => "templates",
            Self::Solver(name) => name,
        }
    }
}

impl Proved {
    pub(super) fn new(decider: Decider, facts: impl IntoIterator<Item = Fact>) -> Self {
        Self { facts: facts.into_iter().collect(), decider, certificates: BySide::default() }
    }

    pub(super) fn certified(mut self, side: Side, certificate: Option<&Confirmed>) -> Self {
        self.certificates[side] = certificate.map(Confirmed::script);
        self
    }

    pub fn facts(&self) -> &[Fact] {
        &self.facts
    }

    pub fn decider(&self) -> &Decider {
        &self.decider
    }

    /// The certificate for the bounds from one side, if it was asked for and there is one.
    pub fn certificate(&self, side: Side) -> Option<&Script> {
        self.certificates[side].as_ref()
    }
}

impl Fact {
    /// A bound from one side at one input. No value is below 0.
    pub(super) fn one_sided(inputs: Vec<Value>, side: Side, bound: Rational) -> Self {
        let bound = Extended::Finite(bound.max(Rational::ZERO));
        let bounds = match side {
            Side::AtMost => Bounds { lower: Extended::ZERO, upper: bound },
            Side::AtLeast => Bounds { lower: bound, upper: Extended::Infinite },
        };
        Self::At { inputs, bounds }
    }

    /// A negative bound holds only for want of an input, and the supremum is then 0.
    pub(super) fn at_most(bound: Rational) -> Self {
        Self::AtMost(Extended::Finite(bound.max(Rational::ZERO)))
    }

    pub(super) fn infinite_at(inputs: Vec<Value>) -> Self {
        Self::At { inputs, bounds: Bounds::exactly(Extended::Infinite) }
    }
}
