//! The types of a program while they are being inferred.
//!
//! Every walk over a type stops after [`TYPE_SIZE`] nodes, so none can take exponential time.
//! Variables are linked by hand, since a union-find crate picks the root of a class by rank, and
//! here the root is the node whose origin a message shows.

use std::cell::Cell;
use std::mem::discriminant;

use index_vec::IndexVec;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::TYPE_SIZE;
use crate::base::source::Span;
use crate::types::tree::{Type, TypeId};

/// The level of a variable that has been generalised.
pub(super) const GENERIC: u32 = u32::MAX;

/// The level just inside a top-level item.
pub(super) const TOP_LEVEL_ITEM: u32 = 1;

/// The types that stand for generic variables in one instance.
pub(super) type Substitution = indexmap::IndexMap<TypeId, TypeId, FxBuildHasher>;

struct Node {
    ty: Type,
    /// What a variable has turned out to be.
    link: Cell<Option<TypeId>>,
    /// For a variable, how many definitions enclose the outermost place where it is used.
    level: u32,
    /// The code that called for this type.
    origin: Span,
}

pub(super) enum Conflict {
    /// The innermost parts that differ: the actual one, and the expected one.
    Mismatch(TypeId, TypeId),
    Cyclic,
    TooLarge,
}

/// The nodes that one walk has met, and the place to blame if they get too many.
struct Walk {
    size: usize,
    span: Span,
}

impl Walk {
    fn new(span: Span) -> Self {
        Self { size: 0, span }
    }

    fn step(&mut self) -> Result<(), Conflict> {
        self.size += 1;
        if self.size > TYPE_SIZE { Err(Conflict::TooLarge) } else { Ok(()) }
    }
}

pub(super) fn too_large(span: Span) -> Failure {
    Diagnostic::new(format!("this has a type past the limit of {TYPE_SIZE} nodes"))
        .at(span, "its type is too large, written out")
        .into()
}

#[derive(Default)]
pub(super) struct Store {
    nodes: IndexVec<TypeId, Node>,
    /// How many definitions enclose the code that is being checked.
    pub level: u32,
}

impl Store {
    pub fn add(&mut self, ty: Type, origin: Span) -> TypeId {
        self.nodes.push(Node { ty, link: Cell::new(None), level: self.level, origin })
    }

    pub fn variable(&mut self, origin: Span) -> TypeId {
        self.variable_at(self.level, origin)
    }

    pub fn variable_at(&mut self, level: u32, origin: Span) -> TypeId {
        let variable = self.add(Type::Variable(self.nodes.next_idx().raw()), origin);
        self.nodes[variable].level = level;
        variable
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

    pub fn get(&self, ty: TypeId) -> &Type {
        &self.nodes[self.find(ty)].ty
    }

    pub fn origin(&self, ty: TypeId) -> Span {
        self.nodes[self.find(ty)].origin
    }

    pub fn unify(&mut self, actual: TypeId, expected: TypeId) -> Result<(), Conflict> {
        self.unify_parts(actual, expected, &mut Walk::new(self.origin(actual)))
    }

    fn unify_parts(
        &mut self,
        left: TypeId,
        right: TypeId,
        walk: &mut Walk,
    ) -> Result<(), Conflict> {
        let (left, right) = (self.find(left), self.find(right));
        if left == right {
            return Ok(());
        }
        let alike = match (self.get(left), self.get(right)) {
            (_, Type::Variable(_)) => return self.solve(right, left, walk),
            (Type::Variable(_), _) => return self.solve(left, right, walk),
            (Type::Tuple(these), Type::Tuple(those)) => these.len() == those.len(),
            (Type::Named(this, _), Type::Named(that, _)) => this == that,
            (this, that) => discriminant(this) == discriminant(that),
        };
        if !alike {
            return Err(Conflict::Mismatch(left, right));
        }
        walk.step()?;
        let mut pairs = self.get(left).parts().into_iter().zip(self.get(right).parts());
        pairs.try_for_each(|(this, that)| self.unify_parts(this, that, walk))
    }

    fn solve(&mut self, variable: TypeId, ty: TypeId, walk: &mut Walk) -> Result<(), Conflict> {
        let level = self.nodes[variable].level;
        self.each_variable(ty, walk, &mut |other, node| {
            node.level = node.level.min(level);
            if other == variable { Err(Conflict::Cyclic) } else { Ok(()) }
        })?;
        self.nodes[variable].link.set(Some(ty));
        Ok(())
    }

    fn each_variable(
        &mut self,
        ty: TypeId,
        walk: &mut Walk,
        visit: &mut impl FnMut(TypeId, &mut Node) -> Result<(), Conflict>,
    ) -> Result<(), Conflict> {
        walk.step()?;
        let ty = self.find(ty);
        match self.get(ty) {
            Type::Variable(_) => visit(ty, &mut self.nodes[ty]),
            other => {
                other.parts().into_iter().try_for_each(|part| self.each_variable(part, walk, visit))
            }
        }
    }

    /// Moves the variables of `ty` that belong to a finished definition to `level`, and lists them.
    pub fn move_local_variables(
        &mut self,
        ty: TypeId,
        level: u32,
        span: Span,
    ) -> Result<Vec<TypeId>, Failure> {
        let (outer, mut moved) = (self.level, Vec::new());
        self.each_variable(ty, &mut Walk::new(span), &mut |variable, node| {
            if node.level > outer {
                node.level = level;
                moved.push(variable);
            }
            Ok(())
        })
        .map_err(|_| too_large(span))?;
        moved.sort_unstable();
        moved.dedup();
        Ok(moved)
    }

    /// A copy of `ty` that originates at `span`. Generic variables that `substitution` lacks get
    /// fresh ones, which are added to it.
    pub fn instantiate(
        &mut self,
        ty: TypeId,
        substitution: &mut Substitution,
        span: Span,
    ) -> Result<TypeId, Failure> {
        self.copy(ty, substitution, &mut Walk::new(span)).map_err(|_| too_large(span))
    }

    fn copy(
        &mut self,
        ty: TypeId,
        substitution: &mut Substitution,
        walk: &mut Walk,
    ) -> Result<TypeId, Conflict> {
        walk.step()?;
        let ty = self.find(ty);
        let Node { ty: shape, level, origin, .. } = &self.nodes[ty];
        match shape {
            Type::Variable(_) if *level == GENERIC => {
                return Ok(*substitution.entry(ty).or_insert_with(|| self.variable(walk.span)));
            }
            Type::Variable(_) => return Ok(ty),
            _ => {}
        }
        // The user's own code is a better place to show than the use, but the library's is not.
        let origin = if origin.source == walk.span.source { *origin } else { walk.span };
        let parts = shape.parts().into_iter().map(|part| self.copy(part, substitution, walk));
        let parts: SmallVec<[TypeId; 4]> = parts.collect::<Result<_, _>>()?;
        Ok(self.add(self.get(ty).with_parts(&parts), origin))
    }
}
