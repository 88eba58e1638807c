//! Names nodes and outcomes as the user would write them, such as `coin[y1]`.

use super::widen::Owner;
use super::{Key, Specialiser};
use crate::calculus::term::Type;
use crate::product::Product;
use crate::symbolic::shape::{Alternative, Shape};

impl Specialiser<'_> {
    /// The function's name, and the static arguments that tell its nodes apart.
    pub(super) fn title(&self, key: &Key) -> String {
        let function = &self.domain.program.functions[key.function];
        let mut marks = Vec::new();
        for (&parameter, shape) in function.parameters.iter().zip(&key.arguments) {
            let is_number = matches!(shape, Shape::Constant(Type::Int | Type::Real, _));
            if is_number && !self.shaper.varies(Owner::Variable(key.function, parameter)) {
                continue;
            }
            let variable = &function.variables[parameter];
            for mark in static_parts(shape, self.domain.cps.product) {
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

/// The constants, states and outermost constructors in a shape.
pub(super) fn static_parts(shape: &Shape, product: &Product) -> Vec<String> {
    match shape {
        Shape::Constant(Type::Bool, truth) => vec![truth.is_one().to_string()],
        Shape::Constant(Type::String, rank) => {
            let string =
                usize::try_from(rank.numerator()).map(|it| &product.program.strings.raw[it]);
            string.iter().map(|it| format!("{it:?}")).collect()
        }
        Shape::Constant(_, number) => vec![number.to_string()],
        Shape::Residue { residue, period } => vec![format!("{residue} mod {period}")],
        Shape::Tuple(parts) => parts.iter().flat_map(|part| static_parts(part, product)).collect(),
        Shape::Cases(only) => match only[0] {
            Alternative::State(state) => {
                vec![product.automaton.states[state as usize].name.clone()]
            }
            Alternative::Built(data, constructor, _) => {
                let constructors = &product.program.data[data].constructors;
                Vec::from_iter(
                    (constructors.len() > 1).then(|| constructors[constructor].name.clone()),
                )
            }
        },
        Shape::Scalar(_) | Shape::Measured(_) => Vec::new(),
    }
}
