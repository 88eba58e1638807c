//! The functions of a would-be proof, taken together.

use itertools::Itertools;

use crate::base::number::Rational;
use crate::equations::equation::{EquationId, Equations};
use crate::kernel::fixpoint::piecewise::Functions;

/// The functions of some equations.
pub(super) fn of_members(functions: &Functions, members: &[EquationId]) -> Functions {
    let own = functions.iter().filter(|((unknown, _), _)| members.contains(&unknown.equation));
    own.map(|(key, function)| (*key, function.clone())).collect()
}

/// Gives every open coefficient its value.
pub(super) fn filled(templates: &Functions, values: &[Rational]) -> Functions {
    templates.iter().map(|(key, template)| (*key, template.filled(values))).collect()
}

/// For the log.
pub(super) fn show(templates: &Functions, values: &[Rational], equations: &Equations) -> String {
    let mut parts = templates.iter().map(|(&(unknown, role), template)| {
        let value = template.filled(values).show(&equations.names);
        format!("{} = {value}", role.name(equations, unknown))
    });
    parts.join("; ")
}
