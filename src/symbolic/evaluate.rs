//! The value of an expression, as a symbolic value.

use super::execute::{Backend, Environment};
use super::value::{Case, Form, Value, by_case};
use super::{Domain, residue, unknown};
use crate::calculus::term::{Expr, Operator, StringId, Type};
use crate::logic::term::{self, Term};
use crate::spec::automaton::{State, Transition};

impl Domain<'_> {
    pub(super) fn evaluate<B: Backend>(
        &self,
        expr: &Expr,
        environment: &Environment,
        backend: &mut B,
    ) -> Result<Value, B::Halt> {
        let mut one = |expr: &Expr| self.evaluate(expr, environment, backend);
        let mut each = |exprs: &[Expr]| exprs.iter().map(&mut one).collect::<Result<Vec<_>, _>>();
        Ok(match expr {
            Expr::Variable(variable) => environment[variable].clone(),
            Expr::Bool(value) => Value::Scalar(Term::Bool(*value)),
            Expr::Int(value) => Value::Scalar(Term::Int(value.clone())),
            Expr::Real(value) => Value::Scalar(Term::Real(value.clone())),
            Expr::String(string) => Value::Scalar(self.string(*string)),
            Expr::State(state) => Value::of(Form::State(*state)),
            Expr::Tuple(parts) => Value::tuple(each(parts)?),
            Expr::Construct(data, constructor, fields) => {
                Value::of(Form::Built(*data, *constructor, each(fields)?.into()))
            }
            Expr::Field(whole, position) => self.field(&one(whole)?, *position),
            Expr::Operation(operator, operands) => {
                let operands = each(operands)?;
                backend.result(self.operate(*operator, &operands))?
            }
            Expr::If(test, then, otherwise) => {
                let test = one(test)?.scalar();
                match test.as_bool() {
                    Some(holds) => one(if holds { then } else { otherwise })?,
                    None => Value::select(&test, &one(then)?, &one(otherwise)?),
                }
            }
        })
    }

    pub(super) fn string(&self, string: StringId) -> Term {
        Term::number(string.index().into(), &self.sort(&Type::String))
    }

    fn field(&self, whole: &Value, position: usize) -> Value {
        match whole.cases().first().map(|case| &case.form) {
            Some(Form::Built(.., fields)) => fields[position].clone(),
            // A type of one constructor is measured only if it has no value at all.
            Some(Form::Opaque(opaque)) => {
                self.filler(&self.general(&self.field_types(opaque.data, 0)[position]))
            }
            _ => whole.parts()[position].clone(),
        }
    }

    fn operate(&self, operator: Operator, operands: &[Value]) -> Value {
        let term = |position: usize| operands[position].scalar();
        let division = || residue::truncated(&term(0), &term(1));
        Value::Scalar(match operator {
            Operator::Add => term(0) + term(1),
            Operator::Subtract => term(0) - term(1),
            Operator::Multiply => term(0) * term(1),
            Operator::Negate => -term(0),
            Operator::Quotient => division().map_or_else(|| term(0).quotient(term(1)), |it| it.0),
            Operator::Remainder => division().map_or_else(|| term(0).remainder(term(1)), |it| it.1),
            Operator::Divide => term(0).divide(term(1)),
            Operator::RealOfInt => term(0).promoted(),
            Operator::IntOfReal => term(0).truncated(),
            Operator::Not => !term(0),
            Operator::Equal if !operands[0].cases().is_empty() => {
                unknown::position(&operands[0]).equals(unknown::position(&operands[1]))
            }
            Operator::Equal => term(0).equals(term(1)),
            Operator::Less => term(0).less(term(1)),
            Operator::LessEqual => term(0).at_most(term(1)),
            Operator::Step => {
                let taken = self.transitions(&operands[0], &term(1)).into_iter();
                let cases = taken.map(|(guard, step)| Case { guard, form: Form::State(step.to) });
                return Value::of_cases(cases);
            }
            Operator::Payment => {
                let taken = self.transitions(&operands[0], &term(1));
                by_case(&taken, |step| Term::Real(step.reward.clone())).promoted()
            }
            Operator::Priority => {
                let taken = self.transitions(&operands[0], &term(1));
                by_case(&taken, |step| Term::int(step.priority))
            }
            Operator::Accepts(tail) => self.state_is(&operands[0], |state| state.accepts(tail)),
            Operator::IsDead => self.state_is(&operands[0], |state| state.dead),
            Operator::Builtin(_) | Operator::Access(..) => {
                unreachable!("no solver is asked about it")
            }
        })
    }

    /// The transitions that an event may take from a state, each with the condition for it.
    fn transitions(&self, state: &Value, event: &Term) -> Vec<(Term, &Transition)> {
        let events: Vec<(StringId, Term)> = (self.program.strings.indices())
            .map(|string| (string, is_value(event, &self.string(string))))
            .filter(|(_, guard)| *guard != Term::FALSE)
            .collect();
        let mut taken = Vec::new();
        for case in state.cases() {
            let Form::State(from) = case.form else { continue };
            for (string, is_event) in &events {
                let step = self.cps.product.transition(from, *string);
                taken.extend(step.map(|step| (case.guard.clone().and(is_event.clone()), step)));
            }
        }
        taken
    }

    fn state_is(&self, state: &Value, wanted: impl Fn(&State) -> bool) -> Term {
        let states = &self.cps.product.automaton.states;
        let holds = |case: &&Case| case.form.tag().is_some_and(|state| wanted(&states[state]));
        if state.cases().iter().all(|case| holds(&case)) {
            return Term::TRUE;
        }
        Term::any(state.cases().iter().filter(holds).map(|case| case.guard.clone()))
    }
}

/// Whether a term equals a constant, decided within each branch of a conditional.
fn is_value(term: &Term, constant: &Term) -> Term {
    match term {
        Term::Apply(term::Operator::Ite, parts) if parts[1].is_constant() => {
            let then = parts[1].clone().equals(constant.clone());
            Term::ite(parts[0].clone(), then, is_value(&parts[2], constant))
        }
        _ => term.clone().equals(constant.clone()),
    }
}
