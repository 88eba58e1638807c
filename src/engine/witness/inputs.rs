//! Concrete inputs: those of a path's example, and some that meet `assume`.

use std::time::Duration;

use super::path::Path;
use super::store::{Node, Store, Symbolic};
use crate::base::budget::Budget;
use crate::base::number::{Integer, Rational};
use crate::base::value::Value;
use crate::calculus::inhabited::Inhabited;
use crate::calculus::term::{DataId, DataKind, Program, Type};
use crate::engine::Question;
use crate::logic::claim;
use crate::logic::term::{Sort, Term};
use crate::solver::SolverError;
use crate::solver::session::{Satisfiable, Session};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Admitted {
    Inputs(Vec<Value>),
    /// It is proved that no input meets `assume`.
    None,
    Unknown,
}

/// Asks the SMT solver for inputs that meet `assume`.
pub(crate) fn admitted_inputs(
    question: &Question,
    budget: &Budget,
) -> Result<Admitted, SolverError> {
    let inputs = Inputs::new(&question.product.program);
    let terms = inputs.types().enumerate().map(|(position, ty)| match ty {
        Type::Int => Term::variable(format!("x{position}"), Sort::Int),
        Type::Real => Term::variable(format!("x{position}"), Sort::Real),
        _ => Term::variable(format!("x{position}"), Sort::Bool),
    });
    let terms: Vec<Term> = terms.collect();
    let Ok(assume) = claim::translate(&question.assume, &terms) else {
        return Ok(Admitted::Unknown);
    };
    let mut session = Session::start(budget)?;
    session.assert(&assume.defined.and(assume.value));
    match session.check_afresh(Duration::MAX)? {
        Satisfiable::Yes => {}
        Satisfiable::No => return Ok(Admitted::None),
        Satisfiable::Unknown => return Ok(Admitted::Unknown),
    }
    let values = inputs.types().zip(session.values(&terms)?.terms).map(|pair| match pair {
        (Type::Int, Term::Int(value)) => Some(Value::Int(value)),
        (Type::Real, Term::Real(value)) => Some(Value::Real(value)),
        (Type::Bool, Term::Bool(value)) => Some(Value::Bool(value)),
        (ty, _) => inputs.smallest(ty),
    });
    let values = values.collect::<Option<Vec<Value>>>();
    let admitted = values.filter(|values| question.assume.truth_at(values) == Some(true));
    Ok(admitted.map_or(Admitted::Unknown, Admitted::Inputs))
}

pub(super) struct Inputs<'a> {
    program: &'a Program,
    inhabited: Inhabited,
}

impl<'a> Inputs<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self { program, inhabited: Inhabited::new(program) }
    }

    /// The free inputs in the example of a path; `None` if one of them has a type with no value.
    pub fn in_example(
        &self,
        inputs: &[Symbolic],
        path: &Path,
        store: &Store,
    ) -> Option<Vec<Value>> {
        self.types().zip(inputs).map(|(ty, &input)| self.value(input, ty, path, store)).collect()
    }

    fn types(&self) -> impl Iterator<Item = &'a Type> {
        self.program.free_inputs().map(|input| &input.ty)
    }

    fn value(&self, value: Symbolic, ty: &Type, path: &Path, store: &Store) -> Option<Value> {
        let all = |values: &[Symbolic], types: &[Type]| -> Option<Vec<Value>> {
            values
                .iter()
                .zip(types)
                .map(|(&value, ty)| self.value(value, ty, path, store))
                .collect()
        };
        Some(match (store.node(value), ty) {
            (Node::Hole(slot, _), _) if path.slots[*slot] == value => self.smallest(ty)?,
            (Node::Hole(slot, _), _) => self.value(path.slots[*slot], ty, path, store)?,
            (Node::Number(number), Type::Int) => Value::Int(path.value(number, store)?.floor()),
            (Node::Number(number), _) => Value::Real(path.value(number, store)?),
            (Node::Tagged(_, parts), Type::Tuple(types)) => Value::Tuple(all(parts, types)?),
            (Node::Tagged(tag, fields), Type::Data(data)) => self.construct(
                *data,
                *tag,
                all(fields, &self.program.data[*data].constructors[*tag].fields)?,
            ),
            (Node::Tagged(tag, _), Type::Atom) => Value::String(self.program.atoms[*tag].clone()),
            (Node::Tagged(tag, _), _) => Value::Bool(*tag == 1),
        })
    }

    fn smallest(&self, ty: &Type) -> Option<Value> {
        let all = |types: &[Type]| types.iter().map(|ty| self.smallest(ty)).collect::<Option<_>>();
        Some(match ty {
            Type::Bool => Value::Bool(false),
            Type::Int | Type::State => Value::Int(Integer::ZERO),
            Type::Real => Value::Real(Rational::ZERO),
            Type::Atom => Value::String(String::new()),
            Type::Tuple(types) => Value::Tuple(all(types)?),
            Type::Data(data) => {
                let tag = self.inhabited.simplest_constructor(*data)?;
                self.construct(*data, tag, all(&self.program.data[*data].constructors[tag].fields)?)
            }
        })
    }

    fn construct(&self, data: DataId, tag: usize, fields: Vec<Value>) -> Value {
        match self.program.data[data].kind {
            DataKind::Record(_) => Value::Tuple(fields),
            _ => Value::Construct(tag, fields),
        }
    }
}
