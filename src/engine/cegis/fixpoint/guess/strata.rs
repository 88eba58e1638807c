//! Orders the equations so that products of unknowns stay linear: all factors but one are fitted
//! first.

use crate::equations::equation::{Call, EquationId, Equations, Quantity};

/// Components, callees first, whose coefficients are fitted together.
pub(super) type Stratum = Vec<Vec<EquationId>>;

/// Each factor and each equation that `is_early` has a stratum for its component. The last stratum
/// holds the rest.
pub(super) fn strata(equations: &Equations, is_early: &dyn Fn(EquationId) -> bool) -> Vec<Stratum> {
    let components = equations.components();
    let position = |id| components.iter().position(|it| it.contains(&id));
    let mut early: Vec<EquationId> =
        equations.all.keys().copied().filter(|&id| is_early(id)).collect();
    for (&id, equation) in &equations.all {
        // The factor that stays open is the recursive one, or else the furthest from a probability.
        let lateness = |call: &&Call| {
            let (callee, quantity) =
                (position(call.unknown.equation), equations[call.unknown.equation].quantity);
            let rank = [Quantity::Moment, Quantity::Reward, Quantity::Remainder]
                .iter()
                .position(|it| *it == quantity);
            (callee == position(id), rank, callee)
        };
        for term in equation.terms.iter().filter(|term| term.calls.len() > 1) {
            let mut calls: Vec<&Call> = term.calls.iter().collect();
            calls.sort_by_key(lateness);
            early.extend(calls[..calls.len() - 1].iter().map(|call| call.unknown.equation));
        }
    }
    let early = equations.reachable(early);
    let (first, rest): (Vec<_>, Vec<_>) =
        components.into_iter().partition(|it| early.contains(&it[0]));
    first.into_iter().map(|component| vec![component]).chain([rest]).collect()
}
