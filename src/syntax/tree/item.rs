//! Structures, signatures, and the expressions for modules and their types.

use super::{ModulePath, Name, Path, Statement, TypeDefinition, TypeExpr, TypeGroup, Variant};
use crate::base::source::Span;

/// A part of a structure.
#[derive(Clone, Debug)]
pub(crate) enum Item {
    Statement(Statement),
    Types(TypeGroup),
    External {
        name: Name,
        ty: TypeExpr,
        primitive: Name,
    },
    /// With no definition, it is abstract.
    ModuleType(Name, Option<ModuleType>),
    Include(ModuleExpr),
    Hole(Hole),
}

/// An item that could not be read. No later use of what it may define deserves an error.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hole {
    pub values: Vec<Name>,
    /// Types, constructors, fields, modules and module types.
    pub others: Vec<Name>,
    /// It is an `open` or an `include`, so it may define any name.
    pub defines_anything: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct ModuleExpr {
    pub kind: ModuleKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ModuleKind {
    /// Never with an application inside.
    Path(Path),
    Structure(Vec<Item>),
    Functor(Box<FunctorParameter>, Box<ModuleExpr>),
    /// `F ()` has no argument.
    Apply(Box<ModuleExpr>, Option<Box<ModuleExpr>>),
    Constrained(Box<ModuleExpr>, Box<ModuleType>),
}

#[derive(Clone, Debug)]
pub(crate) enum FunctorParameter {
    /// `()`
    Unit,
    /// The name is `_` in `S -> T`, and may be elsewhere.
    Named(Name, ModuleType),
}

#[derive(Clone, Debug)]
pub(crate) struct ModuleType {
    pub kind: ModuleTypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ModuleTypeKind {
    Named(Path),
    Signature(Vec<Specification>),
    Functor(Box<FunctorParameter>, Box<ModuleType>),
    With(Box<ModuleType>, Vec<Constraint>),
    /// `module type of M`
    Of(Box<ModuleExpr>),
    /// Only in `module M = N` of a signature.
    Alias(Path),
}

/// What follows `with` or `and`.
#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    /// The part of the signature that is meant.
    pub path: Path,
    /// `:=`, which also removes that part.
    pub destructive: bool,
    pub kind: ConstraintKind,
}

#[derive(Clone, Debug)]
pub(crate) enum ConstraintKind {
    /// Named as the end of the path, with a manifest and no body.
    Type(TypeDefinition),
    Module(ModulePath),
    ModuleType(ModuleType),
}

/// A part of a signature.
#[derive(Clone, Debug)]
pub(crate) enum Specification {
    /// `val`, and also `external`.
    Value(Name, TypeExpr),
    Types(TypeGroup),
    /// `type t := u`, which is not recursive.
    TypeSubstitution(Vec<TypeDefinition>),
    Exception(Variant),
    Module(Name, ModuleType),
    /// `module M := N`
    ModuleSubstitution(Name, ModulePath),
    ModuleType(Name, Option<ModuleType>),
    /// `module type S := T`
    ModuleTypeSubstitution(Name, ModuleType),
    Open(ModulePath),
    Include(ModuleType),
    Hole(Hole),
}
