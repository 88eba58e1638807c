//! Patterns and literals.

use super::{ModulePath, Name, Path, TypeExpr};
use crate::base::number::{Integer, Rational};
use crate::base::source::Span;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Literal {
    Bool(bool),
    Int(Integer),
    Float(Rational),
    Char(u8),
    String(Vec<u8>),
}

#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum PatternKind {
    Wildcard,
    Variable(Name),
    Alias(Box<Pattern>, Name),
    Literal(Literal),
    /// Unit is the empty tuple.
    Tuple(Vec<Pattern>),
    /// Also `[]`, and `::` applied to a pair.
    Construct(Path, Option<Box<Pattern>>),
    /// `` `A p ``; the name has no backquote.
    Tag(Name, Option<Box<Pattern>>),
    /// `#t`
    TagsOf(Path),
    Record(Vec<(Path, Pattern)>),
    Array(Vec<Pattern>),
    Or(Box<Pattern>, Box<Pattern>),
    Exception(Box<Pattern>),
    Lazy(Box<Pattern>),
    /// `M.(p)`
    Open(ModulePath, Box<Pattern>),
    Annotated(Box<Pattern>, Box<TypeExpr>),
}

impl Pattern {
    pub fn variable(name: Name) -> Self {
        Self { span: name.span, kind: PatternKind::Variable(name) }
    }

    /// The variable, if that is all there is to this but annotations.
    pub fn name(&self) -> Option<&Name> {
        match &self.kind {
            PatternKind::Variable(name) => Some(name),
            PatternKind::Annotated(inner, _) => inner.name(),
            _ => None,
        }
    }

    pub fn annotated(self, ty: Option<TypeExpr>) -> Self {
        match ty {
            Some(ty) => {
                Self { span: self.span, kind: PatternKind::Annotated(self.into(), ty.into()) }
            }
            None => self,
        }
    }
}
