//! The product that results when a rule decides each choice, and what those rules may read.

use crate::base::number::Rational;
use crate::base::objective::Target;
use crate::calculus::term::{
    Effect, Ending, Expr, FunctionId, Operator, Program, Term, Type, Variable, VariableId,
};
use crate::product::Product;

/// The same runs, with more in scope: every function gets the integer inputs, and where runs need
/// not end also the automaton's state. They come after its own variables.
pub(crate) fn informed(product: &Product) -> Product {
    let mut informed = product.clone();
    pass_inputs(&mut informed.program);
    if product.objective.target == Target::Parity {
        pass_state(&mut informed.program);
    }
    informed
}

/// With a rule for each choice, in the order in which [`Term::visit`] meets them. A run is rejected
/// where a rule gives an outcome that its choice cannot have.
pub(crate) fn decided(mut product: Product, rules: &[Expr]) -> Product {
    let mut rules = rules.iter();
    for function in &mut product.program.functions {
        function.body.visit_mut(&mut |term| {
            if let Term::Effect(effect, arguments, _) = term
                && effect.is_choice()
            {
                let rule = rules.next().expect("a rule for each choice");
                let outcome = Term::Return(rule.clone());
                *term = match is_possible(*effect, arguments, rule) {
                    Expr::Bool(true) => outcome,
                    test => Term::branch(test, outcome, Term::Stop(Ending::Reject)),
                };
            }
        });
    }
    product
}

pub(in crate::kernel) fn is_possible(effect: Effect, arguments: &[Expr], outcome: &Expr) -> Expr {
    let compare =
        |order, low: &Expr, high: &Expr| Expr::operation(order, [low.clone(), high.clone()]);
    match (effect, arguments) {
        (Effect::Flip, [chance]) => {
            let can_win = compare(Operator::Less, &Expr::Real(Rational::ZERO), chance);
            let can_lose = compare(Operator::Less, chance, &Expr::Real(Rational::ONE));
            Expr::conditional(outcome.clone(), can_win, can_lose)
        }
        (_, [low, high]) => compare(Operator::LessEqual, low, outcome).and(compare(
            Operator::LessEqual,
            outcome,
            high,
        )),
        _ => Expr::Bool(true),
    }
}

fn pass_inputs(program: &mut Program) {
    let inputs: Vec<(usize, Variable)> =
        program.free_inputs().cloned().enumerate().filter(|(_, it)| it.ty == Type::Int).collect();
    for (id, function) in program.functions.iter_mut_enumerated() {
        let mut passed = Vec::new();
        for (position, input) in &inputs {
            let parameter = if id == program.start {
                function.parameters[*position]
            } else {
                let added = function.variables.push(input.clone());
                function.parameters.push(added);
                added
            };
            passed.push(Expr::Variable(parameter));
        }
        function.body.visit_mut(&mut |term| {
            if let Term::Call(_, arguments) = term {
                arguments.extend(passed.iter().cloned());
            }
        });
    }
}

/// Hands each function that has no state the latest one that its caller has named.
fn pass_state(program: &mut Program) {
    let mut is_passed = index_vec::IndexVec::<FunctionId, bool>::new();
    for (id, function) in program.functions.iter_mut_enumerated() {
        let lacks_it = id != program.start && !function.parameter_types().contains(&Type::State);
        if lacks_it {
            let state = function.variables.push(Variable { name: "y".into(), ty: Type::State });
            function.parameters.push(state);
        }
        _ = is_passed.push(lacks_it);
    }
    for function in &mut program.functions {
        let is_state = |it: VariableId| function.variables[it].ty == Type::State;
        let own = function.parameters.iter().copied().find(|&it| is_state(it));
        let mut pending = vec![(&mut function.body, own.map_or(Expr::State(0), Expr::Variable))];
        while let Some((term, latest)) = pending.pop() {
            match term {
                Term::Call(callee, arguments) if is_passed[*callee] => arguments.push(latest),
                Term::Let(binder, first, rest) => {
                    let mut next = latest.clone();
                    binder.for_each_variable(&mut |it| {
                        if is_state(it) {
                            next = Expr::Variable(it);
                        }
                    });
                    pending.extend([(&mut **first, latest), (&mut **rest, next)]);
                }
                _ => pending.extend(term.subterms_mut().into_iter().map(|it| (it, latest.clone()))),
            }
        }
    }
}
