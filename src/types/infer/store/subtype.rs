//! Coercions, and the variance of named types.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Conflict, NamedId, Parts, Representation, Row, RowTag, Shape, Store, Walk};
use crate::types::tree::TypeId;

/// Which parameters are covariant. One of which that is being asked is taken to be.
type Assumed = IndexMap<(NamedId, usize), bool, FxBuildHasher>;

impl Store {
    /// The largest parts of `ty` that are not in a covariant place.
    pub(super) fn invariant_parts(&self, ty: TypeId, assumed: &mut Assumed) -> Vec<TypeId> {
        let mut invariant = Vec::new();
        self.reach([ty], |shape| {
            let mut covariant = Parts::new();
            for (position, part) in shape.parts().into_iter().enumerate() {
                let is_covariant = match shape {
                    Shape::Arrow(..) => position == 1,
                    Shape::Named(named, _) => self.is_covariant(*named, position, assumed),
                    _ => true,
                };
                if is_covariant { covariant.push(part) } else { invariant.push(part) }
            }
            covariant
        });
        invariant
    }

    fn is_covariant(&self, id: NamedId, position: usize, assumed: &mut Assumed) -> bool {
        if let Some(&known) = assumed.get(&(id, position)) {
            return known;
        }
        let (mark, _) = assumed.insert_full((id, position), true);
        let mut is_spared = |parameter: TypeId, ty: TypeId, mutable: bool| {
            let invariant = if mutable { vec![ty] } else { self.invariant_parts(ty, assumed) };
            !self.reach(invariant, Shape::parts).contains(&self.find(parameter))
        };
        let named = &self.named[id];
        let is_covariant = match named.representation {
            Representation::Builtin => false,
            // Each application of the functor asks again.
            Representation::Unknown => true,
            Representation::Hidden(body) => is_spared(named.parameters[position], body, false),
            Representation::Declared => named.constructors.iter().all(|constructor| {
                let parameter = self.get(constructor.result).parts()[position];
                constructor.fields.iter().all(|field| is_spared(parameter, field.ty, field.mutable))
            }),
        };
        if !is_covariant {
            // What was concluded from the assumption goes with it.
            let later = assumed.split_off(mark);
            assumed.extend(later.into_iter().filter(|(_, is_covariant)| !is_covariant));
            assumed.insert((id, position), false);
        }
        is_covariant
    }

    /// Requires every value of `narrow` to be one of `wide`.
    pub fn coerce(&mut self, narrow: TypeId, wide: TypeId) -> Result<(), Conflict> {
        self.subtype(narrow, wide, &mut FxHashSet::default(), &mut Walk::default())
    }

    fn subtype(
        &mut self,
        narrow: TypeId,
        wide: TypeId,
        seen: &mut FxHashSet<(TypeId, TypeId)>,
        walk: &mut Walk,
    ) -> Result<(), Conflict> {
        let (narrow, wide) = (self.find(narrow), self.find(wide));
        if narrow == wide || !seen.insert((narrow, wide)) {
            return Ok(());
        }
        walk.step()?;
        let origin = self.origin(wide);
        let pairs: Vec<(TypeId, TypeId)> = match (self.get(narrow).clone(), self.get(wide).clone())
        {
            (Shape::Row(these), Shape::Row(those)) if these.is_exact() => {
                self.include_tags(&these, &those, wide)?
            }
            (Shape::Row(_) | Shape::Variable, Shape::Row(mut row)) if row.closed => {
                Rc::make_mut(&mut row).tags.values_mut().for_each(|tag| tag.required = false);
                let at_most = self.add(Shape::Row(row), origin);
                return self.unify(narrow, at_most);
            }
            (Shape::Variable, Shape::Tuple(parts)) => {
                let parts = parts.iter().map(|_| self.variable(origin)).collect();
                return self.subtype_as(narrow, Shape::Tuple(parts), wide, seen, walk);
            }
            (Shape::Variable, Shape::Named(named, parts)) => {
                let parts = parts.iter().map(|_| self.variable(origin)).collect();
                return self.subtype_as(narrow, Shape::Named(named, parts), wide, seen, walk);
            }
            (Shape::Tuple(these), Shape::Tuple(those)) if these.len() == those.len() => {
                these.into_iter().zip(those).collect()
            }
            (Shape::Arrow(this, from, to), Shape::Arrow(that, wide_from, wide_to))
                if this == that =>
            {
                vec![(wide_from, from), (to, wide_to)]
            }
            (Shape::Named(this, these), Shape::Named(that, those)) if this == that => {
                let mut covariant = Vec::new();
                for (position, (narrow, wide)) in these.into_iter().zip(those).enumerate() {
                    if self.is_covariant(this, position, &mut Assumed::default()) {
                        covariant.push((narrow, wide));
                    } else {
                        self.unify(narrow, wide)?;
                    }
                }
                covariant
            }
            (Shape::Named(named, _), _) if let Some(body) = self.named[named].coerces_to => {
                vec![(self.with_arguments_of(narrow, body)?, wide)]
            }
            _ => return self.unify(narrow, wide),
        };
        pairs.into_iter().try_for_each(|(narrow, wide)| self.subtype(narrow, wide, seen, walk))
    }

    /// Gives the variable `narrow` a shape, and then compares it.
    fn subtype_as(
        &mut self,
        narrow: TypeId,
        shape: Shape,
        wide: TypeId,
        seen: &mut FxHashSet<(TypeId, TypeId)>,
        walk: &mut Walk,
    ) -> Result<(), Conflict> {
        let shaped = self.add(shape, self.origin(wide));
        self.unify(narrow, shaped)?;
        self.subtype(shaped, wide, seen, walk)
    }

    /// Requires the row `wide` to have all of these tags. Returns the arguments to compare.
    fn include_tags(
        &mut self,
        these: &Row,
        those: &Row,
        wide: TypeId,
    ) -> Result<Vec<(TypeId, TypeId)>, Conflict> {
        let (mut at_least, mut pairs) = (Row::default(), Vec::new());
        for (name, tag) in &these.tags {
            let known = those.tags.get(name).and_then(|other| other.argument);
            pairs.extend(tag.argument.zip(known));
            let argument = tag.argument.map(|argument| known.unwrap_or(argument));
            at_least.tags.insert(name.clone(), RowTag { argument, required: true });
        }
        let at_least = self.add(Shape::Row(at_least.into()), self.origin(wide));
        self.unify(at_least, wide)?;
        Ok(pairs)
    }
}
