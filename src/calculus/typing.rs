//! The types of expressions and binders.

use index_vec::IndexVec;

use super::term::{
    Access, Binder, Data, DataId, Expr, Function, Operator, Program, Type, Variable, VariableId,
};
use crate::base::builtin::Sort;

impl From<Sort> for Type {
    fn from(sort: Sort) -> Self {
        match sort {
            Sort::Int => Self::Int,
            Sort::Real => Self::Real,
            Sort::String => Self::String,
        }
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

    /// Whether an expression is just the value that this binder has taken apart.
    pub fn is_rebuilt_by(&self, expr: &Expr, variables: &IndexVec<VariableId, Variable>) -> bool {
        match (self, expr) {
            (Self::Variable(bound), Expr::Variable(used)) => bound == used,
            (Self::Tuple(binders), Expr::Tuple(parts)) if binders.len() == parts.len() => binders
                .iter()
                .zip(parts)
                .all(|(binder, part)| binder.is_rebuilt_by(part, variables)),
            (_, Expr::Tuple(parts)) => parts.is_empty() && self.ty(variables).is_unit(),
            _ => false,
        }
    }
}

impl<E> Program<E> {
    pub fn type_of(&self, function: &Function<E>, expr: &Expr) -> Type {
        type_of(&self.data, &function.variables, expr)
    }
}

pub(super) fn type_of(
    data: &IndexVec<DataId, Data>,
    variables: &IndexVec<VariableId, Variable>,
    expr: &Expr,
) -> Type {
    use Operator::{
        Accepts, Add, Divide, Equal, IntOfReal, IsDead, Less, LessEqual, Multiply, Negate, Not,
        Payment, Priority, Quotient, RealOfInt, Remainder, Step, Subtract,
    };
    let of = |part: &Expr| type_of(data, variables, part);
    match expr {
        Expr::Variable(variable) => variables[*variable].ty.clone(),
        Expr::Bool(_) => Type::Bool,
        Expr::Int(_) => Type::Int,
        Expr::Real(_) => Type::Real,
        Expr::String(_) => Type::String,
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
            Quotient | Remainder | IntOfReal | Priority => Type::Int,
            Divide | RealOfInt | Payment => Type::Real,
            Not | Equal | Less | LessEqual | Accepts(_) | IsDead => Type::Bool,
            Step => Type::State,
            Operator::Builtin(builtin) => builtin.result().into(),
            Operator::Access(access, id) => match access {
                Access::Fill | Access::Set | Access::Fresh => Type::Data(*id),
                Access::Get | Access::Load => data[*id].content().clone(),
                Access::Extend | Access::Store => of(&operands[0]),
                Access::Same => Type::Bool,
            },
        },
    }
}
