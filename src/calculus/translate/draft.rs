//! The program in the middle of its translation, while it still has closures, cells and exceptions.

use index_vec::IndexVec;

use super::flow::Flow;
use crate::calculus::store::Stateful;
use crate::calculus::term::{
    Data, DataId, DataKind, Function, FunctionId, Program, StringId, Type, Variable, VariableId,
};

/// The constructor for a term that returns, where it might have raised an exception.
pub(super) const RETURNED: usize = 0;
/// The constructor for one that raises.
pub(super) const RAISED: usize = 1;

/// Functions may use the variables of the function around them, so all share one table.
pub(super) struct Draft {
    pub flow: Flow,
    pub strings: IndexVec<StringId, String>,
    pub variables: IndexVec<VariableId, Variable>,
    pub functions: IndexVec<FunctionId, Function<Operation>>,
    pub start: FunctionId,
    pub exception: DataId,
    pub cells: Vec<Allocation>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Operation {
    Stateful(Stateful),
    /// The function, applied to fewer arguments than it takes, as a value of this type.
    Close(FunctionId, DataId),
    /// Applies the first argument, of this type, to the others.
    Apply(DataId),
    /// Only ever the value of a `Let`, whose variable is the cell's handle. It may have no content yet.
    NewCell,
    ReadCell(DataId),
    WriteCell(DataId),
    SameCell(DataId),
    Raise,
    /// Runs the body of a `try`, which takes no argument. Only ever the value of a `Let` whose body
    /// matches on it: [`RETURNED`] has the result, and [`RAISED`] the exception.
    Catch(FunctionId, Handled),
}

/// The exceptions that a handler may stop.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Handled {
    All,
    Constructors(Vec<usize>),
}

/// One place in the program that makes a cell: for a `ref`, a mutable field or an array.
pub(super) struct Allocation {
    pub handle: VariableId,
    /// The function that runs it.
    pub owner: FunctionId,
    /// The type of the innermost block around it; `None` at the top level.
    pub scope_result: Option<Type>,
}

/// A draft without closures and cells. Its functions still share one table of variables.
pub(super) struct Resolved {
    pub program: Program<Operation>,
    pub variables: IndexVec<VariableId, Variable>,
    pub exception: DataId,
}

impl Draft {
    /// Names each type by its class. Every node of the flow has to be a data type by now.
    pub fn resolve(self) -> Resolved {
        let Self { flow, strings, mut variables, functions, start, exception, .. } = self;
        let class = &mut |id| flow.class(id);
        let unused =
            Data { name: String::new(), kind: DataKind::Variant, constructors: Vec::new() };
        let data = flow.ids().map(|id| if class(id) == id { flow.data(id) } else { &unused });
        let mut program = Program { data: data.cloned().collect(), strings, functions, start };
        program.rename_data(class);
        variables.iter_mut().for_each(|variable| variable.ty = variable.ty.map_data(class));
        Resolved { program, variables, exception: class(exception) }
    }
}
