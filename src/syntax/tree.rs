//! The program as it was written, less its sugar: operators are applications, and functions take
//! one argument.

use crate::base::number::{Integer, Rational};
use crate::base::source::Span;

/// An identifier or an operator, with its module if it has one: `x`, `+`, `List.map`.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

impl Name {
    pub fn new(text: impl Into<String>, span: Span) -> Self {
        Self { text: text.into(), span }
    }

    /// The module and the rest. The dot of an operator such as `+.` separates nothing.
    pub fn qualified(&self) -> Option<(&str, &str)> {
        self.text.split_once('.').filter(|_| self.text.starts_with(char::is_uppercase))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Literal {
    Bool(bool),
    Int(Integer),
    Float(Rational),
    Char(u8),
    String(Vec<u8>),
}

#[derive(Debug)]
pub(crate) struct Module {
    pub name: Name,
    pub items: Vec<Item>,
}

#[derive(Debug)]
pub(crate) enum Item {
    Statement(Statement),
    Types(Vec<TypeDefinition>),
    Exception(Variant),
    External { name: Name, ty: TypeExpr, primitive: Name },
}

impl Item {
    /// The first name that a `let` or an `external` defines.
    pub fn defined_name(&self) -> Option<&Name> {
        match self {
            Self::External { name, .. } => Some(name),
            Self::Statement(Statement::Let { definitions, .. }) => definitions[0].pattern.name(),
            _ => None,
        }
    }
}

/// What can stand both at the top level and before the result of a block.
#[derive(Debug)]
pub(crate) enum Statement {
    Let { recursive: bool, definitions: Vec<Definition> },
    Open(Name),
    Evaluate(Expr),
}

#[derive(Debug)]
pub(crate) struct Definition {
    pub pattern: Pattern,
    pub value: Expr,
}

#[derive(Debug)]
pub(crate) struct TypeDefinition {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: TypeBody,
}

#[derive(Debug)]
pub(crate) enum TypeBody {
    Alias(TypeExpr),
    Variants(Vec<Variant>),
    Record(Vec<(Name, TypeExpr)>),
}

#[derive(Debug)]
pub(crate) struct Variant {
    pub name: Name,
    pub fields: Vec<TypeExpr>,
}

#[derive(Clone, Debug)]
pub(crate) struct TypeExpr {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum TypeKind {
    Wildcard,
    Variable(String),
    Named(Name, Vec<TypeExpr>),
    Tuple(Vec<TypeExpr>),
    Arrow(Box<TypeExpr>, Box<TypeExpr>),
    /// `'a 'b. t`
    Universal(Vec<Name>, Box<TypeExpr>),
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Literal(Literal),
    Variable(Name),
    /// Also `::`, applied to a pair.
    Construct(Name, Option<Box<Expr>>),
    Function(Vec<Case>),
    Apply(Box<Expr>, Vec<Expr>),
    /// `~label:argument`
    Labelled(Name, Box<Expr>),
    Block(Vec<Statement>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Option<Box<Expr>>),
    Match(Box<Expr>, Vec<Case>),
    Try(Box<Expr>, Vec<Case>),
    /// Unit is the empty tuple.
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    /// The record before `with`, and the fields.
    Record(Option<Box<Expr>>, Vec<(Name, Expr)>),
    Field(Box<Expr>, Name),
    Assert(Box<Expr>),
    While(Box<Expr>, Box<Expr>),
    For(Box<ForLoop>),
    Annotated(Box<Expr>, Box<TypeExpr>),
}

#[derive(Debug)]
pub(crate) struct ForLoop {
    pub counter: Name,
    pub from: Expr,
    pub to: Expr,
    pub upward: bool,
    pub body: Expr,
}

impl Expr {
    pub fn variable(name: Name) -> Self {
        Self { span: name.span, kind: ExprKind::Variable(name) }
    }

    pub fn unit(span: Span) -> Self {
        Self { kind: ExprKind::Tuple(Vec::new()), span }
    }

    pub fn call(function: Name, arguments: Vec<Expr>, span: Span) -> Self {
        Self { kind: ExprKind::Apply(Box::new(Self::variable(function)), arguments), span }
    }

    /// What a constructor with `arity` fields is given: the parts of a tuple if it has several.
    pub fn constructor_arguments(argument: Option<&Self>, arity: usize) -> &[Self] {
        match argument {
            Some(Self { kind: ExprKind::Tuple(parts), .. }) if arity > 1 => parts,
            Some(single) => std::slice::from_ref(single),
            None => &[],
        }
    }

    pub fn annotated(self, ty: Option<TypeExpr>) -> Self {
        match ty {
            Some(ty) => Self { span: self.span, kind: ExprKind::Annotated(self.into(), ty.into()) },
            None => self,
        }
    }

    pub fn function(pattern: Pattern, body: Expr) -> Self {
        let span = pattern.span.to(body.span);
        Self { kind: ExprKind::Function(vec![Case { pattern, guard: None, body }]), span }
    }
}

#[derive(Debug)]
pub(crate) struct Case {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Debug)]
pub(crate) struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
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

#[derive(Debug)]
pub(crate) enum PatternKind {
    Wildcard,
    Variable(Name),
    Alias(Box<Pattern>, Name),
    Literal(Literal),
    Tuple(Vec<Pattern>),
    /// Also `[]`, and `::` applied to a pair.
    Construct(Name, Option<Box<Pattern>>),
    Record(Vec<(Name, Pattern)>),
    Or(Box<Pattern>, Box<Pattern>),
    Exception(Box<Pattern>),
    Annotated(Box<Pattern>, Box<TypeExpr>),
}
