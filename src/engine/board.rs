//! Where engines put what they have proved, and see what the others have.
//!
//! Invariant: the true value lies within the bounds at every moment.

use crate::base::number::{Bounds, Extended, Integer};
use crate::base::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    AtMost,
    AtLeast,
}

/// One engine's handle on the shared findings. `inputs` are always the free inputs, in order.
pub(crate) struct Board {}

impl Board {
    /// The best bounds so far on the supremum over the inputs.
    pub fn bounds(&self) -> Bounds {
        todo!()
    }

    /// Whether the claim is decided or, with no claim, the precision is met.
    pub fn is_settled(&self) -> bool {
        todo!()
    }

    pub fn is_proved(&self, _side: Side) -> bool {
        todo!()
    }

    /// The value is at most `upper` at every input that meets `assume`.
    pub fn bound_above(&self, _upper: Extended) {
        todo!()
    }

    /// Bounds on the value at one input. They raise the lower bound and may refute the claim; with
    /// no free input they are bounds on the value itself. An input that misses `assume` is ignored,
    /// and so is a finite lower bound of a query that takes the best run: that needs `offer_run`.
    pub fn bound_at(&self, _inputs: &[Value], _bounds: Bounds) {
        todo!()
    }

    /// The supremum over the inputs is infinite, although it may be finite at each one.
    pub fn unbounded(&self) {
        todo!()
    }

    /// Replays a run in the interpreter. If it is accepted, its value is a lower bound at these
    /// inputs, and is returned.
    pub fn offer_run(&self, _inputs: &[Value], _choices: &[Integer]) -> Option<Extended> {
        todo!()
    }

    /// That side of the claim holds at every input that meets `assume`.
    pub fn prove(&self, _side: Side) {
        todo!()
    }

    /// The best proved bound as a formula in the free inputs, such as `3*n`. It is `tight` if it is
    /// also proved from the other side, which settles a question that has no claim.
    pub fn bound_by_formula(&self, _side: Side, _formula: String, _tight: bool) {
        todo!()
    }

    /// An SMT-LIB script that confirms a proof. Hand it over before the bound that it proves.
    pub fn certify(&self, _side: Side, _script: String) {
        todo!()
    }

    /// A titled section for `--explain`, in the user's names. It replaces one of the same title.
    /// Hand it over before the bound that it explains.
    pub fn explain(&self, _title: &str, _lines: Vec<String>) {
        todo!()
    }

    /// How far this engine has got, for the progress line and for an unknown answer.
    pub fn progress(&self, _status: String) {
        todo!()
    }

    /// A line for `-v`. The closure runs only when the user has asked for them.
    pub fn log(&self, _line: impl FnOnce() -> String) {
        todo!()
    }
}
