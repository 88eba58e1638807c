//! The state of type inference, and how it goes on after an error.

use std::borrow::Cow;
use std::rc::Rc;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cautions::Cautions;
use super::library::Library;
use super::modules::Modules;
use super::physical::PhysicalEqualities;
use super::repeatable::Repeatable;
use super::scope::{HIDDEN, Identity, Names, Value};
use super::store::{Store, Substitution};
use super::units::Units;
use crate::base::budget::{Budget, Exhausted};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::ERRORS;
use crate::base::source::{Sources, Span};
use crate::syntax::tree::Name;
use crate::types::tree::{Binding, BindingId, Expr, ExprKind, TypeId};

/// The nodes that are checked between two looks at the budget.
const POLL_INTERVAL: usize = 128;

/// Why a piece of code was not checked to its end.
pub(super) enum Stop {
    Invalid(Diagnostic),
    /// It depends on something whose error is already known.
    Reported,
    /// Nothing more is to be checked.
    Fatal(Failure),
}

impl From<Diagnostic> for Stop {
    fn from(error: Diagnostic) -> Self {
        Self::Invalid(error)
    }
}

impl From<Exhausted> for Stop {
    fn from(reason: Exhausted) -> Self {
        Self::Fatal(reason.into())
    }
}

pub(super) type Checked<T> = Result<T, Stop>;

/// Where the code that is being checked stands. A functor's body stands where it is applied.
#[derive(Clone)]
pub(super) struct Place {
    /// The modules around it: `Breaker.`
    pub prefix: Rc<str>,
    /// With a span, this identifies a type or a module that the code defines.
    pub context: Identity,
    /// It is inside an expression, and so may run more than once.
    pub is_local: bool,
    /// It is checked for its errors alone, and what comes of it is dropped.
    pub is_trial: bool,
    /// The variables of the `(type a)` around it, and the level of the innermost.
    pub abstract_types: Vec<TypeId>,
    pub abstract_level: u32,
}

impl Place {
    pub fn top_level(prefix: &str) -> Self {
        Self {
            prefix: prefix.into(),
            context: Identity::new(0),
            is_local: false,
            is_trial: false,
            abstract_types: Vec::new(),
            abstract_level: 0,
        }
    }
}

/// The `'a` of annotations, which last for one item of a structure.
#[derive(Default)]
pub(super) struct TypeVariables {
    pub named: FxHashMap<String, TypeId>,
    /// The level just inside the item. As in OCaml, only the item may generalise them.
    pub level: u32,
}

pub(super) struct Checker<'a> {
    pub sources: &'a mut Sources,
    pub store: Store,
    pub bindings: IndexVec<BindingId, Binding>,
    /// The bindings with a generic variable or row.
    pub polymorphic: FxHashSet<BindingId>,
    /// The uses of each [`Value::Promised`] inside its own definition.
    pub promised_uses: FxHashMap<BindingId, Vec<(TypeId, Span)>>,
    pub scope: Names,
    /// What the structure or the signature has defined so far; nothing inside an expression.
    pub exports: Option<Names>,
    pub type_variables: TypeVariables,
    pub place: Place,
    pub modules: Modules,
    pub library: Library,
    pub units: Units,
    pub physical: PhysicalEqualities,
    pub cautions: Cautions,
    pub repeatable: Repeatable,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// How many pieces of code were given up, with or without an error of their own.
    pub failures: usize,
    budget: &'a Budget,
    steps: usize,
}

impl<'a> Checker<'a> {
    pub fn new(sources: &'a mut Sources, units: Units, budget: &'a Budget) -> Self {
        Self {
            library: Library::new(sources),
            sources,
            store: Store::default(),
            bindings: IndexVec::new(),
            polymorphic: FxHashSet::default(),
            promised_uses: FxHashMap::default(),
            scope: Names::default(),
            exports: None,
            type_variables: TypeVariables::default(),
            place: Place::top_level(""),
            modules: Modules::default(),
            units,
            physical: PhysicalEqualities::default(),
            cautions: Cautions::default(),
            repeatable: Repeatable::default(),
            errors: Vec::new(),
            warnings: Vec::new(),
            failures: 0,
            budget,
            steps: 0,
        }
    }

    /// Counts one node of the source.
    pub fn poll(&mut self) -> Checked<()> {
        self.steps += 1;
        if self.steps.is_multiple_of(POLL_INTERVAL) {
            self.budget.check()?;
        }
        self.count_expansion(1)
    }

    pub fn report(&mut self, error: Diagnostic) -> Checked<()> {
        self.failures += 1;
        if !self.errors.contains(&error) {
            self.errors.push(error);
        }
        if self.errors.len() > ERRORS { Err(self.give_up()) } else { Ok(()) }
    }

