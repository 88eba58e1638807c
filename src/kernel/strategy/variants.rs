//! What has to be proved of a product without choices, each as an upper bound on a variant of it.

use crate::base::formula::{self, Formula};
use crate::base::number::Rational;
use crate::base::objective::{Payoff, Target};
use crate::calculus::term::{
    Binder, Effect, Ending, Expr, Function, Operator, Term, Type, Variable,
};
use crate::calculus::termination::always_returns;
use crate::kernel::formulas::{binary, number, numeric_inputs};
use crate::product::Product;

/// Any bound on the number of calls shows that a run ends, so the one that is tried is generous.
const CALLS_FOR_EACH_UNIT: u64 = 1_000_000_000_000;

const HIGHEST_POWER: u8 = 16;

pub(super) struct Variant {
    /// Completes "the run …".
    pub name: &'static str,
    pub product: Product,
    pub at_most: Formula,
}

/// `None` if the bound cannot be written as an expression, or if runs need not end.
pub(super) fn of(product: &Product, bound: &Formula) -> Option<Vec<Variant>> {
    if product.objective.target == Target::Parity {
        return None;
    }
    let mut variants = vec![is_not_rejected(product)];
    if product.objective.pays_reward() {
        variants.push(earns(product, bound)?);
    }
    variants.extend(ends(product));
    Some(variants)
}

fn changed(product: &Product, payoff: Payoff, mut change: impl FnMut(&mut Term)) -> Product {
    let mut product = product.clone();
    product.objective.payoff = payoff;
    product.program.functions.iter_mut().for_each(|it| it.body.visit_mut(&mut change));
    product
}

fn drop_reward(term: &mut Term) {
    if let Term::Effect(Effect::Reward, ..) = term {
        *term = Term::Return(Expr::Tuple(Vec::new()));
    }
}

fn pay_first(function: &mut Function, amount: Expr) {
    let payment = Term::Effect(Effect::Reward, vec![amount], function.span);
    function.body = Term::Let(Binder::Ignore, payment.into(), function.body.clone().into());
}

/// With the endings swapped, no run is accepted.
fn is_not_rejected(product: &Product) -> Variant {
    let swapped = changed(product, Payoff::One, |term| match term {
        Term::Stop(Ending::Accept) => *term = Term::Stop(Ending::Reject),
        Term::Stop(_) => *term = Term::Stop(Ending::Accept),
        _ => drop_reward(term),
    });
    Variant { name: "is not rejected", product: swapped.sliced(), at_most: number(0) }
}

/// A run that starts with the bound and pays each reward out of it has nothing left at the end.
/// Only the clauses can read this product, since its rewards are negative.
fn earns(product: &Product, bound: &Formula) -> Option<Variant> {
    let mut product = changed(product, Payoff::Reward, |term| {
        if let Term::Effect(Effect::Reward, amount, _) = term {
            *amount = vec![Expr::Operation(Operator::Negate, amount.clone())];
        }
    });
    let start = &mut product.program.functions[product.program.start];
    let bound = expression(bound, start)?;
    pay_first(start, bound);
    Some(Variant { name: "earns enough", product, at_most: number(0) })
}

/// A run that earns 1 for each call, and may stop there, earns a finite amount. Functions whose form
/// shows that they return need not count; `None` if all are such.
fn ends(product: &Product) -> Option<Variant> {
    let program = &product.program;
    let mut counted = program.call_components();
    counted.retain(|members| program.is_recursive(members) && !always_returns(program, members));
    let mut counting = changed(product, Payoff::Reward, drop_reward);
    for member in counted.iter().flatten() {
        let function = &mut counting.program.functions[*member];
        let stops = function.variables.push(Variable { name: "stops".into(), ty: Type::Bool });
        let (stop, go_on) = (Term::Stop(Ending::Accept), function.body.clone());
        function.body = Term::Let(
            Binder::Variable(stops),
            Term::Effect(Effect::Choose, Vec::new(), function.span).into(),
            Term::If(Expr::Variable(stops), stop.into(), go_on.into()).into(),
        );
        pay_first(function, Expr::Real(Rational::ONE));
    }
    let size = numeric_inputs(program).fold(number(1), |sum, (_, input)| {
        binary(sum, formula::Operator::Add, Formula::Abs(input.into()))
    });
    let at_most = binary(number(CALLS_FOR_EACH_UNIT), formula::Operator::Multiply, size);
    (!counted.is_empty()).then(|| Variant { name: "ends", product: counting.sliced(), at_most })
}

/// A numeric formula as a real expression over the parameters of `start`.
fn expression(formula: &Formula, start: &Function) -> Option<Expr> {
    use formula::Operator::*;
    let operation = |operator, operands: &[&Expr]| {
        Expr::Operation(operator, operands.iter().map(|&it| it.clone()).collect())
    };
    let by_order = |left: &Expr, right: &Expr, then: &Expr, otherwise: &Expr| {
        let is_less = operation(Operator::Less, &[left, right]);
        Expr::If(is_less.into(), then.clone().into(), otherwise.clone().into())
    };
    Some(match formula {
        Formula::Number(value) => Expr::Real(value.clone()),
        Formula::Input(position) => {
            let input = start.parameters[*position];
            match start.variables[input].ty {
                Type::Int => operation(Operator::RealOfInt, &[&Expr::Variable(input)]),
                _ => Expr::Variable(input),
            }
        }
        Formula::Negate(operand) => operation(Operator::Negate, &[&expression(operand, start)?]),
        Formula::Abs(operand) => {
            let value = &expression(operand, start)?;
            by_order(
                value,
                &Expr::Real(Rational::ZERO),
                &operation(Operator::Negate, &[value]),
                value,
            )
        }
        Formula::Binary(Power, base, exponent) => {
            let times =
                u8::try_from(exponent.number_at(&[])?).ok().filter(|&it| it <= HIGHEST_POWER)?;
            let base = expression(base, start)?;
            let multiply = |product, _| operation(Operator::Multiply, &[&product, &base]);
            (0..times).fold(Expr::Real(Rational::ONE), multiply)
        }
        Formula::Binary(operator, left, right) => {
            let (left, right) = (&expression(left, start)?, &expression(right, start)?);
            match operator {
                Add => operation(Operator::Add, &[left, right]),
                Subtract => operation(Operator::Subtract, &[left, right]),
                Multiply => operation(Operator::Multiply, &[left, right]),
                Divide => operation(Operator::Divide, &[left, right]),
                Min => by_order(left, right, left, right),
                Max => by_order(left, right, right, left),
                _ => return None,
            }
        }
        Formula::Bool(_) | Formula::Not(_) => return None,
    })
}
