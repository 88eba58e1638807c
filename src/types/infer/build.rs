//! Builds the pieces of the typed tree that no source text spells out.

use super::checker::Checker;
use super::store::{Constructor, NamedId, Row, Shape};
use crate::base::source::Span;
use crate::types::tree::{
    BindingId, Case, Expr, ExprKind, Item, Literal, Pattern, PatternKind, Primitive, Tag, TypeId,
};

/// The positions of the constructors of `option`.
pub(super) const NONE: usize = 0;
pub(super) const SOME: usize = 1;

/// The tag around a local exception's field whose type may have variables.
pub(super) fn wrapper() -> Tag {
    Tag("%payload".to_owned())
}

pub(super) fn wildcard(ty: TypeId, span: Span) -> Pattern {
    Pattern { kind: PatternKind::Wildcard, ty, span }
}

pub(super) fn case(pattern: Pattern, body: Expr) -> Case {
    Case { pattern, guard: None, body }
}

/// `function arguments`, which has the type `ty`. There may be no arguments.
pub(super) fn apply(function: Expr, arguments: Vec<Expr>, ty: TypeId, span: Span) -> Expr {
    if arguments.is_empty() {
        return function;
    }
    Expr { kind: ExprKind::Apply(function.into(), arguments), ty, span }
}

pub(super) fn block(items: Vec<Item>, result: Expr) -> Expr {
    Expr { ty: result.ty, span: result.span, kind: result.after(items) }
}

impl Checker<'_> {
    /// Stands for code that has an error, or that will not run.
    pub fn placeholder(&mut self, span: Span) -> Expr {
        Expr { kind: ExprKind::UNIT, ty: self.store.variable(span), span }
    }

    pub fn unit(&mut self, span: Span) -> Expr {
        Expr { kind: ExprKind::UNIT, ty: self.store.add(Shape::unit(), span), span }
    }

    pub fn truth(&mut self, truth: bool, span: Span) -> Expr {
        let ty = self.store.apply(NamedId::BOOL, &[], span);
        Expr { kind: ExprKind::Literal(Literal::Bool(truth)), ty, span }
    }

    /// A use of a binding that is not polymorphic.
    pub fn plain_use(&self, binding: BindingId, span: Span) -> Expr {
        Expr { kind: ExprKind::Variable(binding, Vec::new()), ty: self.bindings[binding].ty, span }
    }

    pub fn binder(&self, binding: BindingId) -> Pattern {
        let site = &self.bindings[binding];
        Pattern { kind: PatternKind::Bind(binding), ty: site.ty, span: site.span }
    }

    /// A variable that no source text can name: its pattern, and a use of it.
    pub fn hidden_variable(&mut self, name: &str, ty: TypeId, span: Span) -> (Pattern, Expr) {
        let binding = self.new_binding(name, ty, span);
        (self.binder(binding), self.plain_use(binding, span))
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

    pub fn call_primitive(
        &mut self,
        primitive: Primitive,
        arguments: Vec<Expr>,
        result: TypeId,
        span: Span,
    ) -> Expr {
        let ty = arguments.iter().rfold(result, |rest, it| self.store.arrow(it.ty, rest, span));
        apply(Expr { kind: ExprKind::Primitive(primitive), ty, span }, arguments, result, span)
    }

    pub fn cell_of(&mut self, content: TypeId, span: Span) -> TypeId {
        self.store.apply(NamedId::CELL, &[content], span)
    }

    pub fn new_cell(&mut self, content: Expr) -> Expr {
        let (ty, span) = (self.cell_of(content.ty, content.span), content.span);
        self.call_primitive(Primitive::NewCell, vec![content], ty, span)
    }

    pub fn read_cell(&mut self, cell: Expr, span: Span) -> Expr {
        let content = self.store.get(cell.ty).parts()[0];
        self.call_primitive(Primitive::ReadCell, vec![cell], content, span)
    }

    pub fn write_cell(&mut self, cell: Expr, content: Expr, span: Span) -> Expr {
        let unit = self.store.add(Shape::unit(), span);
        self.call_primitive(Primitive::WriteCell, vec![cell, content], unit, span)
    }

    pub fn option_of(&mut self, content: TypeId, span: Span) -> TypeId {
        self.store.apply(self.library.option, &[content], span)
    }

    pub fn some(&mut self, content: Expr) -> Expr {
        let (ty, span) = (self.option_of(content.ty, content.span), content.span);
        Expr { kind: ExprKind::Construct(SOME, vec![content]), ty, span }
    }

    /// Any polymorphic variant, for code whose tags need no check.
    pub fn any_variant(&mut self, span: Span) -> TypeId {
        self.store.add(Shape::Row(Row::default().into()), span)
    }

    /// A constructor applied to what it stores, which is a cell for each mutable field.
    pub fn construct_from(
        &mut self,
        constructor: &Constructor,
        mut stored: Vec<Expr>,
        span: Span,
    ) -> ExprKind {
        if self.store.is_cell(constructor.result) {
            return stored.remove(0).kind;
        }
        if let Some(stamp) = constructor.stamp {
            if stamp.wraps_fields {
                let ty = self.any_variant(span);
                let wrap = |field: Expr| Expr {
                    span: field.span,
                    kind: ExprKind::Tagged(wrapper(), Some(field.into())),
                    ty,
                };
                stored = stored.into_iter().map(wrap).collect();
            }
            stored.insert(0, self.plain_use(stamp.cell, span));
        }
        ExprKind::Construct(constructor.position, stored)
    }
}