    /// Ends the check with the errors so far.
    pub fn give_up(&mut self) -> Stop {
        Stop::Fatal(std::mem::take(&mut self.errors).into())
    }

    /// Notes the error, if there is one, so that the check can go on.
    pub fn recover<T>(&mut self, result: Checked<T>) -> Checked<Option<T>> {
        match result {
            Ok(value) => return Ok(Some(value)),
            Err(Stop::Invalid(error)) => self.report(error)?,
            Err(Stop::Reported) => self.failures += 1,
            Err(fatal) => return Err(fatal),
        }
        Ok(None)
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        if self.cautions.warned.insert(warning.labels.first().map(|(span, _)| *span)) {
            self.warnings.push(warning);
        }
    }

    pub fn in_library(&self, span: Span) -> bool {
        span.source == self.library.source
    }

    /// The key of a name in the tables. The library's names that start with `_` are kept apart.
    pub fn key<'n>(&self, name: &'n Name) -> Cow<'n, str> {
        if name.text.starts_with('_') && self.in_library(name.span) {
            return format!("{HIDDEN}{}", name.text).into();
        }
        name.text.as_str().into()
    }

    /// Adds to the scope, and to the structure or signature that is being checked.
    pub fn define(&mut self, add: impl Fn(&mut Names)) {
        add(&mut self.scope);
        self.exports.iter_mut().for_each(add);
    }

    pub fn define_value(&mut self, name: &Name, value: Value) {
        let key: Rc<str> = self.key(name).into();
        self.define(|names| names.values.insert(key.clone(), value.clone()));
    }

    /// Does `work`, which exports nothing, and then forgets the names that it bound.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        self.within(self.scope.clone(), work)
    }

    /// Does `work` in another scope.
    pub fn within<T>(
        &mut self,
        scope: Names,
        work: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        // Boxed, since each level of nesting has one on the stack.
        let outer = Box::new((std::mem::replace(&mut self.scope, scope), self.exports.take()));
        let result = work(self);
        (self.scope, self.exports) = *outer;
        result
    }

    /// Does `work` in a scope of its own, and returns what it has defined.
    pub fn exporting(&mut self, work: impl FnOnce(&mut Self) -> Checked<()>) -> Checked<Names> {
        self.scoped(|checker| {
            checker.exports = Some(Names::default());
            work(checker)?;
            Ok(checker.exports.take().unwrap_or_default())
        })
    }

    pub fn placed<T>(&mut self, place: Place, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.place, place);
        let result = work(self);
        self.place = outer;
        result
    }

    /// Does `work` inside an expression, where definitions are local.
    pub fn locally<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer =
            (std::mem::replace(&mut self.place.is_local, true), self.exports.take().map(Box::new));
        let result = work(self);
        (self.place.is_local, self.exports) = (outer.0, outer.1.map(|names| *names));
        result
    }

    pub fn at_level<T>(&mut self, level: u32, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.store.level, level);
        let result = work(self);
        self.store.level = outer;
        result
    }

    /// Does `work` inside a definition, whose own type variables can be told apart afterwards.
    pub fn inside<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.at_level(self.store.level + 1, work)
    }

    /// Does `work` with no `'a` in sight.
    pub fn as_item<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let fresh = TypeVariables { named: FxHashMap::default(), level: self.store.level + 1 };
        let outer = std::mem::replace(&mut self.type_variables, fresh);
        let result = work(self);
        self.type_variables = outer;
        result
    }

    /// Does `work` at the top level of a file, wherever the checker is at the moment.
    pub fn in_file<T>(
        &mut self,
        prefix: &str,
        scope: Names,
        work: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        let reveals_all = std::mem::take(&mut self.store.reveals_all);
        let expanding = self.modules.expanding.take();
        let result = self.placed(Place::top_level(prefix), |checker| {
            checker.at_level(0, |checker| checker.within(scope, work))
        });
        (self.store.reveals_all, self.modules.expanding) = (reveals_all, expanding);
        result
    }

    pub fn new_binding(&mut self, name: &str, ty: TypeId, span: Span) -> BindingId {
        self.bindings.push(Binding { name: name.to_owned(), ty, generalised: Vec::new(), span })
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
        if self.polymorphic.contains(&binding) {
            let substitution;
            (ty, substitution) = self.instance(ty, span)?;
            arguments.extend(self.bindings[binding].generalised.iter().map(|it| substitution[it]));
        }
        Ok(Expr { kind: ExprKind::Variable(binding, arguments), ty, span })
    }
}
