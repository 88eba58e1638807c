//! The types of a program while they are being inferred. Unlike the final ones, they have labels,
//! rows of tags, and abstract types. Aliases are expanded where they are written.
//!
//! Every walk over a type stops after [`TYPE_SIZE`] nodes, so none can take exponential time.
//! Variables are linked by hand, since a union-find crate picks the root of a class by rank, and
//! here the root is the node whose origin a message shows.

mod levels;
mod named;
mod subtype;
mod unify;
mod write;

use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use crate::base::diagnostic::Diagnostic;
use crate::base::limits::TYPE_SIZE;
use crate::base::source::Span;
use crate::types::tree::TypeId;
pub(super) use levels::{Renaming, Substitution};
pub(super) use named::*;
pub(super) use write::Writer;

/// The level of a variable or a row that has been generalised. Unification cannot change it.
pub(super) const GENERIC: u32 = u32::MAX;

/// The level of the only variables that may stand for generic ones, as a signature is matched.
pub(super) const MATCHING: u32 = GENERIC - 1;

pub(super) type Parts = SmallVec<[TypeId; 2]>;

#[derive(Clone)]
pub(super) enum Shape {
    Variable,
    Named(NamedId, Parts),
    Tuple(Parts),
    /// An optional parameter is an `option`.
    Arrow(Label, TypeId, TypeId),
    /// Every cycle in a type passes through a row.
    Row(Rc<Row>),
}

impl Shape {
    pub fn unit() -> Self {
        Self::Tuple(Parts::new())
    }

    pub fn parts(&self) -> Parts {
        match self {
            Self::Variable => Parts::new(),
            Self::Named(_, parts) | Self::Tuple(parts) => parts.clone(),
            Self::Arrow(_, parameter, result) => smallvec![*parameter, *result],
            Self::Row(row) => row.tags.values().filter_map(|tag| tag.argument).collect(),
        }
    }
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Label {
    None,
    Required(Rc<str>),
    Optional(Rc<str>),
}

impl Label {
    /// Empty if there is none.
    pub fn name(&self) -> &str {
        match self {
            Self::None => "",
            Self::Required(name) | Self::Optional(name) => name,
        }
    }

    pub fn is_optional(&self) -> bool {
        matches!(self, Self::Optional(_))
    }
}

/// What is known of a polymorphic variant. It is its own row variable: unification merges rows.
#[derive(Clone, Default)]
pub(super) struct Row {
    pub tags: BTreeMap<Rc<str>, RowTag>,
    /// It can gain no other tags.
    pub closed: bool,
}

#[derive(Clone, Copy)]
pub(super) struct RowTag {
    pub argument: Option<TypeId>,
    /// A value may have this tag, so the row cannot lose it.
    pub required: bool,
}

impl Row {
    pub fn is_exact(&self) -> bool {
        self.closed && self.tags.values().all(|tag| tag.required)
    }
}

struct Node {
    shape: Shape,
    /// What a variable or a row has turned out to be.
    link: Cell<Option<TypeId>>,
    /// For a variable or a row, how many definitions enclose the outermost place where it is used.
    level: u32,
    /// The code that called for this type.
    origin: Span,
}

pub(super) enum Conflict {
    /// The innermost parts that differ: the actual one, and the expected one.
    Mismatch(TypeId, TypeId),
    /// Two rows differ in this tag.
    Tag(Rc<str>),
    Cyclic,
    /// A generic variable or a local type would be seen outside its definition.
    Escape(TypeId),
    TooLarge,
}

/// Counts the nodes that one walk has met.
#[derive(Default)]
struct Walk(usize);

impl Walk {
    fn step(&mut self) -> Result<(), Conflict> {
        self.0 += 1;
        if self.0 > TYPE_SIZE { Err(Conflict::TooLarge) } else { Ok(()) }
    }
}

pub(super) fn too_large(span: Span) -> Diagnostic {
    Diagnostic::new(format!("this has a type past the limit of {TYPE_SIZE} nodes"))
        .at(span, "its type is too large, written out")
}

#[derive(Default)]
pub(super) struct Store {
    nodes: IndexVec<TypeId, Node>,
    pub named: IndexVec<NamedId, Named>,
    /// How many definitions enclose the code that is being checked.
    pub level: u32,
    /// Unification sees through every abstract type.
    pub reveals_all: bool,
}

impl Store {
    pub fn add(&mut self, shape: Shape, origin: Span) -> TypeId {
        self.nodes.push(Node { shape, link: Cell::new(None), level: self.level, origin })
    }

