//! A smallest value of each type, for the inputs and the parts of inputs that nothing constrains.

use crate::base::number::{Integer, Rational};
use crate::base::value::Value;
use crate::calculus::inhabited::Inhabited;
use crate::calculus::term::{DataKind, Program, Type};

pub(crate) struct Smallest<'a> {
    program: &'a Program,
    inhabited: Inhabited,
}

impl<'a> Smallest<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self { program, inhabited: Inhabited::new(program) }
    }

    pub fn have_values(&self, types: &[Type]) -> bool {
        self.inhabited.have_values(types)
    }

    /// `None` if the type has no value.
    pub fn value(&self, ty: &Type) -> Option<Value> {
        let all = |types: &[Type]| types.iter().map(|ty| self.value(ty)).collect::<Option<_>>();
        Some(match ty {
            Type::Bool => Value::Bool(false),
            Type::Int | Type::State => Value::Int(Integer::ZERO),
            Type::Real => Value::Real(Rational::ZERO),
            Type::String => Value::String(String::new()),
            Type::Tuple(types) => Value::Tuple(all(types)?),
            Type::Data(id) => {
                let (data, tag) =
                    (&self.program.data[*id], self.inhabited.simplest_constructor(*id)?);
                construct(&data.kind, tag, all(&data.constructors[tag].fields)?)
            }
        })
    }
}

/// A value of a data type as the source program has it, where a record is a tuple.
pub(crate) fn construct(kind: &DataKind, tag: usize, fields: Vec<Value>) -> Value {
    match kind {
        DataKind::Record(_) => Value::Tuple(fields),
        _ => Value::Construct(tag, fields),
    }
}
