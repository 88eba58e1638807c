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
    /// It, or something that it calls, makes a nondeterministic choice.
    pub decides: bool,
    /// It, or something that it calls, marks a priority. That alone is no effect.
    pub marks: bool,
    pub takes_heap: bool,
    /// The same number for all functions that can call each other.
    pub component: usize,
}

pub(super) fn analyse(program: &Program) -> IndexVec<FunctionId, Traits> {
    let mut traits = index_vec![Traits::default(); program.functions.len()];
    for (number, component) in program.call_components().into_iter().enumerate() {
        let mut shared = Traits {
            is_recursive: program.is_recursive(&component),
            component: number,
            ..Traits::default()
        };
        for &function in &component {
            program.functions[function].body.visit(&mut |term| match term {
                Term::Call(callee, _) => {
                    shared.marks |= traits[*callee].marks;
                    shared.has_effects |= traits[*callee].has_effects;
                    shared.earns |= traits[*callee].earns;
                    shared.decides |= traits[*callee].decides;
                }
                Term::Effect(Effect::Mark, ..) => shared.marks = true,
                Term::Effect(effect, ..) => {
                    shared.has_effects = true;
                    shared.earns |= *effect == Effect::Reward;
                    shared.decides |= effect.is_nondeterministic();
                }
                _ => {}
            });
        }
        for function in component {
            let code = &program.functions[function];
            let takes_heap = code.parameter_types().iter().any(|ty| program.is_heap(ty));
            traits[function] = Traits { size: size(&code.body), takes_heap, ..shared };
        }
    }
    traits
}

fn size(body: &Term) -> usize {
    let mut size = 0;
    body.visit(&mut |term| {
        size += 1;
        for expr in term.expressions() {
            expr.visit(&mut |_| size += 1);
        }
    });
    size
}
