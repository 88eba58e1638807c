//! Which types have a value. Values are finite, so `type t = C of t` has none.

use index_vec::IndexVec;

use super::term::{DataId, Program, Type};

/// For each data type that has a value, the constructor of a shallowest one.
#[derive(PartialEq)]
pub(crate) struct Inhabited(IndexVec<DataId, Option<usize>>);

impl Inhabited {
    pub fn new(program: &Program) -> Self {
        let mut known = Self(program.data.iter().map(|_| None).collect());
        loop {
            let deeper = program.data.iter().zip(&known.0).map(|(data, simplest)| {
                let mut constructors = data.constructors.iter();
                simplest.or_else(|| constructors.position(|it| known.have_values(&it.fields)))
            });
            let deeper = Self(deeper.collect());
            if deeper == known {
                return known;
            }
            known = deeper;
        }
    }

    pub fn have_values(&self, types: &[Type]) -> bool {
        types.iter().all(|ty| self.has_value(ty))
    }

    fn has_value(&self, ty: &Type) -> bool {
        match ty {
            Type::Tuple(types) => self.have_values(types),
            Type::Data(data) => self.0[*data].is_some(),
            _ => true,
        }
    }

    /// The constructor of a shallowest value, if there is a value.
    pub fn simplest_constructor(&self, data: DataId) -> Option<usize> {
        self.0[data]
    }
}

impl Program {
    /// Whether the type of some free input has no value.
    pub fn has_empty_input(&self) -> bool {
        let inhabited = Inhabited::new(self);
        self.free_inputs().any(|input| !inhabited.has_value(&input.ty))
    }
}
