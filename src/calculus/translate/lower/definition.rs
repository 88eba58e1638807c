//! Names and definitions. A function is lowered when it is used, once for each type it is used at.
//!
//! One that takes or returns functions or cells is copied for each use instead, so that the
//! closures and effects of one use do not leak into another.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::decision::is_irrefutable;
use super::{Lowered, Lowering, Scope, ScopeId, Term, Typed};
use crate::base::source::Span;
use crate::calculus::term::{Expr, FunctionId, Role, Type};
use crate::calculus::translate::draft::Operation;
use crate::calculus::translate::flow::{Node, node_of};
use crate::types::tree::{self, BindingId, Case, ExprKind, Item, Pattern, PatternKind, TypeId};

/// Copies of copies can double at each level. Past this size, the deeper ones are shared by type.
const SIZE_FOR_DEEP_COPIES: usize = 200_000;
const DEEP_COPY: usize = 3;

/// The library's functions up to this size, such as `incr` and `max`, are written out in place.
const INLINED_SIZE: usize = 24;

#[derive(Clone)]
pub(super) enum Meaning<'a> {
    Value(Typed),
    /// A function of this definition, of which each use picks an instance.
    Defined(usize),
    /// A function of a recursive group, seen from inside one instance of the group.
    Sibling(&'a tree::Expr),
    Instance(FunctionId),
    /// A part of a polymorphic value, which has no effect and is evaluated again at each use.
    Polymorphic(ScopeId, &'a Pattern, &'a tree::Expr),
}

/// A function, or a group of recursive ones.
pub(super) struct Definition<'a> {
    scope: ScopeId,
    members: Vec<(BindingId, &'a tree::Expr)>,
    is_recursive: bool,
    instances: FxHashMap<(BindingId, TypeId), FunctionId>,
}

/// A function whose body has yet to be lowered.
pub(super) struct Unlowered<'a> {
    function: FunctionId,
    scope: ScopeId,
    source: &'a tree::Expr,
}

/// What stands at the head of an application.
pub(super) enum Callee {
    Known(FunctionId),
    Value(Typed),
}

impl<'a> Lowering<'a> {
    pub(super) fn item(&mut self, item: &'a Item) -> Lowered<()> {
        match item {
            Item::Recursive(members) => {
                self.add_definition(members.iter().map(|(id, value)| (*id, value)).collect(), true);
            }
            Item::Let(pattern, value) => match (&pattern.kind, &value.kind) {
                (PatternKind::Bind(binding), ExprKind::Function(_)) => {
                    self.add_definition(vec![(*binding, value)], false);
                }
                _ => self.let_value(pattern, value)?,
            },
        }
        Ok(())
    }

