//! From the typed tree to a draft: polymorphism is specialised, and patterns and loops are compiled.
//!
//! This file has the state and the blocks of statements that all parts share. `scope` and `definition`
//! resolve names, and `monotypes` types. `expression`, `function`, `matching` with its `decision`
//! trees, `primitive`, `builtin`, `mutable` and `compare` each desugar one kind of code.

mod builtin;
mod compare;
mod decision;
mod definition;
mod expression;
mod function;
mod matching;
mod monotypes;
mod mutable;
mod primitive;
mod scope;

use std::collections::VecDeque;

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Uses;
use super::draft::{Allocation, Draft, Operation};
use super::flow::{Flow, node_of};
use crate::base::budget::Budget;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits;
use crate::base::source::Span;
use crate::base::value::Value;
use crate::calculus::term::{
    Binder, DataId, Expr, Function, FunctionId, Role, StringId, Type, Variable, VariableId,
};
use crate::types::tree::{self, TypeId};
use definition::{Definition, DefinitionId};
use function::Postponed;
use monotypes::Monotypes;
use scope::{Scope, ScopeId};

type Term = crate::calculus::term::Term<Operation>;
type Desugared<T> = Result<T, Failure>;

/// How many nodes are made between two looks at the budget.
const POLL_INTERVAL: usize = 1024;

/// The parts of a function whose name is this long are not named after it, or names would pile up.
const LONG_NAME: usize = 40;

#[derive(Clone)]
struct Typed {
    expr: Expr,
    ty: Type,
}

struct Desugaring<'a> {
    program: &'a tree::Program,
    budget: &'a Budget,
    monotypes: Monotypes<'a>,
    flow: Flow,
    exception: DataId,
    strings: IndexSet<String>,
    variables: IndexVec<VariableId, Variable>,
    functions: IndexVec<FunctionId, Function<Operation>>,
    cells: Vec<Allocation>,
    uses: Uses,
    scopes: IndexVec<ScopeId, Scope<'a>>,
    definitions: IndexVec<DefinitionId, Definition<'a>>,
    postponed: VecDeque<Postponed<'a>>,
    comparisons: FxHashMap<(DataId, compare::Comparison), FunctionId>,
    /// The nodes made so far.
    size: usize,
    scope: ScopeId,
    function: FunctionId,
    /// What the current block has computed so far.
    statements: Vec<(Binder, Term)>,
}

pub(super) fn desugar(program: &tree::Program, budget: &Budget) -> Desugared<(Draft, Uses)> {
    let mut monotypes = Monotypes::new(program);
    loop {
        let tags = monotypes.tag_count();
        let mut desugaring = Desugaring::new(program, monotypes, budget)?;
        let start = desugaring.start()?;
        while let Some(function) = desugaring.postponed.pop_front() {
            desugaring.desugar_function(function)?;
        }
        // Matches and comparisons have to know all polymorphic variants, which only this has shown.
        if desugaring.monotypes.tag_count() > tags {
            monotypes = desugaring.monotypes.for_another_flow();
            continue;
        }
        let Desugaring { flow, strings, variables, functions, exception, cells, .. } = desugaring;
        let strings = strings.into_iter().collect();
        let draft = Draft { flow, strings, variables, functions, start, exception, cells };
        return Ok((draft, desugaring.uses));
    }
}

impl<'a> Desugaring<'a> {
    fn new(
        program: &'a tree::Program,
        mut monotypes: Monotypes<'a>,
        budget: &'a Budget,
    ) -> Desugared<Self> {
        let mut flow = Flow::default();
        let exception = monotypes.intern(tree::Type::Named(tree::EXCEPTION, Vec::new()))?;
        let exception = node_of(&monotypes.fresh(exception, &mut flow)?);
        let origin = match program.items.last() {
            Some(tree::Item::Let(_, value)) => value.span,
            _ => Span::new(program.library, 0..0),
        };
        Ok(Self {
            program,
            budget,
            monotypes,
            flow,
            exception,
            strings: IndexSet::new(),
            variables: IndexVec::new(),
            functions: IndexVec::new(),
            cells: Vec::new(),
            uses: Uses::default(),
            scopes: IndexVec::from_vec(vec![Scope::outermost(origin)]),
            definitions: IndexVec::new(),
            postponed: VecDeque::new(),
            comparisons: FxHashMap::default(),
            size: 0,
            scope: ScopeId::new(0),
            function: FunctionId::new(0),
            statements: Vec::new(),
        })
    }

