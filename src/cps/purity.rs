//! Finds the functions that can stay in direct style.
//!
//! In a sum, a call that never returns must count 0 in its own branch only. A relation between
//! arguments and results cannot say that, so there a function is pure only if it provably returns.
//! Where endless runs count, a function that may not return makes marks, so it is never pure.

use index_vec::IndexVec;

use crate::calculus::term::{FunctionId, Term};
use crate::calculus::termination;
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
        let needs_ranking = recursive && product.objective.averages();
        let pure = silent && (!needs_ranking || termination::always_returns(program, members));
        members.iter().for_each(|&member| classes[member].pure = pure);
    }
    classes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Task;
    use crate::pipeline::prepare::for_test;

    /// Whether the function `f` is pure, in a probability that depends on this call of it.
    fn is_pure_in_a_sum(definition: &str, call: &str) -> bool {
        let program = format!("{definition} let main n (l : int list) = assume ({call} > 0)");
        let product = for_test(&Task::from_source(program)).question.product;
        let function = product.program.functions.position(|function| function.name == "f");
        classify(&product)[function.unwrap()].pure
    }

    #[test]
    fn a_function_that_plainly_returns_is_pure() {
        assert!(is_pure_in_a_sum("let rec f n = if n <= 0 then 0 else 2 + f (n - 1)", "f n"));
        assert!(is_pure_in_a_sum("let rec f i n = if i < n then f (i + 2) n else i", "f 0 n"));
        assert!(is_pure_in_a_sum("let rec f = function [] -> 0 | x :: r -> x + f r", "f l"));
    }

    #[test]
    fn a_function_that_may_not_return_is_not() {
        for (definition, call) in [
            ("let rec f n = f n", "f n"),
            ("let rec f n = if n = 0 then 1 else f (n - 1)", "f n"),
            ("let rec f n = if n <= 0 then 1 else f (n + 1)", "f n"),
            ("let rec f n = if n <= 0 then 1 else f (n - 1) + f n", "f n"),
            ("let rec f i n = if i < n then f (i + 1) (n + 1) else i", "f 0 n"),
            ("let rec f x = if x > 0. then f (x /. 2.) else 1", "f (float n)"),
            ("let rec f l = match l with [] -> 1 | x :: r -> f (x :: r)", "f l"),
            ("let rec f a b = match a with [] -> 1 | _ :: r -> f b a + f r b", "f l l"),
        ] {
            assert!(!is_pure_in_a_sum(definition, call), "{definition}");
        }
    }
}
