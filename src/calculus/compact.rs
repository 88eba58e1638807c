//! Keeps only the functions, variables, types and strings that a program uses, and numbers them anew.

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::term::{
    DataId, Expr, Function, FunctionId, Operator, Program, StringId, Term, Variable, VariableId,
};

/// Values for a free input that equal none of the program's strings, or lie around them.
const SPARE_STRINGS: [&str; 4] = ["", "a", "b", "~"];

/// More of them, where a program may look at a string's length and letters.
const STRINGS_TO_COMPUTE_WITH: [&str; 8] =
    [" ", "0", "-1", "A", "aa", "a b", "a,b,c", "The 2 quick foxes: (a+b)/c; x=1."];

type Numbering<T> = IndexSet<T, FxBuildHasher>;

impl<E> Function<E> {
    /// Gives the function a table of just its own variables, which so far are those of `table`.
    pub(super) fn localise(&mut self, table: &IndexVec<VariableId, Variable>) {
        let mut used = Numbering::default();
        let rename = &mut |variable| VariableId::new(used.insert_full(variable).0);
        self.parameters.iter_mut().for_each(|parameter| *parameter = rename(*parameter));
        self.body.rename_variables(rename);
        self.variables = used.into_iter().map(|variable| table[variable].clone()).collect();
    }
}

impl<E> Program<E> {
    /// Removes the functions that `start` does not reach, and the variables that do not occur.
    pub fn remove_unused_code(&mut self) {
        let mut reached = Numbering::from_iter([self.start]);
        let mut old: IndexVec<FunctionId, _> = self.functions.drain(..).map(Some).collect();
        while let Some(&id) = reached.get_index(self.functions.len()) {
            let mut function = old[id].take().expect("each function is reached once");
            function.body.visit_mut(&mut |term| {
                if let Term::Call(callee, _) = term {
                    *callee = FunctionId::new(reached.insert_full(*callee).0);
                }
            });
            let table = std::mem::take(&mut function.variables);
            function.localise(&table);
            self.functions.push(function);
        }
        self.start = FunctionId::new(0);
    }

    pub(super) fn rename_data(&mut self, rename: &mut impl FnMut(DataId) -> DataId) {
        let constructors = self.data.iter_mut().flat_map(|data| &mut data.constructors);
        for field in constructors.flat_map(|constructor| &mut constructor.fields) {
            *field = field.map_data(rename);
        }
        for function in &mut self.functions {
            function.result = function.result.map_data(rename);
            function.variables.iter_mut().for_each(|each| each.ty = each.ty.map_data(rename));
            function.body.visit_expressions_mut(&mut |expr| {
                if let Expr::Construct(id, ..) | Expr::Operation(Operator::Access(_, id), _) = expr
                {
                    *id = rename(*id);
                }
            });
        }
    }

    pub(super) fn remove_unused_data(&mut self) {
        let all = std::mem::take(&mut self.data);
        let mut used = Numbering::default();
        self.rename_data(&mut |id| DataId::new(used.insert_full(id).0));
        while let Some(&id) = used.get_index(self.data.len()) {
            let mut data = all[id].clone();
            for field in data.constructors.iter_mut().flat_map(|each| &mut each.fields) {
                *field = field.map_data(&mut |id| DataId::new(used.insert_full(id).0));
            }
            self.data.push(data);
        }
    }

    pub(super) fn sort_strings(&mut self) {
        let old = std::mem::take(&mut self.strings);
        let mut used = Vec::new();
        self.for_each_string(|string| used.push(old[*string].as_str()));
        if self.has_free_string() {
            used.extend(SPARE_STRINGS);
        }
        // A slice needs some string to put in place of one that is computed.
        if self.uses_operator(|operator| matches!(operator, Operator::Builtin(_))) {
            used.push("");
            used.extend(STRINGS_TO_COMPUTE_WITH.iter().filter(|_| self.has_free_string()));
        }
        used.sort_unstable();
        used.dedup();
        self.for_each_string(|string| {
            *string = StringId::new(used.partition_point(|&text| text < old[*string].as_str()));
        });
        self.strings = used.into_iter().map(str::to_owned).collect();
    }

    fn for_each_string(&mut self, mut visitor: impl FnMut(&mut StringId)) {
        for function in &mut self.functions {
            function.body.visit_expressions_mut(&mut |expr| {
                if let Expr::String(string) = expr {
                    visitor(string);
                }
            });
        }
    }
}
