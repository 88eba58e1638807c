//! What every rule takes for granted of equations: no weight is negative, so that they are monotone,
//! and each call stays in its callee's domain, outside which a bound says nothing.

use super::condition::{Condition, Role, Summands};
use crate::algebra::inequality::Inequality;
use crate::equations::equation::{EquationId, Equations};

/// Those of an equation's side conditions that its domain and guards do not plainly imply.
pub(super) fn of(equations: &Equations, id: EquationId) -> Vec<Condition> {
    let mut conditions = Vec::new();
    for term in &equations[id].terms {
        let condition = |inequality: Inequality| {
            let sum = Summands::number(inequality.side().clone());
            let condition = Condition::step(id, Role::Bound, sum).at_each(term);
            if inequality.is_strict() { condition.strictly() } else { condition }
        };
        conditions.extend(equations.open_side_conditions(id, term).into_iter().map(condition));
    }
    conditions
}
