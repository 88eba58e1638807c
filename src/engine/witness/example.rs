//! Reads the free inputs off the example of a path.

use super::path::Path;
use super::store::{Node, Store, Symbolic};
use crate::base::value::Value;
use crate::calculus::term::{Program, Type};
use crate::engine::inputs::smallest::{Smallest, construct};

pub(super) struct Example<'a> {
    pub program: &'a Program,
    /// For the holes that the path has not looked at.
    pub smallest: &'a Smallest<'a>,
    pub path: &'a Path,
    pub store: &'a Store,
}

impl Example<'_> {
    /// `None` if one of them has a type with no value.
    pub fn inputs(&self, inputs: &[Symbolic]) -> Option<Vec<Value>> {
        self.all(inputs, self.program.free_inputs().map(|input| &input.ty))
    }

    fn all<'t>(
        &self,
        values: &[Symbolic],
        types: impl IntoIterator<Item = &'t Type>,
    ) -> Option<Vec<Value>> {
        values.iter().zip(types).map(|(&value, ty)| self.value(value, ty)).collect()
    }

    fn value(&self, value: Symbolic, ty: &Type) -> Option<Value> {
        let Self { program, smallest, path, store } = *self;
        Some(match (store.node(value), ty) {
            (Node::Hole(slot, _), _) if path.slots[*slot] == value => smallest.value(ty)?,
            (Node::Hole(slot, _), _) => self.value(path.slots[*slot], ty)?,
            (Node::Number(number), Type::Int) => Value::Int(path.value(number, store)?.floor()),
            (Node::Number(number), _) => Value::Real(path.value(number, store)?),
            (Node::Tagged(_, parts), Type::Tuple(types)) => {
                Value::Tuple(self.all(parts, types.iter())?)
            }
            (Node::Tagged(tag, fields), Type::Data(data)) => {
                let data = &program.data[*data];
                construct(&data.kind, *tag, self.all(fields, &data.constructors[*tag].fields)?)
            }
            (Node::Tagged(tag, _), Type::String) => Value::String(program.strings[*tag].clone()),
            (Node::Tagged(tag, _), _) => Value::Bool(*tag == 1),
        })
    }
}
