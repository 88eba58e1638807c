//! Calls of the predicates that the clauses leave unknown.

use super::Domain;
use super::value::{Value, by_case};
use crate::calculus::term::{FunctionId, Role, Type};
use crate::logic::term::{Sort, Term};

impl Domain<'_> {
    /// The result of a call, if its function is one of them.
    pub fn unknown(&self, id: FunctionId, arguments: &[Value]) -> Option<Term> {
        let function = Some(&self.program.functions[id]).filter(|it| it.role == Role::Unknown)?;
        let types = function.parameter_types();
        let numbers = types.iter().zip(arguments).map(|(ty, value)| self.number(ty, value));
        Some(Term::named(function.name.as_str(), Sort::Bool, numbers))
    }

    /// A scalar itself, the size of a recursive value, or the position of a state or constructor.
    /// It depends on nothing but the value, which is all that a ranking needs of it.
    fn number(&self, ty: &Type, value: &Value) -> Term {
        match (ty, value) {
            (_, Value::Scalar(term)) => term.clone(),
            (&Type::Data(data), _) if self.measured_group(data).is_some() => {
                self.measure(data, value).into_iter().next().unwrap_or(Term::int(0))
            }
            _ => position(value),
        }
    }
}

pub(super) fn position(value: &Value) -> Term {
    let tags = Vec::from_iter(value.cases().iter().map(|it| (it.guard.clone(), it.form.tag())));
    by_case(&tags, |tag| Term::int(tag.expect("only a measured value is opaque")))
}