    pub fn variable(&mut self, origin: Span) -> TypeId {
        self.add(Shape::Variable, origin)
    }

    pub fn variable_at(&mut self, level: u32, origin: Span) -> TypeId {
        let variable = self.variable(origin);
        self.nodes[variable].level = level;
        variable
    }

    pub fn apply(&mut self, named: NamedId, arguments: &[TypeId], origin: Span) -> TypeId {
        self.add(Shape::Named(named, arguments.into()), origin)
    }

    pub fn arrow(&mut self, parameter: TypeId, result: TypeId, origin: Span) -> TypeId {
        self.add(Shape::Arrow(Label::None, parameter, result), origin)
    }

    /// An open row that knows of one tag.
    pub fn row_with(&mut self, name: &str, tag: RowTag, origin: Span) -> TypeId {
        let row = Row { tags: [(name.into(), tag)].into(), closed: false };
        self.add(Shape::Row(row.into()), origin)
    }

    /// Lets a row gain no more tags.
    pub fn close(&mut self, ty: TypeId) {
        let ty = self.find(ty);
        if let Shape::Row(row) = &mut self.nodes[ty].shape {
            Rc::make_mut(row).closed = true;
        }
    }

    /// The end of the links from `ty`, which are shortened on the way.
    pub fn find(&self, mut ty: TypeId) -> TypeId {
        while let Some(next) = self.nodes[ty].link.get() {
            let after = self.nodes[next].link.get().unwrap_or(next);
            self.nodes[ty].link.set(Some(after));
            ty = after;
        }
        ty
    }

    pub fn get(&self, ty: TypeId) -> &Shape {
        &self.nodes[self.find(ty)].shape
    }

    pub fn head(&self, ty: TypeId) -> Option<NamedId> {
        match self.get(ty) {
            Shape::Named(named, _) => Some(*named),
            _ => None,
        }
    }

    /// Whether this is a `ref`, which a signature may show as a record of its own.
    pub fn is_cell(&self, mut ty: TypeId) -> bool {
        while let Some(Representation::Hidden(hidden)) =
            self.head(ty).map(|it| self.named[it].representation)
        {
            ty = hidden;
        }
        self.head(ty) == Some(NamedId::CELL)
    }

    pub fn is_variable(&self, ty: TypeId) -> bool {
        matches!(self.get(ty), Shape::Variable)
    }

    pub fn is_generic(&self, ty: TypeId) -> bool {
        self.nodes[self.find(ty)].level == GENERIC
    }

    pub fn origin(&self, ty: TypeId) -> Span {
        self.nodes[self.find(ty)].origin
    }

    /// These types and all their parts, once each. `inside` gives the parts of one.
    pub fn reach<I: IntoIterator<Item = TypeId>>(
        &self,
        roots: impl IntoIterator<Item = TypeId>,
        mut inside: impl FnMut(&Shape) -> I,
    ) -> IndexSet<TypeId, FxBuildHasher> {
        let mut reached: IndexSet<_, _> = roots.into_iter().map(|ty| self.find(ty)).collect();
        let mut done = 0;
        while let Some(&next) = reached.get_index(done) {
            reached.extend(inside(self.get(next)).into_iter().map(|part| self.find(part)));
            done += 1;
        }
        reached
    }

    pub fn variables(&self, roots: impl IntoIterator<Item = TypeId>) -> Vec<TypeId> {
        self.reach(roots, Shape::parts).into_iter().filter(|&ty| self.is_variable(ty)).collect()
    }
}
