//! Checks top-level items and `let`, and generalises the types of what they define.

use super::application::library_call;
use super::checker::{Checked, Checker, Meaning};
use super::pattern::Variables;
use super::store::GENERIC;
use crate::base::diagnostic::Diagnostic;
use crate::syntax::tree::{self as syntax, Definition, Name, Statement, TypeExpr, TypeKind};
use crate::syntax::unsupported;
use crate::types::tree::{Binding, BindingId, Expr, Item, Pattern, Type};

impl Checker<'_> {
    pub fn top_level_item(&mut self, item: &syntax::Item, items: &mut Vec<Item>) -> Checked<()> {
        self.scope.type_variables.clear();
        match item {
            syntax::Item::Statement(statement) => self.statement(statement, items),
            syntax::Item::Types(group) => self.declare_types(group),
            syntax::Item::Exception(variant) => self.declare_exception(variant),
            syntax::Item::External { name, ty, primitive } => {
                self.unknown_function(name, ty, primitive, items)
            }
        }
    }

    pub fn statement(&mut self, statement: &Statement, items: &mut Vec<Item>) -> Checked<()> {
        match statement {
            Statement::Open(module) => self.open(module),
            Statement::Evaluate(expression) => {
                items.push(Item::evaluate(self.inside(|checker| checker.infer(expression))?));
                Ok(())
            }
            Statement::Let { recursive: true, definitions } => self.recursive(definitions, items),
            Statement::Let { recursive: false, definitions } => {
                self.non_recursive(definitions, items)
            }
        }
    }

    /// Does `work` inside a definition, whose own type variables can be told apart afterwards.
    pub fn inside<T>(&mut self, work: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        self.store.level += 1;
        let result = work(self);
        self.store.level -= 1;
        result
    }

    fn generalise(&mut self, binding: BindingId) -> Checked<()> {
        let binding = &mut self.bindings[binding];
        binding.generalised = self.store.move_local_variables(binding.ty, GENERIC, binding.span)?;
        Ok(())
    }

    fn defined_pattern(
        &mut self,
        written: &syntax::Pattern,
        variables: &mut Variables,
    ) -> Checked<Pattern> {
        let ty = self.store.variable(written.span);
        self.pattern(written, ty, variables)
    }

    fn non_recursive(&mut self, definitions: &[Definition], items: &mut Vec<Item>) -> Checked<()> {
        let (mut variables, mut polymorphic) = (Variables::default(), Vec::new());
        for definition in definitions {
            if let syntax::PatternKind::Variable(name) = &definition.pattern.kind
                && is_function(&definition.value)
                && self.resolve(name).is_none()
            {
                self.scope.bind(&name.text, Meaning::NotRecursive);
            }
            let earlier = variables.bindings().len();
            let (pattern, value) = self.inside(|checker| {
                let pattern = checker.defined_pattern(&definition.pattern, &mut variables)?;
                let value = checker.expression(&definition.value, pattern.ty)?;
                Ok((pattern, value))
            })?;
            if pattern.is_tuple_of_names() && value.is_value() {
                polymorphic.extend(variables.bindings().skip(earlier));
            } else {
                for binding in variables.bindings().skip(earlier) {
                    let Binding { ty, span, .. } = self.bindings[binding];
                    self.store.move_local_variables(ty, self.store.level, span)?;
                }
            }
            items.push(Item::Let(pattern, value));
        }
        polymorphic.into_iter().try_for_each(|binding| self.generalise(binding))?;
        variables.bindings().for_each(|binding| self.bring_into_scope(binding));
        Ok(())
    }

    fn recursive(&mut self, definitions: &[Definition], items: &mut Vec<Item>) -> Checked<()> {
        if let [only] = definitions
            && !is_function(&only.value)
        {
            // Such a `rec` is harmless as long as nothing makes use of it.
            self.scope.bind(&recursive_name(&only.pattern)?.text, Meaning::Unfinished);
            return self.non_recursive(definitions, items);
        }
        let functions = self.inside(|checker| checker.recursive_functions(definitions))?;
        functions.iter().try_for_each(|&(binding, _)| self.generalise(binding))?;
        items.push(Item::Recursive(functions));
        Ok(())
    }

    fn recursive_functions(&mut self, group: &[Definition]) -> Checked<Vec<(BindingId, Expr)>> {
        let mut variables = Variables::default();
        for definition in group {
            let name = recursive_name(&definition.pattern)?;
            if !is_function(&definition.value) {
                return Err(Diagnostic::new("only functions can be recursive")
                    .at(name.span, "has no parameter")
                    .help("give it a parameter, or define it with a `let` of its own")
                    .into());
            }
            self.defined_pattern(&definition.pattern, &mut variables)?;
        }
        variables.bindings().for_each(|binding| self.bring_into_scope(binding));
        let functions = variables.bindings().zip(group).map(|(binding, definition)| {
            Ok((binding, self.expression(&definition.value, self.bindings[binding].ty)?))
        });
        functions.collect()
    }

    /// Takes `external f : a -> b -> int = "unknown"` for `let f _ _ = any_int ()`.
    fn unknown_function(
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
        let (mut result, mut arity) = (ty, 0);
        while let TypeKind::Arrow(_, rest) = &result.kind {
            (result, arity) = (rest, arity + 1);
        }
        let result_type = self.inside(|checker| checker.annotation(result))?;
        let choice = match self.store.get(result_type) {
            Type::Int if arity > 0 => "any_int",
            Type::Bool if arity > 0 => "choose",
            _ => {
                return Err(Diagnostic::new("an unknown function has to return `int` or `bool`")
                    .at(ty.span, "not the type of such a function")
                    .help("build other values from `any_int ()` and `choose ()`")
                    .into());
            }
        };
        let mut value = library_call(choice, vec![syntax::Expr::unit(span)], span);
        for _ in 0..arity {
            let ignored = syntax::Pattern { kind: syntax::PatternKind::Wildcard, span };
            value = syntax::Expr::function(ignored, value);
        }
        let pattern = syntax::Pattern::variable(name.clone()).annotated(Some(ty.clone()));
        self.non_recursive(&[Definition { pattern, value }], items)
    }
}

fn is_function(expression: &syntax::Expr) -> bool {
    match &expression.kind {
        syntax::ExprKind::Annotated(inner, _) => is_function(inner),
        kind => matches!(kind, syntax::ExprKind::Function(_)),
    }
}

fn recursive_name(pattern: &syntax::Pattern) -> Result<&Name, Diagnostic> {
    let refusal =
        || Diagnostic::new("`let rec` can only define names").at(pattern.span, "not a name");
    pattern.name().ok_or_else(refusal)
}
