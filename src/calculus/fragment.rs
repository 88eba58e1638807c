//! Which operators a program uses, and whether it stays within what solvers can be asked about.

use super::term::{Access, DataKind, Expr, Operator, Program, Type};
use crate::base::builtin::{Builtin, Sort};

impl<E> Program<E> {
    pub fn is_heap(&self, ty: &Type) -> bool {
        matches!(ty, Type::Data(data) if self.data[*data].kind == DataKind::Heap)
    }

    pub fn uses_operator(&self, wanted: impl Fn(Operator) -> bool) -> bool {
        let mut found = false;
        self.for_each_operator(|operator, _| found |= wanted(operator));
        found
    }

    /// Whether some builtin gives a value of this sort.
    pub fn computes(&self, sort: Sort) -> bool {
        self.uses_operator(
            |operator| matches!(operator, Operator::Builtin(it) if it.result() == sort),
        )
    }

    /// What keeps the program from being put to a solver, and where that is, if anything does.
    pub fn beyond_solvers(&self) -> Option<String> {
        let mut found: Vec<(&str, &str)> = Vec::new();
        self.for_each_operator(|operator, function| {
            if let Some(feature) = feature_of(operator)
                && found.iter().all(|(known, _)| *known != feature)
            {
                found.push((feature, function));
            }
        });
        let located = found.iter().map(|(feature, function)| match *function {
            "start" => (*feature).to_owned(),
            name => format!("{feature} (in `{name}`)"),
        });
        let list = located.collect::<Vec<_>>().join(", or ");
        (!found.is_empty()).then(|| format!("solvers cannot be asked about {list}"))
    }

    /// Visits each operator, with the name of its function.
    fn for_each_operator<'a>(&'a self, mut visitor: impl FnMut(Operator, &'a str)) {
        for function in &self.functions {
            function.body.visit(&mut |term| {
                for expr in term.expressions() {
                    expr.visit(&mut |part| {
                        if let Expr::Operation(operator, _) = part {
                            visitor(*operator, &function.name);
                        }
                    });
                }
            });
        }
    }
}

fn feature_of(operator: Operator) -> Option<&'static str> {
    Some(match operator {
        Operator::Access(Access::Fill | Access::Get | Access::Set, _) => "the elements of arrays",
        Operator::Access(..) => {
            "mutable values of which one place makes several that are in use at once"
        }
        Operator::Builtin(Builtin::UndefinedInt | Builtin::UndefinedString) => {
            "values that exact evaluation leaves open"
        }
        Operator::Builtin(it) if it.result() == Sort::Real => "infinities and real functions",
        Operator::Builtin(it)
            if it.result() == Sort::String || it.operands().contains(&Sort::String) =>
        {
            "operations on strings"
        }
        Operator::Builtin(_) => "bitwise operations",
        _ => return None,
    })
}