    fn add_definition(&mut self, members: Vec<(BindingId, &'a tree::Expr)>, is_recursive: bool) {
        for (binding, _) in &members {
            self.mean(*binding, Meaning::Defined(self.definitions.len()));
        }
        let instances = FxHashMap::default();
        self.definitions.push(Definition { scope: self.scope, members, is_recursive, instances });
    }

    fn let_value(&mut self, pattern: &'a Pattern, value: &'a tree::Expr) -> Lowered<()> {
        let mut polymorphic = super::decision::bindings(pattern);
        polymorphic.retain(|&binding| !self.program.bindings[binding].generalised.is_empty());
        if polymorphic.is_empty() || !matches!(pattern.kind, PatternKind::Bind(_)) {
            let value = self.expression(value)?;
            self.destructure(pattern, value)?;
        }
        for binding in polymorphic {
            self.mean(binding, Meaning::Polymorphic(self.scope, pattern, value));
        }
        Ok(())
    }

    fn mean(&mut self, binding: BindingId, meaning: Meaning<'a>) {
        self.scopes[self.scope].meanings.insert(binding, meaning);
    }

    pub(super) fn bind(&mut self, binding: BindingId, value: Typed) {
        let value = self.share(value);
        self.lend_name(binding, &value);
        self.mean(binding, Meaning::Value(value));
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

    fn look_up(&self, binding: BindingId) -> (ScopeId, Meaning<'a>) {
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

    /// A scope inside `parent` in which a name has the type that this use gives it.
    fn instance_scope(
        &mut self,
        parent: ScopeId,
        binding: BindingId,
        usage: &tree::Expr,
    ) -> Lowered<ScopeId> {
        let monotype = self.monotype(usage.ty, usage.span)?;
        let mut substitution = self.scopes[parent].substitution.clone();
        let binding = &self.program.bindings[binding];
        if !binding.generalised.is_empty() {
            self.monotypes.instantiate(binding.ty, monotype, Rc::make_mut(&mut substitution));
        }
        Ok(self.scopes.push(Scope {
            parent: Some(parent),
            meanings: FxHashMap::default(),
            substitution,
            origin: self.blame(usage.span),
            depth: self.scopes[self.scope].depth + 1,
        }))
    }

    pub(super) fn variable(&mut self, binding: BindingId, usage: &tree::Expr) -> Lowered<Callee> {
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

    fn instance(
        &mut self,
        definition: usize,
        binding: BindingId,
        usage: &tree::Expr,
    ) -> Lowered<FunctionId> {
        let monotype = self.monotype(usage.ty, usage.span)?;
        let source = self.source_of(definition, binding);
        if let Some(&known) = self.definitions[definition].instances.get(&(binding, monotype))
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
        self.definitions[definition].instances.insert((binding, monotype), function);
        // A group without type variables has one instance, whichever member is used first.
        if siblings.iter().all(|&(id, _)| self.program.bindings[id].generalised.is_empty()) {
            for (sibling, source) in siblings.into_iter().filter(|&(id, _)| id != binding) {
                let ty = self.within(scope, |this| this.monotype(source.ty, source.span))?;
                let member = self.member(scope, sibling, source)?;
                self.definitions[definition].instances.insert((sibling, ty), member);
            }
        }
        Ok(function)
    }

    fn source_of(&self, definition: usize, binding: BindingId) -> &'a tree::Expr {
        let mut members = self.definitions[definition].members.iter();
        members.find(|(member, _)| *member == binding).expect("a definition has its members").1
    }

    fn is_copied_for_each_use(&mut self, source: &tree::Expr, monotype: TypeId) -> Lowered<bool> {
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

    /// The types of a function's parameters, then that of its result.
    fn signature(&self, source: &tree::Expr, monotype: TypeId) -> Vec<TypeId> {
        let mut parts = Vec::new();
        let mut rest = monotype;
        for _ in self.layers(source) {
            let &tree::Type::Arrow(parameter, result) = self.monotypes.get(rest) else {
                unreachable!("a function has an arrow type");
            };
            parts.push(parameter);
            rest = result;
        }
        parts.push(rest);
        parts
    }

    /// The cases for each parameter. A pattern that may fail ends them, since it fails at once.
    fn layers<'s>(&self, mut source: &'s tree::Expr) -> Vec<&'s [Case]> {
        let mut layers = Vec::new();
        while let ExprKind::Function(cases) = &source.kind {
            layers.push(cases.as_slice());
            match cases.as_slice() {
                [Case { pattern, guard: None, body }] if is_irrefutable(self.program, pattern) => {
                    source = body;
                }
                _ => break,
            }
        }
        layers
    }

    fn member(
        &mut self,
        scope: ScopeId,
        binding: BindingId,
        source: &'a tree::Expr,
    ) -> Lowered<FunctionId> {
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

    pub(super) fn lambda(&mut self, source: &'a tree::Expr) -> Lowered<FunctionId> {
        let monotype = self.monotype(source.ty, source.span)?;
        let mut types = Vec::new();
        for part in self.signature(source, monotype) {
            let fresh = self.monotypes.fresh(part, &mut self.flow);
            types.push(self.locate(fresh, source.span)?);
        }
        let result = types.pop().expect("a signature ends in its result");
        let parameters = self.temporaries(&types);
        let function = self.declare_part("fun", source.span, parameters, result);
        self.unlowered.push_back(Unlowered { function, scope: self.scope, source });
        Ok(function)
    }

    pub(super) fn lower_function(&mut self, unlowered: Unlowered<'a>) -> Lowered<()> {
        let Unlowered { function, scope, source } = unlowered;
        self.scope = scope;
        self.define(function, |this| this.enter(source, this.parameters(function)))
    }

    /// Runs a function's source on all of its arguments.
    fn enter(&mut self, source: &'a tree::Expr, mut arguments: Vec<Typed>) -> Lowered<Typed> {
        let mut layers = self.layers(source);
        let mut result = source.ty;
        for _ in &layers {
            if let tree::Type::Arrow(_, rest) = self.program.types[result] {
                result = rest;
            }
        }
        let (cases, subject) =
            layers.pop().zip(arguments.pop()).expect("a function has a parameter");
        for (layer, argument) in layers.into_iter().zip(arguments) {
            self.destructure(&layer[0].pattern, argument)?;
        }
        self.match_value(subject, cases, result, source.span)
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
    ) -> Lowered<Typed> {
        let scope = self.instance_scope(home, binding, usage)?;
        self.within(scope, |this| this.enter(source, arguments))
    }

    /// Applies a callee to any number of arguments, none included.
    pub(super) fn apply(&mut self, callee: Callee, mut arguments: Vec<Typed>, span: Span) -> Typed {
        let span = self.blame(span);
        match callee {
            Callee::Value(value) if arguments.is_empty() => value,
            Callee::Value(closure) => {
                let mut result = closure.ty.clone();
                let mut operands = vec![closure.expr];
                for argument in arguments {
                    let parameter;
                    (parameter, result) = self.flow.arrow(node_of(&result));
                    self.flow.unify(&argument.ty, &parameter);
                    operands.push(argument.expr);
                }
                let apply = Operation::Apply(node_of(&closure.ty));
                self.run(Term::Effect(apply, operands, span), result)
            }
            Callee::Known(function) => {
                let parameters = self.parameters(function);
                if arguments.len() >= parameters.len() {
                    let extra = arguments.split_off(parameters.len());
                    let result = self.call(function, arguments);
                    return self.apply(Callee::Value(result), extra, span);
                }
                let mut ty = self.functions[function].result.clone();
                for missing in parameters.into_iter().skip(arguments.len()).rev() {
                    let arrow = Node::Function { parameter: missing.ty, result: ty };
                    ty = Type::Data(self.flow.add(arrow));
                }
                let given = self.pass(function, arguments);
                self.run(Term::Effect(Operation::Close(function, node_of(&ty)), given, span), ty)
            }
        }
    }
}

/// The size of code that has no loop, local definition or handler; any other counts as too large.
fn straight_size(source: &tree::Expr) -> usize {
    let of_cases =
        |cases: &[Case]| cases.iter().map(|case| straight_size(&case.body)).sum::<usize>();
    let of_all = |parts: &[tree::Expr]| parts.iter().map(straight_size).sum::<usize>();
    1 + match &source.kind {
        ExprKind::Literal(_) | ExprKind::Variable(_) | ExprKind::Primitive(_) => 0,
        ExprKind::Function(cases) => of_cases(cases),
        ExprKind::Apply(head, arguments) => straight_size(head) + of_all(arguments),
        ExprKind::If(test, yes, no) => straight_size(test) + straight_size(yes) + straight_size(no),
        ExprKind::Tuple(parts) | ExprKind::Construct(_, parts) => of_all(parts),
        _ => INLINED_SIZE,
    }
}
