//! Checks functions with labelled, optional and type parameters.

use super::build::{NONE, SOME, block, case};
use super::checker::{Checked, Checker};
use super::declaration::alias;
use super::pattern::Variables;
use super::written::label_of;
use crate::base::source::Span;
use crate::syntax::tree::{self as syntax, ExprKind as Written, LabelledFunction, Name};
use crate::types::tree::{Expr, ExprKind, Item, Pattern, PatternKind, TypeId};

impl Checker<'_> {
    /// `fun (type a) -> body`. The type is a variable, by which the function is specialised.
    pub fn with_abstract_type(
        &mut self,
        name: &Name,
        body: &syntax::Expr,
        ty: TypeId,
    ) -> Checked<Expr> {
        let (variable, mut place) = (self.store.variable(name.span), self.place.clone());
        place.abstract_types.push(variable);
        place.abstract_level = self.store.level;
        self.scoped(|checker| {
            checker.define_type(name, &alias(Vec::new(), variable, name.span));
            checker.placed(place, |checker| checker.expression(body, ty))
        })
    }

    pub fn labelled_function(
        &mut self,
        function: &LabelledFunction,
        ty: TypeId,
        span: Span,
    ) -> Checked<ExprKind> {
        let (parameter, result) = self.arrow_parts(&label_of(&function.label), ty, span)?;
        let mut variables = Variables::default();
        let Some(default) = &function.default else {
            let pattern = self.only_pattern(&function.pattern, parameter, &mut variables)?;
            let (_, body) = self.under(&variables, None, &function.body, result)?;
            return Ok(ExprKind::Function(self.settle(case(pattern, body), &variables)?));
        };
        let content = self.store.get(parameter).parts()[0];
        let pattern = self.only_pattern(&function.pattern, content, &mut variables)?;
        let default = self.expression(default, content)?;
        let (_, body) = self.under(&variables, None, &function.body, result)?;

        let name = label_of(&function.label);
        let (optional, given) = self.hidden_variable(name.name(), parameter, span);
        let (inner, passed) = self.hidden_variable(name.name(), content, span);
        let option = |position, parts| Pattern {
            kind: PatternKind::Construct(position, parts),
            ty: parameter,
            span,
        };
        let chosen = Expr {
            span: pattern.span.to(default.span),
            kind: ExprKind::Match(
                given.into(),
                vec![
                    case(option(SOME, vec![inner]), passed),
                    case(option(NONE, Vec::new()), default),
                ],
                Vec::new(),
            ),
            ty: content,
        };
        let mut items = Vec::new();
        self.settle_let(pattern, chosen, &variables, &mut items)?;
        let body = self.after_parameters(items, body, &function.body);
        Ok(ExprKind::Function(vec![case(optional, body)]))
    }

    /// As in OCaml, a default is evaluated once the function has all the parameters that directly
    /// follow. `body` was checked from `written`.
    fn after_parameters(
        &mut self,
        items: Vec<Item>,
        mut body: Expr,
        written: &syntax::Expr,
    ) -> Expr {
        let rest = match &written.kind {
            Written::Annotated(inner, _) | Written::NewType(_, inner) => {
                return self.after_parameters(items, body, inner);
            }
            Written::LabelledFunction(function) => &function.body,
            Written::Function(cases) => &cases[0].body,
            _ => return block(items, body),
        };
        let ExprKind::Function(mut cases) = body.kind else { return block(items, body) };
        let only = match &cases[..] {
            [only] if only.guard.is_none() => {
                let only = cases.remove(0);
                case(only.pattern, self.after_parameters(items, only.body, rest))
            }
            _ => {
                let (ty, span) = (cases[0].body.ty, body.span);
                let (pattern, subject) =
                    self.hidden_variable("argument", cases[0].pattern.ty, span);
                let kind = ExprKind::Match(subject.into(), cases, Vec::new());
                case(pattern, block(items, Expr { kind, ty, span }))
            }
        };
        body.kind = ExprKind::Function(vec![only]);
        body
    }
}