    fn start(&mut self) -> Desugared<FunctionId> {
        let origin = self.scopes[self.scope].origin;
        let start = self.declare("start".into(), origin, Role::Support, Vec::new(), Type::unit());
        for input in &self.program.inputs {
            let binding = &self.program.bindings[input.binding];
            let ty = self.fresh_type(binding.ty, binding.span)?;
            let expr = match &input.fixed {
                Some(value) => self.constant(value, &ty),
                None => {
                    let name = binding.name.as_str().into();
                    let variable = self.variables.push(Variable { name, ty: ty.clone() });
                    self.functions[start].parameters.push(variable);
                    Expr::Variable(variable)
                }
            };
            self.bind(input.binding, Typed { expr, ty });
        }
        self.program.items.iter().try_for_each(|item| self.item(item))?;
        let statements = std::mem::take(&mut self.statements);
        self.functions[start].body = sequence(statements, Term::unit());
        Ok(start)
    }

    fn constant(&mut self, value: &Value, ty: &Type) -> Expr {
        let each = |values: &[Value], types: &[Type], this: &mut Self| {
            values.iter().zip(types).map(|(value, ty)| this.constant(value, ty)).collect()
        };
        let (constructor, fields) = match (value, ty) {
            (Value::Bool(value), _) => return Expr::Bool(*value),
            (Value::Int(value), _) => return Expr::Int(value.clone()),
            (Value::Real(value), _) => return Expr::Real(value.clone()),
            (Value::String(text), _) => return self.intern(text),
            (Value::Tuple(parts), Type::Tuple(types)) => {
                return Expr::Tuple(each(parts, types, self));
            }
            (Value::Tuple(fields), _) => (0, fields),
            (Value::Construct(constructor, fields), _) => (*constructor, fields),
        };
        let types = self.field_types(ty, constructor);
        Expr::Construct(node_of(ty), constructor, each(fields, &types, self))
    }

    fn field_types(&self, ty: &Type, constructor: usize) -> Vec<Type> {
        match ty {
            Type::Tuple(parts) => parts.to_vec(),
            _ => self.flow.data(node_of(ty)).constructors[constructor].fields.clone(),
        }
    }

    fn intern(&mut self, text: &str) -> Expr {
        Expr::String(StringId::new(self.strings.insert_full(text.to_owned()).0))
    }

    /// Counts one more node of the specialised program.
    fn grow(&mut self, span: Span) -> Desugared<()> {
        self.size += 1;
        if self.size.is_multiple_of(POLL_INTERVAL) {
            self.budget.check()?;
        }
        if self.size <= limits::SPECIALISED_SIZE {
            return Ok(());
        }
        let message = format!(
            "the program has more than {} parts once its functions and patterns are specialised, \
             which is the limit on specialisation",
            limits::SPECIALISED_SIZE
        );
        Err(Diagnostic::new(message).at(self.blame(span), "the limit was reached here").into())
    }

    /// The nearest place in the user's own code.
    fn blame(&self, span: Span) -> Span {
        if span.source == self.program.library { self.scopes[self.scope].origin } else { span }
    }

    fn locate<T>(&self, result: Result<T, Diagnostic>, span: Span) -> Desugared<T> {
        result.map_err(|error| error.at(self.blame(span), "here").into())
    }

    fn monotype(&mut self, ty: TypeId, span: Span) -> Desugared<TypeId> {
        let monotype = self.monotypes.substitute(ty, &self.scopes[self.scope].substitution);
        self.locate(monotype, span)
    }

    fn fresh_type(&mut self, ty: TypeId, span: Span) -> Desugared<Type> {
        let monotype = self.monotype(ty, span)?;
        let fresh = self.monotypes.fresh(monotype, &mut self.flow);
        self.locate(fresh, span)
    }

    fn temporary(&mut self, ty: Type) -> VariableId {
        self.variables.push(Variable::temporary(ty))
    }

    fn temporaries(&mut self, types: &[Type]) -> Vec<VariableId> {
        types.iter().map(|ty| self.temporary(ty.clone())).collect()
    }

