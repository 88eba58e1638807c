//! What the names of the source stand for, in each instance of the code that binds them.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::definition::DefinitionId;
use super::monotypes::Substitution;
use super::{Desugared, Desugaring, Typed};
use crate::base::source::Span;
use crate::calculus::term::{Expr, FunctionId, Role};
use crate::types::tree::{self, BindingId, Pattern, TypeId};

index_vec::define_index_type! { pub(super) struct ScopeId = u32; }

/// The names of one instance of a piece of source code.
pub(super) struct Scope<'a> {
    parent: Option<ScopeId>,
    pub meanings: FxHashMap<BindingId, Meaning<'a>>,
    pub substitution: Rc<Substitution>,
    /// The user's code that asked for this instance, to blame in place of the library's.
    pub origin: Span,
    /// How many copies for single uses lead here.
    pub depth: usize,
}

impl Scope<'_> {
    pub fn outermost(origin: Span) -> Self {
        let meanings = FxHashMap::default();
        Self { parent: None, meanings, substitution: Rc::default(), origin, depth: 0 }
    }
}

#[derive(Clone)]
pub(super) enum Meaning<'a> {
    Value(Typed),
    /// A function of this definition, of which each use picks an instance.
    Defined(DefinitionId),
    /// A function of a recursive group, seen from inside one instance of the group.
    Sibling(&'a tree::Expr),
    Instance(FunctionId),
    /// A part of a polymorphic value, which has no effect and is evaluated again at each use.
    Polymorphic(ScopeId, &'a Pattern, &'a tree::Expr),
}

impl<'a> Desugaring<'a> {
    pub(super) fn set_meaning(&mut self, binding: BindingId, meaning: Meaning<'a>) {
        self.scopes[self.scope].meanings.insert(binding, meaning);
    }

    pub(super) fn bind(&mut self, binding: BindingId, value: Typed) {
        let value = self.share(value);
        self.lend_name(binding, &value);
        self.set_meaning(binding, Meaning::Value(value));
    }

    /// Gives a name to the value's variable if that has none, unless it is the library's name for
    /// something in the user's code.
    pub(super) fn lend_name(&mut self, binding: BindingId, value: &Typed) {
        let binding = &self.program.bindings[binding];
        let in_library =
            self.functions[self.function].role == Role::Support && !self.is_top_level();
        if let Expr::Variable(variable) = value.expr
            && self.variables[variable].is_temporary()
            && (in_library || binding.span.source != self.program.library)
        {
            self.variables[variable].name = binding.name.as_str().into();
        }
    }

    /// What a name stands for, and the scope that says so.
    pub(super) fn look_up(&self, binding: BindingId) -> (ScopeId, Meaning<'a>) {
        std::iter::successors(Some(self.scope), |&scope| self.scopes[scope].parent)
            .find_map(|scope| Some((scope, self.scopes[scope].meanings.get(&binding)?.clone())))
            .expect("the type checker has resolved every name")
    }

    pub(super) fn within<T>(&mut self, scope: ScopeId, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = work(self);
        self.scope = outer;
        result
    }

    /// A scope inside the current one, so that a name can be bound a second time.
    pub(super) fn inner_scope(&mut self) -> ScopeId {
        let Scope { ref substitution, origin, depth, .. } = self.scopes[self.scope];
        let (parent, substitution) = (Some(self.scope), substitution.clone());
        self.scopes.push(Scope {
            parent,
            meanings: FxHashMap::default(),
            substitution,
            origin,
            depth,
        })
    }

    /// The monotypes at which a variable is used.
    pub(super) fn type_arguments(&mut self, usage: &tree::Expr) -> Desugared<Vec<TypeId>> {
        let tree::ExprKind::Variable(_, types) = &usage.kind else { return Ok(Vec::new()) };
        types.iter().map(|&ty| self.monotype(ty, usage.span)).collect()
    }

    /// A scope inside `parent` in which a name has the type that this use gives it.
    pub(super) fn instance_scope(
        &mut self,
        parent: ScopeId,
        binding: BindingId,
        usage: &tree::Expr,
    ) -> Desugared<ScopeId> {
        let arguments = self.type_arguments(usage)?;
        let mut substitution = self.scopes[parent].substitution.clone();
        let binding = &self.program.bindings[binding];
        if !binding.generalised.is_empty() {
            assert_eq!(arguments.len(), binding.generalised.len(), "a use of {}", binding.name);
            Rc::make_mut(&mut substitution)
                .extend(binding.generalised.iter().copied().zip(arguments));
        }
        Ok(self.scopes.push(Scope {
            parent: Some(parent),
            meanings: FxHashMap::default(),
            substitution,
            origin: self.blame(usage.span),
            depth: self.scopes[self.scope].depth + 1,
        }))
    }
}
