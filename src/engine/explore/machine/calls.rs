//! What the compiler needs to know about each function: its size, effects and recursion.

use index_vec::{IndexVec, index_vec};

use crate::calculus::term::{Effect, FunctionId, Program, Term};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traits {
    /// The nodes of its own body.
    pub size: usize,
    pub is_recursive: bool,
    /// It, or something that it calls, makes a choice or earns a reward.
    pub has_effects: bool,
    /// It, or something that it calls, earns a reward.
    pub earns: bool,
}

pub(super) fn analyse(program: &Program) -> IndexVec<FunctionId, Traits> {
    let mut traits = index_vec![Traits::default(); program.functions.len()];
    for component in program.call_components() {
        let mut shared =
            Traits { is_recursive: program.is_recursive(&component), ..Traits::default() };
        for &function in &component {
            program.functions[function].body.visit(&mut |term| {
                traits[function].size += 1;
                term.expressions()
                    .iter()
                    .for_each(|expr| expr.visit(&mut |_| traits[function].size += 1));
                let (has_effects, earns) = match term {
                    Term::Call(callee, _) => (traits[*callee].has_effects, traits[*callee].earns),
                    Term::Effect(effect, ..) => (true, *effect == Effect::Reward),
                    _ => (false, false),
                };
                shared.has_effects |= has_effects;
                shared.earns |= earns;
            });
        }
        for function in component {
            traits[function] = Traits { size: traits[function].size, ..shared };
        }
    }
    traits
}
