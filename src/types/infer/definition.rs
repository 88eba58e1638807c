//! Checks `let`, and generalises the types of what it defines.

use super::checker::{Checked, Checker};
use super::pattern::Variables;
use super::scope::Value;
use super::special::library_call;
use super::store::NamedId;
use super::walk::size;
use crate::base::diagnostic::Diagnostic;
use crate::syntax::tree::{self as syntax, Definition, Name, TypeExpr, TypeKind};
use crate::syntax::unsupported;
use crate::types::tree::{Binding, BindingId, Expr, Item, Pattern, PatternKind, TypeId};

impl Checker<'_> {
    pub fn generalise(&mut self, binding: BindingId) -> Checked<()> {
        let Binding { ty, span, .. } = self.bindings[binding];
        let mut generic = self.generalise_type(ty, span)?;
        if !generic.is_empty() {
            self.polymorphic.insert(binding);
        }
        generic.retain(|&variable| self.store.is_variable(variable));
        generic.sort_unstable();
        self.bindings[binding].generalised = generic;
        Ok(())
    }

    /// Brings the variables of a definition into scope. In a structure they get qualified names.
    pub fn define_qualified(&mut self, variables: &Variables) {
        self.define_variables(variables);
        if self.exports.is_some() {
            for binding in variables.bindings() {
                self.bindings[binding].name.insert_str(0, &self.place.prefix);
            }
        }
    }

    pub fn non_recursive(
        &mut self,
        definitions: &[Definition],
        items: &mut Vec<Item>,
    ) -> Checked<()> {
        let mut variables = Variables::default();
        for definition in definitions {
            if let syntax::PatternKind::Variable(name) = &definition.pattern.kind
                && is_function(&definition.value)
                && self.scope.values.get(&self.key(name)).is_none()
                && !self.scope.may_have(&name.text)
            {
                self.scope.values.insert(self.key(name), Value::NotRecursive);
            }
            let earlier = variables.bindings().len();
            let (pattern, mut value) = self.inside(|checker| {
                checker.locally(|checker| -> Checked<_> {
                    let ty = checker.store.variable(definition.pattern.span);
                    let pattern = checker.only_pattern(&definition.pattern, ty, &mut variables)?;
                    let value = match definition.pattern.kind {
                        syntax::PatternKind::Annotated(..) => {
                            checker.argument(&definition.value, pattern.ty)?
                        }
                        _ => checker.expression(&definition.value, pattern.ty)?,
                    };
                    Ok((pattern, value))
                })
            })?;
            let bound: Vec<BindingId> = variables.bindings().skip(earlier).collect();
            let is_pure = self.note_purity(&bound, [&mut value]) && variables.deferred.is_empty();
            if !(pattern.is_tuple_of_names() && variables.deferred.is_empty() && value.is_value()) {
                self.end_computation(&pattern, &mut value, &bound, is_pure, items)?;
            }
            self.note_constant(&pattern, &value);
            self.settle_let(pattern, value, &variables, items)?;
        }
        variables.bindings().try_for_each(|binding| self.generalise(binding))?;
        self.define_qualified(&variables);
        Ok(())
    }

    /// Keeps what is computed from being generalised, unless it can be computed again at each use.
    fn end_computation(
        &mut self,
        pattern: &Pattern,
        value: &mut Expr,
        bound: &[BindingId],
        is_pure: bool,
        items: &mut Vec<Item>,
    ) -> Checked<()> {
        let types: Vec<TypeId> = bound.iter().map(|&binding| self.bindings[binding].ty).collect();
        let is_open = types.iter().any(|&ty| self.store.has_local_variable(ty));
        self.repeatable.may_help |= is_open;
        if is_pure && is_open {
            // A polymorphic name is evaluated only where it is used, but this may raise or diverge.
            if matches!(pattern.kind, PatternKind::Bind(_)) {
                self.count_copy(size(value), pattern.span)?;
                items.push(Item::evaluate(value.clone()));
            }
            return Ok(());
        }
        for ty in types.into_iter().chain([pattern.ty]) {
            let restricted = self.store.restrict(ty);
            self.well_scoped(restricted, pattern.span)?;
        }
        Ok(())
    }

    /// Takes `external f : a -> b -> int = "unknown"` for `let f _ _ = any_int ()`.
    pub fn unknown_function(
        &mut self,
        name: &Name,
        ty: &TypeExpr,
        primitive: &Name,
        items: &mut Vec<Item>,
    ) -> Checked<()> {
        let span = name.span;
        if primitive.text != "unknown" {
            let error = unsupported("external functions other than \"unknown\"", primitive.span);
            return Err(error.into());
        }
        let (mut result, mut labels) = (ty, Vec::new());
        while let TypeKind::Arrow(label, _, rest) = &result.kind {
            labels.push(label.clone());
            result = rest;
        }
        let result_type = self.inside(|checker| checker.annotation(result))?;
        let choice = match self.store.head(result_type) {
            Some(NamedId::INT) if !labels.is_empty() => "any_int",
            Some(NamedId::BOOL) if !labels.is_empty() => "choose",
            _ => {
                return Err(Diagnostic::new("an unknown function has to return `int` or `bool`")
                    .at(ty.span, "not the type of such a function")
                    .help("build other values from `any_int ()` and `choose ()`")
                    .into());
            }
        };
        let call = library_call(choice, vec![syntax::Expr::unit(span)], span);
        let value = labels.into_iter().rfold(call, |body, label| {
            let pattern = syntax::Pattern { kind: syntax::PatternKind::Wildcard, span };
            if let syntax::Label::None = label {
                return syntax::Expr::function(pattern, body);
            }
            let function = syntax::LabelledFunction { label, pattern, default: None, body };
            syntax::Expr { kind: syntax::ExprKind::LabelledFunction(function.into()), span }
        });
        let pattern = syntax::Pattern::variable(name.clone()).annotated(Some(ty.clone()));
        self.non_recursive(&[Definition { pattern, value }], items)
    }
}

pub(super) fn is_function(expression: &syntax::Expr) -> bool {
    match &expression.kind {
        syntax::ExprKind::Annotated(inner, _) | syntax::ExprKind::NewType(_, inner) => {
            is_function(inner)
        }
        kind => {
            matches!(kind, syntax::ExprKind::Function(_) | syntax::ExprKind::LabelledFunction(_))
        }
    }
}
