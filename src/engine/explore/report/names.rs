//! Describes calls, results and configurations in the user's names.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::base::render::abridged;
use crate::base::value::Value;
use crate::calculus::print::{Code, Doc, Precedence, Printer, render};
use crate::calculus::term::{BLANK, CONTENT, DataId, DataKind, Expr, FunctionId, Program, Type};
use crate::engine::explore::graph::Graph;
use crate::engine::explore::graph::store::{ContextId, NodeId, Point};
use crate::engine::explore::machine::code::{Address, CallSite};
use crate::product::Product;

/// The most bytes of one call or value.
const LONGEST: usize = 160;

pub(super) struct Names<'a> {
    program: &'a Program,
    printer: Printer<'a>,
    of_contexts: RefCell<FxHashMap<ContextId, String>>,
}

impl<'a> Names<'a> {
    pub fn new(product: &'a Product) -> Self {
        Self {
            program: &product.program,
            printer: product.printer(),
            of_contexts: RefCell::default(),
        }
    }

    pub fn call(&self, function: FunctionId, arguments: &[Value]) -> String {
        let arguments =
            self.expressions(&self.program.functions[function].parameter_types(), arguments);
        self.printed(function, |code| code.call(function, &arguments))
    }

    /// As in `n = 2, xs = [1]`.
    pub fn inputs(&self, values: &[Value]) -> String {
        let named = self.program.free_inputs().zip(values).map(|(input, value)| {
            format!("{} = {}", input.name, self.value(self.program.start, &input.ty, value))
        });
        named.collect::<Vec<_>>().join(", ")
    }

    pub fn result(&self, function: FunctionId, result: &Value) -> String {
        self.value(function, &self.program.functions[function].result, result)
    }

    pub fn value(&self, function: FunctionId, ty: &Type, value: &Value) -> String {
        self.printed(function, |code| code.expr(&self.expression(ty, value), Precedence::If))
    }

    /// The function that makes the call at a site, and which of its calls of that callee it is.
    pub fn caller(&self, graph: &Graph<'_>, site: u32) -> String {
        let (code, own) = (&graph.machine.code, &graph.machine.code.calls[site as usize]);
        let caller = code.function_at(own.next - 1);
        let is_alike = |other: &&CallSite| {
            other.function == own.function && code.function_at(other.next - 1) == caller
        };
        let name = &self.program.functions[caller].name;
        match code.calls.iter().filter(is_alike).count() {
            1 => name.clone(),
            _ => format!(
                "{name} (call {})",
                1 + code.calls[..site as usize].iter().filter(is_alike).count()
            ),
        }
    }

    /// The call that a context stands for.
    pub fn context(&self, graph: &Graph<'_>, context: ContextId) -> String {
        let describe = || self.node(graph, graph.contexts[context as usize].entry);
        self.of_contexts.borrow_mut().entry(context).or_insert_with(describe).clone()
    }

    /// A configuration, apart from the call that it belongs to.
    pub fn node(&self, graph: &Graph<'_>, node: NodeId) -> String {
        let (mut words, code) = (Vec::new(), &graph.machine.code);
        let point = graph.store.read(node, &mut words);
        let name = |function: FunctionId| &self.program.functions[function].name;
        let name_before = |next: Address| name(code.function_at(next - 1));
        let call = |function: FunctionId| {
            let types = self.program.functions[function].parameter_types();
            match graph.machine.heap.decode(self.program, &types, &words) {
                Some(arguments) => self.call(function, &arguments),
                None => format!("{} …", name(function)),
            }
        };
        match point {
            Point::Entry(function) => call(function),
            Point::Choice(site) => {
                format!("a choice in {}", name_before(code.choices[site as usize].next))
            }
            Point::Call(site) => {
                let caller = name_before(code.calls[site as usize].next);
                format!("{caller} waits for {}", self.context(graph, words[0].0 as ContextId))
            }
            Point::Table(site) => {
                let site = &code.calls[site as usize];
                format!("{} calls {}", name_before(site.next), call(site.function))
            }
            Point::Return => match graph.result(node) {
                Some(result) => {
                    format!("returns {}", self.result(graph.context_of(node).function, &result))
                }
                None => "returns …".to_owned(),
            },
            Point::Accept => "accepted".to_owned(),
            Point::Reject => "does not count".to_owned(),
            Point::Returning => "a call returns".to_owned(),
            Point::Stuck => "cannot be followed".to_owned(),
        }
    }

    fn printed(&self, function: FunctionId, print: impl FnOnce(&Code<'_>) -> Doc) -> String {
        let function = &self.program.functions[function];
        let text = render(print(&self.printer.code(function, &function.variables, &[])));
        abridged(&text.lines().map(str::trim).collect::<Vec<_>>().join(" "), LONGEST)
    }

    fn expressions(&self, types: &[Type], values: &[Value]) -> Vec<Expr> {
        types.iter().zip(values).map(|(ty, value)| self.expression(ty, value)).collect()
    }

    fn expression(&self, ty: &Type, value: &Value) -> Expr {
        let construct = |data: DataId, position: usize, fields| {
            let types = &self.program.data[data].constructors[position].fields;
            Expr::Construct(data, position, self.expressions(types, fields))
        };
        match (ty, value) {
            (Type::State, Value::Int(state)) => Expr::State(u32::try_from(state).unwrap_or(0)),
            (&Type::Data(data), Value::Construct(CONTENT, parts))
                if self.program.data[data].kind == DataKind::Vector =>
            {
                let element = |part| self.expression(self.program.data[data].content(), part);
                Expr::Construct(data, CONTENT, parts.iter().map(element).collect())
            }
            (&Type::Data(data), Value::Construct(CONTENT, cells)) if self.program.is_heap(ty) => {
                let content = |cell: &Value| match cell {
                    Value::Construct(class, content) => self
                        .expression(self.program.data[DataId::new(*class)].content(), &content[0]),
                    _ => Expr::unit(),
                };
                Expr::Construct(data, BLANK, cells.iter().map(content).collect())
            }
            (&Type::Data(data), Value::Construct(CONTENT, number))
                if self.program.data[data].kind == DataKind::Address =>
            {
                Expr::Construct(data, CONTENT, self.expressions(&[Type::Int], number))
            }
            (Type::Data(data), Value::Construct(position, fields)) => {
                construct(*data, *position, fields)
            }
            (Type::Data(data), Value::Tuple(fields)) => construct(*data, 0, fields),
            (Type::Tuple(types), Value::Tuple(parts)) => {
                Expr::Tuple(self.expressions(types, parts))
            }
            (_, Value::Bool(truth)) => Expr::Bool(*truth),
            (_, Value::Int(number)) => Expr::Int(number.clone()),
            (_, Value::Real(number)) => Expr::Real(number.clone()),
            (_, Value::String(text)) => self.printer.string(text),
            (_, Value::Tuple(_) | Value::Construct(..)) => Expr::Tuple(Vec::new()),
        }
    }
}
