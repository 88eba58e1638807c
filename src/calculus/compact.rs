//! Keeps only the functions, variables, types and strings that a program uses, and numbers them anew.

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::term::{
    AtomId, DataId, Expr, Function, FunctionId, Program, Role, Term, Type, Variable, VariableId,
};

/// Values for a free input that equal none of the program's strings, or lie around them.
const SPARE_STRINGS: [&str; 4] = ["", "a", "b", "~"];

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
                if let Expr::Construct(id, ..) = expr {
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

    pub(super) fn sort_atoms(&mut self) {
        let old = std::mem::take(&mut self.atoms);
        let mut used = Vec::new();
        self.for_each_atom(|atom| used.push(old[*atom].as_str()));
        if self.has_free_string() {
            used.extend(SPARE_STRINGS);
        }
        used.sort_unstable();
        used.dedup();
        self.for_each_atom(|atom| {
            *atom = AtomId::new(used.partition_point(|&text| text < old[*atom].as_str()));
        });
        self.atoms = used.into_iter().map(str::to_owned).collect();
    }

    fn for_each_atom(&mut self, mut visitor: impl FnMut(&mut AtomId)) {
        for function in &mut self.functions {
            function.body.visit_expressions_mut(&mut |expr| {
                if let Expr::Atom(atom) = expr {
                    visitor(atom);
                }
            });
        }
    }

    /// Whether a free input may hold a string, which then need not be one of the atoms.
    pub fn has_free_string(&self) -> bool {
        let mut pending: Vec<_> = self.free_inputs().map(|input| &input.ty).collect();
        let mut seen = FxHashSet::default();
        while let Some(ty) = pending.pop() {
            match ty {
                Type::Atom => return true,
                Type::Tuple(parts) => pending.extend(parts.iter()),
                Type::Data(id) if seen.insert(*id) => {
                    pending
                        .extend(self.data[*id].constructors.iter().flat_map(|each| &each.fields));
                }
                _ => {}
            }
        }
        false
    }

    /// Numbers the copies of a function or type. The user's own have the first claim to a name.
    pub(super) fn make_names_unique(&mut self) {
        let mut functions: Vec<_> = self.functions.iter_mut().collect();
        functions.sort_by_key(|function| function.role != Role::User);
        let mut names = UniqueNames::default();
        functions.into_iter().for_each(|each| each.name = names.claim(&each.name));
        let mut names = UniqueNames::default();
        self.data.iter_mut().for_each(|data| data.name = names.claim(&data.name));
    }
}

/// Hands out each name once, and after that the name with a number.
#[derive(Clone, Default)]
pub(crate) struct UniqueNames(FxHashMap<String, usize>);

impl UniqueNames {
    pub fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.0.contains_key(&name) {
            let count = self.0.entry(wanted.to_owned()).or_default();
            *count += 1;
            name = format!("{wanted}_{count}");
        }
        self.0.insert(name.clone(), 1);
        name
    }
}
