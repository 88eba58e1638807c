//! Expressions, and the statements of blocks.

use super::{Exception, Label, Literal, ModuleExpr, Name, Path, Pattern, TypeExpr};
use crate::base::source::Span;

/// What can stand both in a structure and before the result of a block.
#[derive(Clone, Debug)]
pub(crate) enum Statement {
    Let {
        recursive: bool,
        definitions: Vec<Definition>,
    },
    /// Also `M.(e)`, `M.[…]`, `M.[|…|]` and `M.{…}`, as a block.
    Open(Box<ModuleExpr>),
    /// The name may be `_`. Parameters and a signature are part of the expression.
    Module(Name, Box<ModuleExpr>),
    Exception(Box<Exception>),
    Evaluate(Expr),
}

/// `let x : t = e` annotates the pattern, and `let f x : t = e` the function's body.
/// `let f : type a. t = e` is `let f : 'a. t = fun (type a) -> (e : t)`, with `'a` for `a` in the first `t`.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub pattern: Pattern,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Literal(Literal),
    Variable(Path),
    /// Also `::`, applied to a pair.
    Construct(Path, Option<Box<Expr>>),
    /// `` `A e ``; the name has no backquote.
    Tag(Name, Option<Box<Expr>>),
    /// With no label.
    Function(Vec<Case>),
    LabelledFunction(Box<LabelledFunction>),
    /// `fun (type a) -> e`, which takes no argument. The name has no quote.
    NewType(Name, Box<Expr>),
    Apply(Box<Expr>, Vec<Argument>),
    Block(Vec<Statement>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Option<Box<Expr>>),
    Match(Box<Expr>, Vec<Case>),
    Try(Box<Expr>, Vec<Case>),
    /// Unit is the empty tuple.
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Array(Vec<Expr>),
    /// The record before `with`, and the fields.
    Record(Option<Box<Expr>>, Vec<(Path, Expr)>),
    Field(Box<Expr>, Path),
    /// `record.field <- value`
    SetField(Box<Expr>, Path, Box<Expr>),
    Assert(Box<Expr>),
    While(Box<Expr>, Box<Expr>),
    For(Box<ForLoop>),
    Annotated(Box<Expr>, Box<TypeExpr>),
    /// `(e :> t)`. In `(e : s :> t)`, `e` is annotated.
    Coerce(Box<Expr>, Box<TypeExpr>),
    /// Has every type, and is as polymorphic as a value.
    Hole,
}

/// `fun ~label:pattern -> body`, or `fun ?label:(pattern = default) -> body`. With no default, the
/// pattern of an optional parameter matches the option. The label is never `Label::None`.
#[derive(Clone, Debug)]
pub(crate) struct LabelledFunction {
    pub label: Label,
    pub pattern: Pattern,
    pub default: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct Argument {
    pub label: Label,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct ForLoop {
    /// May be `_`.
    pub counter: Name,
    pub from: Expr,
    pub to: Expr,
    pub upward: bool,
    pub body: Expr,
}

/// The body of `pattern -> .` is `assert false`.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

impl Expr {
    pub fn variable(path: impl Into<Path>) -> Self {
        let path = path.into();
        Self { span: path.span(), kind: ExprKind::Variable(path) }
    }

    pub fn unit(span: Span) -> Self {
        Self { kind: ExprKind::Tuple(Vec::new()), span }
    }

    /// With no labels.
    pub fn call(function: impl Into<Path>, arguments: Vec<Expr>, span: Span) -> Self {
        let arguments = arguments.into_iter().map(|value| Argument { label: Label::None, value });
        Self { kind: ExprKind::Apply(Self::variable(function).into(), arguments.collect()), span }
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
