//! Definitions. A function is desugared when it is used, once for each type it is used at.
//!
//! One that takes or returns functions or cells is copied for each use instead, so that the
//! closures and effects of one use do not leak into another.

use rustc_hash::FxHashMap;

use super::decision::bindings;
use super::function::Callee;
use super::scope::{Meaning, ScopeId};
use super::{Desugared, Desugaring, Typed};
use crate::calculus::term::FunctionId;
use crate::types::tree::{self, BindingId, Case, ExprKind, Item, Pattern, PatternKind, TypeId};

/// Copies of copies can double at each level. Past this size, the deeper ones are shared by type.
const SIZE_FOR_DEEP_COPIES: usize = 200_000;
/// How many copies have to lead to a copy for it to count as deep.
const DEEP_COPY: usize = 3;

/// The library's functions up to this size, such as `incr` and `max`, are written out in place.
const INLINED_SIZE: usize = 24;

index_vec::define_index_type! { pub(super) struct DefinitionId = u32; }

/// A function, or a group of recursive ones.
pub(super) struct Definition<'a> {
    scope: ScopeId,
    members: Vec<(BindingId, &'a tree::Expr)>,
    is_recursive: bool,
    instances: FxHashMap<(BindingId, Vec<TypeId>), FunctionId>,
}

impl<'a> Definition<'a> {
    fn new(scope: ScopeId, members: Vec<(BindingId, &'a tree::Expr)>) -> Self {
        Self { scope, members, is_recursive: false, instances: FxHashMap::default() }
    }

    fn source_of(&self, binding: BindingId) -> &'a tree::Expr {
        let member = self.members.iter().find(|(member, _)| *member == binding);
        member.expect("a definition has its members").1
    }
}

impl<'a> Desugaring<'a> {
    pub(super) fn item(&mut self, item: &'a Item) -> Desugared<()> {
        match item {
            Item::Recursive(members) => {
                let members = members.iter().map(|(id, value)| (*id, value)).collect();
                self.add_definition(Definition {
                    is_recursive: true,
                    ..Definition::new(self.scope, members)
                });
            }
            Item::Let(pattern, value) => match (&pattern.kind, &value.kind) {
                (PatternKind::Bind(binding), ExprKind::Function(_)) => {
                    self.add_definition(Definition::new(self.scope, vec![(*binding, value)]));
                }
                _ => self.let_value(pattern, value)?,
            },
        }
        Ok(())
    }

    fn add_definition(&mut self, definition: Definition<'a>) {
        for (binding, _) in &definition.members {
            self.set_meaning(*binding, Meaning::Defined(self.definitions.next_idx()));
        }
        self.definitions.push(definition);
    }

    fn let_value(&mut self, pattern: &'a Pattern, value: &'a tree::Expr) -> Desugared<()> {
        let mut polymorphic = bindings(pattern);
        polymorphic.retain(|&binding| !self.program.bindings[binding].generalised.is_empty());
        if polymorphic.is_empty() || !matches!(pattern.kind, PatternKind::Bind(_)) {
            let value = self.expression(value)?;
            self.destructure(pattern, value)?;
        }
        for binding in polymorphic {
            self.set_meaning(binding, Meaning::Polymorphic(self.scope, pattern, value));
        }
        Ok(())
    }

    pub(super) fn variable(&mut self, binding: BindingId, usage: &tree::Expr) -> Desugared<Callee> {
        let (found_in, meaning) = self.look_up(binding);
        Ok(match meaning {
            Meaning::Value(value) => Callee::Value(value),
            Meaning::Instance(function) => Callee::Known(function),
            Meaning::Defined(definition) => {
                Callee::Known(self.instance(definition, binding, usage)?)
            }
            Meaning::Sibling(source) => Callee::Known(self.member(found_in, binding, source)?),
            Meaning::Polymorphic(home, pattern, value) => {
                let scope = self.instance_scope(home, binding, usage)?;
                self.within(scope, |this| {
                    if matches!(pattern.kind, PatternKind::Bind(_)) {
                        return this.callee(value);
                    }
                    let value = this.expression(value)?;
                    this.destructure(pattern, value)?;
                    this.variable(binding, usage)
                })?
            }
        })
    }

