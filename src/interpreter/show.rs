//! Writes an uncaught exception in OCaml's syntax.

use super::value::{Data, Value};
use crate::base::builtin::escaped;
use crate::types::instance::Instance;
use crate::types::show::{show_float, show_string};
use crate::types::tree::{BuiltinException, EXCEPTION, LIST, Program, Type};

/// The size past which a field is left out. Every cyclic one is past it.
const MOST_NODES: usize = 200;
const BYTES_PER_NODE: usize = 16;

/// A field that is large, or holds a function or an unknown value, is `_`.
pub(super) fn exception(exception: &Value<'_>, program: &Program) -> String {
    let mut printer = Printer { program, nodes_left: 0 };
    let field = |value: &Value<'_>, ty: Instance<'_>, may_be_mutable| {
        printer.nodes_left = MOST_NODES;
        Some(printer.field(value, &ty, may_be_mutable).unwrap_or_else(|| "_".to_owned()))
    };
    exception_with(exception.as_data(), program, field).unwrap_or_default()
}

fn exception_with<'p>(
    data: &Data<'_>,
    program: &'p Program,
    mut field: impl FnMut(&Value<'_>, Instance<'p>, bool) -> Option<String>,
) -> Option<String> {
    let Data { constructor, fields, .. } = data;
    let exceptions = &program.declarations[EXCEPTION];
    let placeless = [BuiltinException::AssertFailure, BuiltinException::MatchFailure];
    if placeless.iter().any(|&exception| exception as usize == *constructor) {
        return Some(exceptions.show(*constructor, &[]));
    }
    let declared = &exceptions.constructors[*constructor];
    let shown = fields.iter().zip(&declared.fields).enumerate().skip(declared.is_local.into());
    let shown = shown.map(|(at, (value, &ty))| {
        field(value, Instance::new(program, ty), may_be_mutable(data, at))
    });
    Some(exceptions.show(*constructor, &shown.collect::<Option<Vec<_>>>()?))
}

/// The tree marks only the first mutable field, so a `ref` after it passes for one.
fn may_be_mutable(data: &Data<'_>, position: usize) -> bool {
    data.identity.is_some_and(|first| first <= position)
}

struct Printer<'p> {
    program: &'p Program,
    nodes_left: usize,
}

impl Printer<'_> {
    /// The tree does not keep the type of a tag's argument.
    fn value(&mut self, value: &Value<'_>, ty: Option<&Instance<'_>>) -> Option<String> {
        self.nodes_left = self.nodes_left.checked_sub(1)?;
        Some(match (value, ty.map(Instance::shape)) {
            (Value::Unit, _) => "()".to_owned(),
            (Value::Bool(truth), _) => truth.to_string(),
            (Value::Int(code), Some(Type::Char)) => {
                format!("'{}'", escaped(&[u8::try_from(code).ok()?], b'\''))
            }
            (Value::Int(number), _) => number.to_string(),
            (Value::Float(number), _) => number.exact().map_or(number.to_string(), show_float),
            (Value::String(text), _) => {
                self.nodes_left = self.nodes_left.checked_sub(text.len() / BYTES_PER_NODE)?;
                str::from_utf8(text).map_or(format!("\"{}\"", escaped(text, b'"')), show_string)
            }
            (Value::Tagged(tag, None), _) => format!("`{}", tag.0),
            (Value::Tagged(tag, Some(argument)), _) => {
                let argument = self.value(&argument.fields[0], None)?;
                match tag.0.starts_with('%') {
                    // Inference has wrapped it in a tag that no program can write.
                    true => argument,
                    false if argument.contains([' ', '-']) => format!("`{} ({argument})", tag.0),
                    false => format!("`{} {argument}", tag.0),
                }
            }
            (Value::Mutable(_), Some(Type::Cell(_))) => {
                format!("{{contents = {}}}", self.field(value, ty?, true)?)
            }
            (Value::Mutable(array), Some(Type::Array(_))) => {
                format!("[|{}|]", self.elements(array.slots.borrow().iter(), ty?)?)
            }
            (Value::Data(data), _) => self.data(data, ty?)?,
            _ => return None,
        })
    }

    fn data(&mut self, data: &Data<'_>, ty: &Instance<'_>) -> Option<String> {
        let program = self.program;
        Some(match ty.shape() {
            Type::Named(LIST, _) => {
                let cells =
                    std::iter::successors(Some(data), |it| Some(it.fields.get(1)?.as_data()));
                format!("[{}]", self.elements(cells.filter_map(|it| it.fields.first()), ty)?)
            }
            Type::Named(EXCEPTION, _) => {
                exception_with(data, program, |value, ty, mutable| self.field(value, &ty, mutable))?
            }
            Type::Named(declaration, _) => {
                let types = ty.fields(data.constructor);
                let fields = data.fields.iter().zip(&types).enumerate();
                let fields =
                    fields.map(|(at, (value, ty))| self.field(value, ty, may_be_mutable(data, at)));
                let fields = fields.collect::<Option<Vec<_>>>()?;
                program.declarations[*declaration].show(data.constructor, &fields)
            }
            Type::Tuple(_) => {
                let parts = data.fields.iter().zip(ty.parts());
                let parts = parts.map(|(value, ty)| self.value(value, Some(&ty)));
                format!("({})", parts.collect::<Option<Vec<_>>>()?.join(", "))
            }
            _ => return None,
        })
    }

    /// What a field holds, which is in a cell if the field is mutable.
    fn field(
        &mut self,
        value: &Value<'_>,
        ty: &Instance<'_>,
        may_be_mutable: bool,
    ) -> Option<String> {
        match ty.shape() {
            Type::Cell(_) if may_be_mutable => self.value(&value.part(0), ty.parts().first()),
            _ => self.value(value, Some(ty)),
        }
    }

    fn elements<'v, 'p: 'v>(
        &mut self,
        elements: impl Iterator<Item = &'v Value<'p>>,
        container: &Instance<'_>,
    ) -> Option<String> {
        let types = container.parts();
        let shown = elements.map(|element| self.value(element, types.first()));
        Some(shown.collect::<Option<Vec<_>>>()?.join("; "))
    }
}
