//! The state of type inference: what is in scope, and how a conflict of types is told.

use std::rc::Rc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::declaration::TypeNames;
use super::library::Library;
use super::physical::PhysicalEqualities;
use super::store::{Conflict, Store, Substitution, too_large};
use crate::base::budget::Budget;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::source::{SourceId, Span};
use crate::types::show::TypeWriter;
use crate::types::tree::{
    Binding, BindingId, Declaration, DeclarationId, Expr, ExprKind, Item, Literal, Pattern,
    PatternKind, Type, TypeId,
};

/// The nodes that are checked between two looks at the budget.
const POLL_INTERVAL: usize = 128;

pub(super) type Checked<T> = Result<T, Failure>;

/// What the name of a value stands for.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Binding(BindingId),
    /// An entry of the library.
    Library(usize),
    /// The name of a `let rec` that is no function, inside its own definition.
    Unfinished,
    /// The name of a function inside its own definition, which has no `rec`.
    NotRecursive,
}

/// The names that one piece of code sees: the user's program, or one item of the library.
#[derive(Default)]
pub(super) struct Scope {
    values: FxHashMap<String, Meaning>,
    /// Each name that was bound, and what it meant before.
    shadowed: Vec<(String, Option<Meaning>)>,
    pub type_names: Rc<TypeNames>,
    /// The `'a` of annotations, which last for one top-level item.
    pub type_variables: FxHashMap<String, TypeId>,
    /// `List.` inside the library's `List`; empty in `Stdlib` and in the user's program.
    pub prefix: String,
}

impl Scope {
    pub fn new(type_names: Rc<TypeNames>, prefix: String) -> Self {
        Self { type_names, prefix, ..Self::default() }
    }

    pub fn get(&self, name: &str) -> Option<Meaning> {
        self.values.get(name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.values.keys().map(String::as_str)
    }

    pub fn bind(&mut self, name: &str, meaning: Meaning) {
        let before = self.values.insert(name.to_owned(), meaning);
        self.shadowed.push((name.to_owned(), before));
    }
}

pub(super) struct Checker<'a> {
    pub store: Store,
    pub declarations: IndexVec<DeclarationId, Declaration>,
    pub bindings: IndexVec<BindingId, Binding>,
    pub scope: Scope,
    pub library: Library<'a>,
    pub physical: PhysicalEqualities,
    budget: &'a Budget,
    steps: usize,
}

impl<'a> Checker<'a> {
    pub fn new(library: SourceId, budget: &'a Budget) -> Self {
        Self {
            store: Store::default(),
            declarations: IndexVec::new(),
            bindings: IndexVec::new(),
            scope: Scope::default(),
            library: Library::new(library),
            physical: PhysicalEqualities::default(),
            budget,
            steps: 0,
        }
    }

    pub fn poll(&mut self) -> Checked<()> {
        self.steps += 1;
        if self.steps.is_multiple_of(POLL_INTERVAL) {
            self.budget.check()?;
        }
        Ok(())
    }