    fn typed(&self, variable: VariableId) -> Typed {
        Typed { expr: Expr::Variable(variable), ty: self.variables[variable].ty.clone() }
    }

    /// Runs a term next in the current block, and gives its value.
    fn run(&mut self, term: Term, ty: Type) -> Typed {
        match term {
            Term::Return(expr) => Typed { expr, ty },
            term => self.name(term, ty),
        }
    }

    /// Like `run`, but the value is always a new variable.
    fn name(&mut self, term: Term, ty: Type) -> Typed {
        let variable = self.temporary(ty);
        self.statements.push((Binder::Variable(variable), term));
        self.typed(variable)
    }

    /// The same value, as an expression that may be copied.
    fn share(&mut self, value: Typed) -> Typed {
        if value.expr.is_atomic() { value } else { self.name(Term::Return(value.expr), value.ty) }
    }

    /// Collects what `fill` runs into a term, whose value flows to a place of type `result`.
    fn block(
        &mut self,
        result: &Type,
        fill: impl FnOnce(&mut Self) -> Desugared<Typed>,
    ) -> Desugared<Term> {
        let outer = std::mem::take(&mut self.statements);
        let first_cell = self.cells.len();
        let value = fill(self)?;
        self.flow.unify(&value.ty, result);
        for cell in &mut self.cells[first_cell..] {
            cell.scope_result.get_or_insert_with(|| result.clone());
        }
        let mut statements = std::mem::replace(&mut self.statements, outer);
        // `let x = e in x` is just `e`, except that a new cell has to stay the value of a `Let`.
        let is_result = |(binder, term): &mut (Binder, Term)| {
            matches!(binder, Binder::Variable(last) if value.expr == Expr::Variable(*last))
                && !matches!(term, Term::Effect(Operation::NewCell, ..))
        };
        let last = statements.pop_if(is_result).map_or(Term::Return(value.expr), |(_, term)| term);
        Ok(sequence(statements, last))
    }

    /// Adds a function whose body is still to come.
    fn declare(
        &mut self,
        name: String,
        span: Span,
        role: Role,
        parameters: Vec<VariableId>,
        result: Type,
    ) -> FunctionId {
        let (span, variables, body) = (self.blame(span), IndexVec::new(), Term::unit());
        self.functions.push(Function { name, span, role, parameters, variables, result, body })
    }

    /// Adds a part of the current function as a function of its own.
    fn declare_part(
        &mut self,
        part: &str,
        span: Span,
        parameters: Vec<VariableId>,
        result: Type,
    ) -> FunctionId {
        let whole = &self.functions[self.function];
        let role = if span.source == self.program.library { Role::Support } else { Role::User };
        let is_named_after = whole.name.len() < LONG_NAME && !self.is_top_level();
        let name = format!("{}_{part}", if is_named_after { &whole.name } else { "local" });
        self.declare(name, span, role, parameters, result)
    }

    fn is_top_level(&self) -> bool {
        self.function.index() == 0
    }

    /// Gives a function its body.
    fn define(
        &mut self,
        function: FunctionId,
        fill: impl FnOnce(&mut Self) -> Desugared<Typed>,
    ) -> Desugared<()> {
        let outer = std::mem::replace(&mut self.function, function);
        let result = self.functions[function].result.clone();
        self.functions[function].body = self.block(&result, fill)?;
        self.function = outer;
        Ok(())
    }

    fn parameters(&self, function: FunctionId) -> Vec<Typed> {
        self.functions[function].parameters.iter().map(|&each| self.typed(each)).collect()
    }

    fn call(&mut self, function: FunctionId, arguments: Vec<Typed>) -> Typed {
        let arguments = self.pass(function, arguments);
        self.run(Term::Call(function, arguments), self.functions[function].result.clone())
    }

    /// Lets arguments flow to the first parameters of a function.
    fn pass(&mut self, function: FunctionId, arguments: Vec<Typed>) -> Vec<Expr> {
        for (argument, &parameter) in arguments.iter().zip(&self.functions[function].parameters) {
            self.flow.unify(&argument.ty, &self.variables[parameter].ty);
        }
        arguments.into_iter().map(|argument| argument.expr).collect()
    }
}

fn sequence(statements: Vec<(Binder, Term)>, last: Term) -> Term {
    statements.into_iter().rev().fold(last, |body, (binder, value)| Term::bind(binder, value, body))
}
