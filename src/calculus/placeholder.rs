//! A value of each type, for slices and for slots that are out of scope.
//!
//! Unlike `inhabited`, it writes the value out, and so has none for a type whose values are all large.

use index_vec::IndexVec;

use super::term::{Data, DataId, DataKind, Expr, Program, StringId, Type};
use crate::base::number::Rational;

/// A fixed small value of each type, to stand where the real one is never looked at.
pub(crate) struct Placeholders {
    data: IndexVec<DataId, Option<Expr>>,
    has_strings: bool,
}

impl Placeholders {
    /// Nested records double the smallest value at each level.
    const LARGEST: usize = 256;

    pub fn new<E>(program: &Program<E>) -> Self {
        let mut found = Self {
            data: program.data.iter().map(|_| None).collect(),
            has_strings: !program.strings.is_empty(),
        };
        loop {
            let unknown =
                program.data.iter_enumerated().filter(|(id, _)| found.data[*id].is_none());
            let new: Vec<_> =
                unknown.filter_map(|(id, data)| Some((id, found.construct(id, data)?))).collect();
            if new.is_empty() {
                return found;
            }
            new.into_iter().for_each(|(id, value)| found.data[id] = Some(value));
        }
    }

    /// `None` for a type that has no small value.
    pub fn of(&self, ty: &Type) -> Option<Expr> {
        match ty {
            Type::Bool => Some(Expr::Bool(false)),
            Type::Int => Some(Expr::int(0)),
            Type::Real => Some(Expr::Real(Rational::ZERO)),
            Type::String => self.has_strings.then(|| Expr::String(StringId::new(0))),
            Type::State => Some(Expr::State(0)),
            Type::Tuple(parts) => self.of_each(parts).map(Expr::Tuple),
            Type::Data(id) => self.data[*id].clone(),
        }
    }

    fn of_each(&self, types: &[Type]) -> Option<Vec<Expr>> {
        types.iter().map(|ty| self.of(ty)).collect()
    }

    fn construct(&self, id: DataId, data: &Data) -> Option<Expr> {
        // An address means something only in the heap that made it.
        if data.kind == DataKind::Heap {
            return None;
        }
        data.constructors.iter().enumerate().find_map(|(index, constructor)| {
            let value = Expr::Construct(id, index, self.of_each(&constructor.fields)?);
            let mut size = 0;
            value.visit(&mut |_| size += 1);
            (size <= Self::LARGEST).then_some(value)
        })
    }
}
