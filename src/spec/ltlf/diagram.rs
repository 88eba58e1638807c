//! Binary decision diagrams, which give equivalent Boolean combinations the same number.
//!
//! Written here, since variables appear on the way and each operation has to stop at [`CAPACITY`].

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::limits::FORMULA_SIZE;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Diagram(u32);

pub(super) const FALSE: Diagram = Diagram(u32::MAX);
pub(super) const TRUE: Diagram = Diagram(u32::MAX - 1);

/// The most decisions that are kept, remembered results included.
pub(super) const CAPACITY: usize = 4 * FORMULA_SIZE;

/// The diagrams have outgrown [`CAPACITY`].
pub(super) struct Full;

/// A variable with a higher number is decided first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Decision {
    pub variable: u32,
    pub then: Diagram,
    pub otherwise: Diagram,
}

#[derive(Default)]
pub(super) struct Diagrams {
    decisions: IndexSet<Decision, FxBuildHasher>,
    selected: FxHashMap<[Diagram; 3], Diagram>,
}

impl Diagrams {
    /// `None` for a constant.
    pub fn decision(&self, diagram: Diagram) -> Option<Decision> {
        self.decisions.get_index(diagram.0 as usize).copied()
    }

    pub fn variable(&mut self, variable: u32) -> Diagram {
        self.decide(Decision { variable, then: TRUE, otherwise: FALSE })
    }

    pub fn not(&mut self, operand: Diagram) -> Result<Diagram, Full> {
        self.select(operand, FALSE, TRUE)
    }

    pub fn and(&mut self, left: Diagram, right: Diagram) -> Result<Diagram, Full> {
        self.select(left, right, FALSE)
    }

    pub fn or(&mut self, left: Diagram, right: Diagram) -> Result<Diagram, Full> {
        self.select(left, TRUE, right)
    }

    /// If `test` then `then` else `otherwise`.
    pub fn select(
        &mut self,
        test: Diagram,
        then: Diagram,
        otherwise: Diagram,
    ) -> Result<Diagram, Full> {
        match (test, then, otherwise) {
            (TRUE, ..) => return Ok(then),
            (FALSE, ..) => return Ok(otherwise),
            (_, TRUE, FALSE) => return Ok(test),
            _ if then == otherwise => return Ok(then),
            _ => {}
        }
        let operands = [test, then, otherwise];
        if let Some(&known) = self.selected.get(&operands) {
            return Ok(known);
        }
        if self.selected.len() >= CAPACITY {
            return Err(Full);
        }
        let firsts = operands.iter().filter_map(|&operand| self.decision(operand));
        let variable = firsts.map(|first| first.variable).max().unwrap_or_default();
        let [test, then, otherwise] = operands.map(|operand| self.split(operand, variable));
        let if_true = self.select(test.0, then.0, otherwise.0)?;
        let if_false = self.select(test.1, then.1, otherwise.1)?;
        let result = self.decide(Decision { variable, then: if_true, otherwise: if_false });
        self.selected.insert(operands, result);
        Ok(result)
    }

    fn split(&self, diagram: Diagram, variable: u32) -> (Diagram, Diagram) {
        match self.decision(diagram) {
            Some(first) if first.variable == variable => (first.then, first.otherwise),
            _ => (diagram, diagram),
        }
    }

    fn decide(&mut self, decision: Decision) -> Diagram {
        if decision.then == decision.otherwise {
            return decision.then;
        }
        Diagram(self.decisions.insert_full(decision).0 as u32)
    }
}
