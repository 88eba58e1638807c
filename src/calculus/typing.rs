//! The types of expressions, and a value of each type.

use index_vec::IndexVec;

use super::term::{
    AtomId, Binder, Data, DataId, Expr, Function, Operator, Program, Type, Variable, VariableId,
};
use crate::base::number::Rational;

impl Variable {
    /// A variable that the user did not name.
    pub fn temporary(ty: Type) -> Self {
        Self { name: Self::TEMPORARY.into(), ty }
    }

    pub const TEMPORARY: &str = "tmp";

    pub fn is_temporary(&self) -> bool {
        &*self.name == Self::TEMPORARY
    }
}

impl Type {
    pub fn is_unit(&self) -> bool {
        matches!(self, Self::Tuple(parts) if parts.is_empty())
    }
}

impl Binder {
    /// The type of what it binds. Only a unit is ever ignored.
    pub fn ty(&self, variables: &IndexVec<VariableId, Variable>) -> Type {
        match self {
            Self::Ignore => Type::unit(),
            Self::Variable(variable) => variables[*variable].ty.clone(),
            Self::Tuple(parts) => {
                Type::Tuple(parts.iter().map(|part| part.ty(variables)).collect())
            }
        }
    }
}

impl<E> Program<E> {
    pub fn type_of(&self, function: &Function<E>, expr: &Expr) -> Type {
        type_of(&self.data, &function.variables, expr)
    }
}

pub(crate) fn type_of(
    data: &IndexVec<DataId, Data>,
    variables: &IndexVec<VariableId, Variable>,
    expr: &Expr,
) -> Type {
    use Operator::*;
    let of = |part: &Expr| type_of(data, variables, part);
    match expr {
        Expr::Variable(variable) => variables[*variable].ty.clone(),
        Expr::Bool(_) => Type::Bool,
        Expr::Int(_) => Type::Int,
        Expr::Real(_) => Type::Real,
        Expr::Atom(_) => Type::Atom,
        Expr::State(_) => Type::State,
        Expr::Tuple(parts) => Type::Tuple(parts.iter().map(of).collect()),
        Expr::Construct(id, ..) => Type::Data(*id),
        Expr::Field(whole, index) => match of(whole) {
            Type::Tuple(parts) => parts[*index].clone(),
            Type::Data(id) => data[id].constructors[0].fields[*index].clone(),
            other => unreachable!("a field of {other:?}"),
        },
        Expr::If(_, yes, _) => of(yes),
        Expr::Operation(operator, operands) => match operator {
            Add | Subtract | Multiply | Negate => of(&operands[operands.len() - 1]),
            Quotient | Remainder | IntOfReal => Type::Int,
            Divide | RealOfInt | Payment => Type::Real,
            Not | Equal | Less | LessEqual | IsAccepting | IsDead => Type::Bool,
            Step => Type::State,
        },
    }
}

/// A fixed small value of each type, to stand where the real one is never looked at.
pub(crate) struct Placeholders {
    data: IndexVec<DataId, Option<Expr>>,
    has_atoms: bool,
}

impl Placeholders {
    /// Nested records double the smallest value at each level.
    const LARGEST: usize = 256;

    pub fn new<E>(program: &Program<E>) -> Self {
        let mut found = Self {
            data: program.data.iter().map(|_| None).collect(),
            has_atoms: !program.atoms.is_empty(),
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
            Type::Atom => self.has_atoms.then(|| Expr::Atom(AtomId::new(0))),
            Type::State => Some(Expr::State(0)),
            Type::Tuple(parts) => self.of_each(parts).map(Expr::Tuple),
            Type::Data(id) => self.data[*id].clone(),
        }
    }

    fn of_each(&self, types: &[Type]) -> Option<Vec<Expr>> {
        types.iter().map(|ty| self.of(ty)).collect()
    }

    fn construct(&self, id: DataId, data: &Data) -> Option<Expr> {
        data.constructors.iter().enumerate().find_map(|(index, constructor)| {
            let value = Expr::Construct(id, index, self.of_each(&constructor.fields)?);
            let mut size = 0;
            value.visit(&mut |_| size += 1);
            (size <= Self::LARGEST).then_some(value)
        })
    }
}