    /// Does `work`, and then forgets the names that it bound.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let mark = self.scope.shadowed.len();
        let type_names = self.scope.type_names.clone();
        let result = work(self);
        self.scope.type_names = type_names;
        for (name, before) in self.scope.shadowed.drain(mark..).rev() {
            match before {
                Some(meaning) => self.scope.values.insert(name, meaning),
                None => self.scope.values.remove(&name),
            };
        }
        result
    }

    pub fn new_binding(&mut self, name: &str, ty: TypeId, span: Span) -> BindingId {
        self.bindings.push(Binding { name: name.to_owned(), ty, generalised: Vec::new(), span })
    }

    pub fn bring_into_scope(&mut self, binding: BindingId) {
        self.scope.bind(&self.bindings[binding].name, Meaning::Binding(binding));
    }

    /// A variable that no source text can name: its pattern, and a use of it.
    pub fn hidden_variable(&mut self, name: &str, ty: TypeId, span: Span) -> (Pattern, Expr) {
        let binding = self.new_binding(name, ty, span);
        let pattern = Pattern { kind: PatternKind::Bind(binding), ty, span };
        (pattern, Expr { kind: ExprKind::Variable(binding, Vec::new()), ty, span })
    }

    /// Evaluates `value` among `items` unless it is a value already. Returns what stands for it.
    pub fn evaluate_first(&mut self, name: &str, value: Expr, items: &mut Vec<Item>) -> Expr {
        if value.is_value() {
            return value;
        }
        let (pattern, variable) = self.hidden_variable(name, value.ty, value.span);
        items.push(Item::Let(pattern, value));
        variable
    }

    /// A fresh instance of a type with generic variables.
    pub fn instance(&mut self, ty: TypeId, span: Span) -> Checked<(TypeId, Substitution)> {
        let mut substitution = Substitution::default();
        let instance = self.store.instantiate(ty, &mut substitution, span)?;
        self.physical.note_instance(&substitution, span);
        Ok((instance, substitution))
    }

    /// A use of a binding, at a fresh instance of its type.
    pub fn use_of(&mut self, binding: BindingId, span: Span) -> Checked<Expr> {
        let (mut ty, mut arguments) = (self.bindings[binding].ty, Vec::new());
        if !self.bindings[binding].generalised.is_empty() {
            let substitution;
            (ty, substitution) = self.instance(ty, span)?;
            arguments.extend(self.bindings[binding].generalised.iter().map(|it| substitution[it]));
        }
        Ok(Expr { kind: ExprKind::Variable(binding, arguments), ty, span })
    }

    pub fn expect_literal(
        &mut self,
        literal: &Literal,
        expected: TypeId,
        span: Span,
    ) -> Checked<()> {
        let actual = match literal {
            Literal::Bool(_) => Type::Bool,
            Literal::Int(_) => Type::Int,
            Literal::Float(_) => Type::Float,
            Literal::Char(_) => Type::Char,
            Literal::String(_) => Type::String,
        };
        self.expect_shape(actual, expected, span)
    }

    /// Requires the code at `span`, which has the shape `actual`, to have the type `expected`.
    pub fn expect_shape(&mut self, actual: Type, expected: TypeId, span: Span) -> Checked<()> {
        let actual = self.store.add(actual, span);
        self.expect(actual, expected, span)
    }

    /// Requires the code at `span`, which has the type `actual`, to have the type `expected`.
    pub fn expect(&mut self, actual: TypeId, expected: TypeId, span: Span) -> Checked<()> {
        self.store.unify(actual, expected).map_err(|conflict| match conflict {
            Conflict::TooLarge => too_large(span),
            Conflict::Cyclic => self
                .mismatch(actual, expected, span, &mut self.type_writer())
                .help("the type would have to contain itself; is an argument missing or misplaced?")
                .into(),
            Conflict::Mismatch(found, wanted) => {
                let mut writer = self.type_writer();
                let error = self.mismatch(actual, expected, span, &mut writer);
                self.explain_mismatch(error, found, wanted, &mut writer).into()
            }
        })
    }

    pub fn type_writer(&self) -> TypeWriter<'_> {
        TypeWriter::new(|ty| self.store.get(ty), &self.declarations)
    }

    pub fn show_type(&self, ty: TypeId) -> String {
        self.type_writer().show(ty)
    }

    fn mismatch(
        &self,
        actual: TypeId,
        expected: TypeId,
        span: Span,
        writer: &mut TypeWriter<'_>,
    ) -> Diagnostic {
        let (actual, expected) = (writer.show(actual), writer.show(expected));
        Diagnostic::new(format!("this has type `{actual}`, but `{expected}` is expected"))
            .at(span, format!("has type `{actual}`"))
    }

    /// Adds where each of the parts that differ comes from, and what to try.
    fn explain_mismatch(
        &self,
        mut error: Diagnostic,
        found: TypeId,
        wanted: TypeId,
        writer: &mut TypeWriter<'_>,
    ) -> Diagnostic {
        for (ty, role) in [(wanted, "is expected because of this"), (found, "comes from here")] {
            let origin = self.store.origin(ty);
            let overlaps = |(shown, _): &(Span, String)| {
                shown.source != origin.source
                    || shown.start <= origin.start && origin.end <= shown.end
            };
            if !error.labels.iter().any(overlaps) {
                error = error.at(origin, format!("`{}` {role}", writer.show(ty)));
            }
        }
        match (self.store.get(found), self.store.get(wanted)) {
            (Type::Int, Type::Float) | (Type::Float, Type::Int) => error.help(
                "floats have their own literals and operators, such as `1.` and `+.`; \
                 `float` and `truncate` convert",
            ),
            (Type::Arrow(..), _) => error.help("is an argument missing?"),
            (Type::Cell(_), _) => error.help("read a cell with `!`"),
            _ if writer.show(found) == writer.show(wanted) => {
                error.help("these are two types with the same name")
            }
            _ => error,
        }
    }
}
