//! The types that are equal only to themselves, and their constructors.

use std::rc::Rc;

use crate::types::tree::{BindingId, TypeId};

index_vec::define_index_type! { pub(in crate::types::infer) struct NamedId = u32; }

/// The predefined types in the order of their ids, each with whether it has a parameter.
pub(in crate::types::infer) const PREDEFINED: [(&str, bool); 9] = [
    ("list", true),
    ("exn", false),
    ("bool", false),
    ("int", false),
    ("float", false),
    ("char", false),
    ("string", false),
    ("ref", true),
    ("array", true),
];

impl NamedId {
    pub const LIST: Self = Self::from_raw_unchecked(0);
    pub const EXCEPTION: Self = Self::from_raw_unchecked(1);
    pub const BOOL: Self = Self::from_raw_unchecked(2);
    pub const INT: Self = Self::from_raw_unchecked(3);
    pub const FLOAT: Self = Self::from_raw_unchecked(4);
    pub const CHAR: Self = Self::from_raw_unchecked(5);
    pub const STRING: Self = Self::from_raw_unchecked(6);
    pub const CELL: Self = Self::from_raw_unchecked(7);
    pub const ARRAY: Self = Self::from_raw_unchecked(8);
}

pub(in crate::types::infer) struct Named {
    pub name: String,
    /// Each is a generic variable.
    pub parameters: Vec<TypeId>,
    pub constructors: Vec<Rc<Constructor>>,
    pub representation: Representation,
    /// Its signature is being matched, so it is still equal to what it hides.
    pub revealed: bool,
    /// The `u` of `type t = private u`.
    pub coerces_to: Option<TypeId>,
    /// The variables of the `(type a)` around its definition, which that may mention.
    pub captured: Vec<TypeId>,
    /// No variable of a lower level may stand for it.
    pub level: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::types::infer) enum Representation {
    /// One of the final tree's own kinds of type.
    Builtin,
    /// By its constructors.
    Declared,
    /// As this type of its parameters, which a signature hides.
    Hidden(TypeId),
    /// It has no values that run: it belongs to a functor's parameter, or nothing defines it.
    Unknown,
}

/// A constructor, or the only one of a record type. `result` and `fields` share generic variables.
#[derive(Clone)]
pub(in crate::types::infer) struct Constructor {
    pub name: Rc<str>,
    /// The modules around its definition: `Stack.`
    pub prefix: Rc<str>,
    pub form: Form,
    pub result: TypeId,
    pub position: usize,
    pub fields: Vec<Field>,
    /// It can be matched, but neither applied nor assigned to.
    pub private: bool,
    /// Only the library sees it.
    pub concealed: bool,
    pub stamp: Option<Stamp>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::types::infer) enum Form {
    Tuple,
    InlineRecord,
    Record,
}

#[derive(Clone)]
pub(in crate::types::infer) struct Field {
    /// Empty in a tuple.
    pub label: Rc<str>,
    pub ty: TypeId,
    pub mutable: bool,
}

/// What tells apart the exceptions that one local declaration makes.
#[derive(Clone, Copy)]
pub(in crate::types::infer) struct Stamp {
    /// A `unit ref`, which is the exception's hidden first field.
    pub cell: BindingId,
    /// The other fields may have type variables, so each is kept inside a polymorphic variant.
    pub wraps_fields: bool,
}

impl Constructor {
    pub fn field_named(&self, label: &str) -> Option<usize> {
        self.fields.iter().position(|field| *field.label == *label)
    }

    pub fn has_mutable_field(&self) -> bool {
        self.fields.iter().any(|field| field.mutable)
    }
}

impl Named {
    pub fn record(&self) -> Option<&Rc<Constructor>> {
        self.constructors.first().filter(|only| only.form == Form::Record)
    }

    pub fn field_types(&self) -> impl Iterator<Item = TypeId> {
        self.constructors.iter().flat_map(|each| &each.fields).map(|field| field.ty)
    }
}
