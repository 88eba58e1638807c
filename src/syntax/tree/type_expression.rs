//! Types, and the definitions of types and exceptions.

use super::{Label, Name, Path};
use crate::base::source::Span;

#[derive(Clone, Debug)]
pub(crate) struct TypeExpr {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum TypeKind {
    Wildcard,
    /// With its quote: `'a`.
    Variable(String),
    Named(Path, Vec<TypeExpr>),
    Tuple(Vec<TypeExpr>),
    /// The parameter of `?x:int -> …` is `int`, as written.
    Arrow(Label, Box<TypeExpr>, Box<TypeExpr>),
    /// `'a 'b. t`, only on a `let`'s name, a field, a `val` or an `external`.
    Universal(Vec<Name>, Box<TypeExpr>),
    /// `t as 'a`
    Alias(Box<TypeExpr>, Name),
    Variant(Vec<RowField>, RowBound),
}

#[derive(Clone, Debug)]
pub(crate) enum RowField {
    /// The name has no backquote. `` `A `` has no arguments, and `` `A of t & u `` has two.
    Tag { name: Name, arguments: Vec<TypeExpr> },
    /// All the tags of another type.
    Inherit(TypeExpr),
}

#[derive(Clone, Debug)]
pub(crate) enum RowBound {
    /// `[ … ]`
    Exact,
    /// `[> … ]`
    AtLeast,
    /// ``[< … > `A `B ]``, with the tags that have to be there.
    AtMost(Vec<Name>),
}

/// `type nonrec t = … and u = …`
#[derive(Clone, Debug)]
pub(crate) struct TypeGroup {
    pub recursive: bool,
    pub definitions: Vec<TypeDefinition>,
}

/// `type ('a, 'b) name = manifest = private body constraint t = u`
#[derive(Clone, Debug)]
pub(crate) struct TypeDefinition {
    pub name: Name,
    /// Each is `'a` or `_`, without its variance.
    pub parameters: Vec<Name>,
    /// The type that this one equals: alone it makes an alias, and with a body a re-export.
    pub manifest: Option<TypeExpr>,
    pub body: TypeBody,
    pub private: bool,
    pub constraints: Vec<(TypeExpr, TypeExpr)>,
}

#[derive(Clone, Debug)]
pub(crate) enum TypeBody {
    /// An abstract type, or an alias if there is a manifest.
    Abstract,
    Variants(Vec<Variant>),
    Record(Vec<FieldDefinition>),
}

#[derive(Clone, Debug)]
pub(crate) struct FieldDefinition {
    pub name: Name,
    pub mutable: bool,
    pub ty: TypeExpr,
}

#[derive(Clone, Debug)]
pub(crate) struct Variant {
    pub name: Name,
    pub payload: Payload,
}

#[derive(Clone, Debug)]
pub(crate) enum Payload {
    /// Empty for a constant constructor.
    Tuple(Vec<TypeExpr>),
    Record(Vec<FieldDefinition>),
}

#[derive(Clone, Debug)]
pub(crate) enum Exception {
    New(Variant),
    /// `exception E = M.E`
    Rebind(Name, Path),
}
