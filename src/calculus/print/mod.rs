//! Prints the calculus in OCaml's syntax.
//!
//! Where a dispatcher only forwards its arguments, a closure prints as a partial application and a
//! call of the dispatcher as an application, so higher-order code reads as it was written.
//!
//! This file prints types and definitions, `code` terms, and `expression` expressions.

mod code;
mod expression;
mod layout;

use std::cell::RefCell;

use index_vec::IndexVec;
use indexmap::IndexSet;
use itertools::Itertools;
use pretty::RcDoc;

use super::term::{
    Data, DataId, DataKind, Expr, Function, FunctionId, Program, Role, StringId, Term, Type,
};
use crate::types::show::show_string;
pub(crate) use code::Code;
use layout::enclose;
pub(crate) use layout::{Doc, Precedence, binding, identifier, indented, parenthesised, render};

pub(crate) struct Printer<'a> {
    program: &'a Program,
    /// The names of the automaton's states.
    states: Vec<String>,
    /// The strings after the program's own, which runs have computed.
    computed_strings: RefCell<IndexSet<String>>,
    /// For a closure type that prints as a function type, the function of each constructor, if called.
    implicit: IndexVec<DataId, Option<Vec<Option<FunctionId>>>>,
}

impl<'a> Printer<'a> {
    pub fn new(program: &'a Program, states: Vec<String>) -> Self {
        let unknown = |data: &Data| vec![None; data.constructors.len()];
        let mut implicit: IndexVec<DataId, _> = (program.data.iter())
            .map(|data| (data.kind == DataKind::Closure).then(|| unknown(data)))
            .collect();
        for function in &program.functions {
            let Some(data) = dispatched(function) else { continue };
            implicit[data] = implicit[data]
                .take()
                .zip(forwarded(function))
                .map(|(old, new)| old.into_iter().zip(new).map(|(old, new)| old.or(new)).collect());
        }
        Self { program, states, computed_strings: RefCell::default(), implicit }
    }

    /// An expression that this printer shows as any string.
    pub fn string(&self, text: &str) -> Expr {
        let (position, _) = self.computed_strings.borrow_mut().insert_full(text.to_owned());
        Expr::String(self.program.strings.next_idx() + position)
    }

    fn quoted(&self, id: StringId) -> String {
        match id.index().checked_sub(self.program.strings.len()) {
            Some(position) => show_string(&self.computed_strings.borrow()[position]),
            None => show_string(&self.program.strings[id]),
        }
    }

    /// Whether a function is a dispatcher whose calls print as applications of the closure.
    fn is_hidden(&self, function: FunctionId) -> bool {
        dispatched(&self.program.functions[function])
            .is_some_and(|data| self.implicit[data].is_some())
    }

    pub fn program(&self) -> String {
        self.items(|keyword, id| self.definition(keyword, &self.program.functions[id])).join("\n")
    }

    /// The data types, then the functions, callees first. `define` gets each with its keyword.
    pub fn items(&self, define: impl Fn(&str, FunctionId) -> String) -> Vec<String> {
        let mut parts = Vec::from_iter(self.declarations());
        for mut component in self.program.call_components() {
            let mut keyword = if self.program.is_recursive(&component) { "let rec" } else { "let" };
            component.retain(|&function| !self.is_hidden(function));
            for function in component {
                parts.push(define(keyword, function));
                keyword = "and";
            }
        }
        parts
    }

    pub fn definition(&self, keyword: &str, function: &Function) -> String {
        let code = self.code(function, &function.variables, &[]);
        let head = format!("{keyword} {} {} =", identifier(&function.name), code.parameters());
        render(RcDoc::text(head).append(indented(code.term(&function.body))).group())
    }

    /// The declarations of the data types, if there are any.
    fn declarations(&self) -> Option<String> {
        let shown = (self.program.data.iter_enumerated())
            .filter(|(id, data)| is_declared(&data.kind) && self.implicit[*id].is_none());
        let text: String = (shown.enumerate())
            .map(|(index, (id, _))| self.declaration(if index == 0 { "type" } else { "and" }, id))
            .collect();
        (!text.is_empty()).then_some(text)
    }

