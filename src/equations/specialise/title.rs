//! Names nodes and outcomes as the user would write them, such as `coin[y1]`.

use super::shape::{Owner, Shape};
use super::{Key, Specialiser};
use crate::calculus::term::Type;
use crate::product::Product;

impl Specialiser<'_> {
    /// The function's name, and the static arguments that tell its nodes apart.
    pub(super) fn title(&self, key: &Key) -> String {
        let function = &self.cps.product.program.functions[key.function];
        let mut marks = Vec::new();
        for (&parameter, shape) in function.parameters.iter().zip(&key.arguments) {
            let owner = Owner::Variable(key.function, parameter);
            if matches!(shape, Shape::Constant(_)) && !self.shaper.varies(owner) {
                continue;
            }
            let variable = &function.variables[parameter];
            for mark in landmarks(shape, &variable.ty, self.cps.product) {
                let is_state = variable.ty == Type::State;
                marks.push(if is_state { mark } else { format!("{}={mark}", variable.name) });
            }
        }
        if marks.is_empty() {
            return function.name.clone();
        }
        format!("{}[{}]", function.name, marks.join(", "))
    }
}

/// The tags and constants in a shape of this type.
pub(super) fn landmarks(shape: &Shape, ty: &Type, product: &Product) -> Vec<String> {
    match (shape, ty) {
        (Shape::Constant(constant), _) => vec![constant.to_string()],
        (Shape::Residue { residue, period }, _) => vec![format!("{residue} mod {period}")],
        (Shape::Tag(tag), Type::State) => vec![product.automaton.states[*tag].name.clone()],
        (Shape::Tag(tag), Type::String) => vec![format!("{:?}", product.program.strings.raw[*tag])],
        (Shape::Tag(tag), _) => vec![(*tag == 1).to_string()],
        (Shape::Tuple(parts), Type::Tuple(types)) => {
            let typed = parts.iter().zip(types.iter());
            typed.flat_map(|(part, ty)| landmarks(part, ty, product)).collect()
        }
        (Shape::Construct(data, constructor, _), _) => {
            let constructors = &product.program.data[*data].constructors;
            let name = &constructors[*constructor].name;
            if constructors.len() > 1 { vec![name.clone()] } else { Vec::new() }
        }
        _ => Vec::new(),
    }
}