    /// The function that serves this use of a member of the definition.
    fn instance(
        &mut self,
        definition: DefinitionId,
        binding: BindingId,
        usage: &tree::Expr,
    ) -> Desugared<FunctionId> {
        let monotype = self.monotype(usage.ty, usage.span)?;
        let source = self.definitions[definition].source_of(binding);
        let key = (binding, self.type_arguments(usage)?);
        if let Some(&known) = self.definitions[definition].instances.get(&key)
            && !self.is_copied_for_each_use(source, monotype)?
        {
            return Ok(known);
        }
        let scope = self.instance_scope(self.definitions[definition].scope, binding, usage)?;
        let siblings = self.definitions[definition].members.clone();
        if self.definitions[definition].is_recursive {
            let meanings = siblings.iter().map(|&(id, source)| (id, Meaning::Sibling(source)));
            self.scopes[scope].meanings.extend(meanings);
        }
        let function = self.member(scope, binding, source)?;
        self.definitions[definition].instances.insert(key, function);
        // A group without type variables has one instance, whichever member is used first.
        if siblings.iter().all(|&(id, _)| self.program.bindings[id].generalised.is_empty()) {
            for (sibling, source) in siblings.into_iter().filter(|&(id, _)| id != binding) {
                let member = self.member(scope, sibling, source)?;
                self.definitions[definition].instances.insert((sibling, Vec::new()), member);
            }
        }
        Ok(function)
    }

    fn is_copied_for_each_use(&mut self, source: &tree::Expr, monotype: TypeId) -> Desugared<bool> {
        if self.scopes[self.scope].depth >= DEEP_COPY && self.size > SIZE_FOR_DEEP_COPIES {
            return Ok(false);
        }
        let is_library = source.span.source == self.program.library;
        for part in self.signature(source, monotype) {
            let holds = self.monotypes.holds(part);
            let holds = self.locate(holds, source.span)?;
            // Otherwise a string that one use only measures would pass for an event of another.
            if holds.functions_or_cells || is_library && holds.strings {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The function for a member of a definition, in the scope of one instance.
    fn member(
        &mut self,
        scope: ScopeId,
        binding: BindingId,
        source: &'a tree::Expr,
    ) -> Desugared<FunctionId> {
        if let Some(&Meaning::Instance(known)) = self.scopes[scope].meanings.get(&binding) {
            return Ok(known);
        }
        let function = self.within(scope, |this| this.lambda(source))?;
        let binding_site = &self.program.bindings[binding];
        self.functions[function].name.clone_from(&binding_site.name);
        if binding_site.span.source != self.program.library {
            self.functions[function].span = binding_site.span;
        }
        self.scopes[scope].meanings.insert(binding, Meaning::Instance(function));
        Ok(function)
    }

    /// The source of a small function of the library, if that is what this call saturates.
    pub(super) fn inlinable(
        &self,
        binding: BindingId,
        arguments: usize,
    ) -> Option<(ScopeId, &'a tree::Expr)> {
        let (_, Meaning::Defined(definition)) = self.look_up(binding) else { return None };
        let Definition { scope, members, is_recursive, .. } = &self.definitions[definition];
        let source = members[0].1;
        let is_inlined = !is_recursive
            && source.span.source == self.program.library
            && self.layers(source).len() == arguments
            && straight_size(source) <= INLINED_SIZE;
        is_inlined.then_some((*scope, source))
    }

    pub(super) fn inline(
        &mut self,
        (home, source): (ScopeId, &'a tree::Expr),
        binding: BindingId,
        usage: &tree::Expr,
        arguments: Vec<Typed>,
    ) -> Desugared<Typed> {
        let scope = self.instance_scope(home, binding, usage)?;
        self.within(scope, |this| this.enter(source, arguments))
    }
}

/// The size of code that has no loop, local definition or handler; any other counts as too large.
fn straight_size(source: &tree::Expr) -> usize {
    let of_cases =
        |cases: &[Case]| cases.iter().map(|case| straight_size(&case.body)).sum::<usize>();
    let of_all = |parts: &[tree::Expr]| parts.iter().map(straight_size).sum::<usize>();
    1 + match &source.kind {
        ExprKind::Literal(_) | ExprKind::Variable(..) | ExprKind::Primitive(_) => 0,
        ExprKind::Function(cases) => of_cases(cases),
        ExprKind::Apply(head, arguments) => straight_size(head) + of_all(arguments),
        ExprKind::If(test, yes, no) => straight_size(test) + straight_size(yes) + straight_size(no),
        ExprKind::Tuple(parts) | ExprKind::Construct(_, parts) => of_all(parts),
        ExprKind::Field(record, _) => straight_size(record),
        _ => INLINED_SIZE,
    }
}