    fn declaration(&self, keyword: &str, id: DataId) -> String {
        let data = &self.program.data[id];
        let body = if let DataKind::Record(labels) = &data.kind {
            let fields = labels.iter().zip(&data.constructors[0].fields);
            let fields =
                fields.map(|(label, ty)| RcDoc::text(format!("{label} : {}", self.ty(ty))));
            enclose("{ ", fields, ";", " }")
        } else {
            let constructors = data.constructors.iter().enumerate().map(|(index, constructor)| {
                let fields: Vec<_> = constructor.fields.iter().map(|ty| self.ty(ty)).collect();
                let of = if fields.is_empty() { "" } else { " of " };
                RcDoc::text(format!("{}{of}{}", self.constructor(id, index), fields.join(" * ")))
            });
            let all = RcDoc::intersperse(constructors, RcDoc::line().append("| "));
            let first_bar = RcDoc::text("| ").flat_alt(RcDoc::nil());
            if data.constructors.is_empty() { RcDoc::text("|") } else { first_bar.append(all) }
        };
        render(RcDoc::text(format!("{keyword} {} =", data.name)).append(indented(body)).group())
    }

    fn ty(&self, ty: &Type) -> String {
        match ty {
            Type::Bool => "bool".into(),
            Type::Int => "int".into(),
            Type::Real => "float".into(),
            Type::String => "string".into(),
            Type::State => "state".into(),
            Type::Tuple(parts) if parts.is_empty() => "unit".into(),
            Type::Tuple(parts) => {
                format!("({})", parts.iter().map(|part| self.ty(part)).join(" * "))
            }
            Type::Data(id) => match &self.program.data[*id] {
                Data { kind: DataKind::List, constructors, .. } => {
                    format!("{} list", self.ty(&constructors[1].fields[0]))
                }
                data if data.kind == DataKind::Vector => {
                    format!("{} vector", self.ty(data.content()))
                }
                data if data.kind == DataKind::Address => {
                    format!("{} address", self.ty(data.content()))
                }
                _ if self.implicit[*id].is_some() => "(_ -> _)".into(),
                data => data.name.clone(),
            },
        }
    }

    fn constructor(&self, id: DataId, index: usize) -> String {
        let data = &self.program.data[id];
        let name = &data.constructors[index].name;
        match &self.implicit[id] {
            Some(functions) => {
                identifier(functions[index].map_or(name, |each| &self.program.functions[each].name))
            }
            None if data.kind == DataKind::Closure => {
                format!(
                    "Fun{index}_{}",
                    name.replace(|letter: char| !letter.is_alphanumeric(), "_")
                )
            }
            None => name.clone(),
        }
    }
}

/// The others are built in.
fn is_declared(kind: &DataKind) -> bool {
    matches!(kind, DataKind::Variant | DataKind::Record(_) | DataKind::Closure)
}

fn dispatched(function: &Function) -> Option<DataId> {
    match function.variables[*function.parameters.first()?].ty {
        Type::Data(data) if function.role == Role::Dispatcher => Some(data),
        _ => None,
    }
}

/// The function that each arm of a dispatcher calls, if all just pass their arguments on.
fn forwarded(dispatcher: &Function) -> Option<Vec<Option<FunctionId>>> {
    let Term::Match(_, arms, None) = &dispatcher.body else { return None };
    let mut functions = Vec::new();
    for arm in arms {
        let (function, passed) = match &arm.body {
            Term::Call(function, arguments) => (Some(*function), arguments),
            Term::Return(Expr::Construct(_, _, fields)) => (None, fields),
            _ => return None,
        };
        let given = arm.fields.iter().chain(&dispatcher.parameters[1..]).map(|&variable| {
            let is_unit = dispatcher.variables[variable].ty.is_unit();
            if is_unit { Expr::unit() } else { Expr::Variable(variable) }
        });
        if !given.eq(passed.iter().cloned()) {
            return None;
        }
        functions.push(function);
    }
    Some(functions)
}
