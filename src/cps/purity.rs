//! Finds the functions that can stay in direct style.
//!
//! In a sum, a call that never returns must count 0 in its own branch only. A relation between
//! arguments and results cannot say that, so there a function is pure only if it provably returns.

use index_vec::IndexVec;

use super::termination;
use crate::calculus::term::{FunctionId, Term};
use crate::product::Product;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Class {
    pub pure: bool,
    pub recursive: bool,
    pub component: usize,
}

pub(super) fn classify(product: &Product) -> IndexVec<FunctionId, Class> {
    let program = &product.program;
    let mut classes = index_vec::index_vec![Class::default(); program.functions.len()];
    for (component, members) in program.call_components().iter().enumerate() {
        let recursive = program.is_recursive(members);
        for &member in members {
            classes[member] = Class { pure: true, recursive, component };
        }
        let mut silent = !members.contains(&program.start);
        for &member in members {
            program.functions[member].body.visit(&mut |term| match term {
                Term::Effect(..) | Term::Stop(_) => silent = false,
                Term::Call(callee, _) => silent &= classes[*callee].pure,
                _ => {}
            });
        }
        let needs_ranking = recursive && product.query.is_sum();
        let pure = silent && (!needs_ranking || termination::always_returns(program, members));
        members.iter().for_each(|&member| classes[member].pure = pure);
    }
    classes
}
