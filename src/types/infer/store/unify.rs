//! Makes two types equal.

use std::rc::Rc;

use super::{Conflict, GENERIC, Representation, Row, RowTag, Shape, Store, Walk};
use crate::types::tree::TypeId;

impl Store {
    pub fn unify(&mut self, actual: TypeId, expected: TypeId) -> Result<(), Conflict> {
        self.unify_parts(actual, expected, &mut Walk::default())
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
        for (variable, other) in [(right, left), (left, right)] {
            if self.is_variable(variable) && !self.is_generic(variable) {
                self.lower(other, self.nodes[variable].level, Some(variable), walk)?;
                self.nodes[variable].link.set(Some(other));
                return Ok(());
            }
        }
        walk.step()?;
        if !matches!(self.get(left), Shape::Named(named, parts)
            if parts.is_empty() && self.head(right) == Some(*named))
        {
            if let Some(left) = self.reveal(left)? {
                return self.unify_parts(left, right, walk);
            }
            if let Some(right) = self.reveal(right)? {
                return self.unify_parts(left, right, walk);
            }
        }
        let alike = match (self.get(left), self.get(right)) {
            (Shape::Row(this), Shape::Row(that)) => {
                return self.unify_rows((left, this.clone()), (right, that.clone()), walk);
            }
            (Shape::Tuple(these), Shape::Tuple(those)) => these.len() == those.len(),
            (Shape::Named(this, _), Shape::Named(that, _)) => this == that,
            (Shape::Arrow(this, ..), Shape::Arrow(that, ..)) => this == that,
            _ => false,
        };
        if !alike {
            return Err(Conflict::Mismatch(left, right));
        }
        let mut pairs = self.get(left).parts().into_iter().zip(self.get(right).parts());
        pairs.try_for_each(|(this, that)| self.unify_parts(this, that, walk))
    }

    fn reveal(&mut self, ty: TypeId) -> Result<Option<TypeId>, Conflict> {
        match self.head(ty) {
            Some(named) if self.reveals_all || self.named[named].revealed => self.hidden_by(ty),
            _ => Ok(None),
        }
    }

    /// What `ty` stands for, if a signature has made it abstract.
    pub fn hidden_by(&mut self, ty: TypeId) -> Result<Option<TypeId>, Conflict> {
        match self.head(ty).map(|named| self.named[named].representation) {
            Some(Representation::Hidden(body)) => self.with_arguments_of(ty, body).map(Some),
            _ => Ok(None),
        }
    }

    /// `body`, with the arguments of the named type `ty` for that type's parameters.
    pub(super) fn with_arguments_of(
        &mut self,
        ty: TypeId,
        body: TypeId,
    ) -> Result<TypeId, Conflict> {
        let Shape::Named(named, arguments) = self.get(ty) else { return Ok(body) };
        let parameters = self.named[*named].parameters.iter().map(|&it| self.find(it));
        let mut substitution = parameters.zip(arguments.clone()).collect();
        self.instantiate(body, &mut substitution, self.origin(ty)).map_err(|_| Conflict::TooLarge)
    }

    fn unify_rows(
        &mut self,
        (left, this): (TypeId, Rc<Row>),
        (right, that): (TypeId, Rc<Row>),
        walk: &mut Walk,
    ) -> Result<(), Conflict> {
        let (merged, pairs) = merge(&this, &that)?;
        for (ty, row) in [(left, &this), (right, &that)] {
            if self.is_generic(ty) && !has_same_bounds(row, &merged) {
                return Err(Conflict::Mismatch(left, right));
            }
        }
        let (kept, linked) = if self.is_generic(left) { (left, right) } else { (right, left) };
        let level = self.nodes[left].level.min(self.nodes[right].level);
        if self.is_generic(kept) {
            if level == GENERIC && !merged.is_exact() {
                return Err(Conflict::Mismatch(left, right));
            }
            self.lower(kept, level, None, walk)?;
            self.nodes[linked].link.set(Some(kept));
        } else {
            self.nodes[linked].link.set(Some(kept));
            self.nodes[linked].shape = Shape::Variable;
            self.nodes[kept].shape = Shape::Row(merged.into());
            self.nodes[kept].level = level;
            for argument in self.get(kept).parts() {
                self.lower(argument, level, None, &mut Walk::default())?;
            }
        }
        pairs.into_iter().try_for_each(|(this, that)| self.unify_parts(this, that, walk))
    }
}

/// The row that meets the bounds of both, and the arguments that have to be equal for it.
fn merge(this: &Row, that: &Row) -> Result<(Row, Vec<(TypeId, TypeId)>), Conflict> {
    let mut merged = Row { closed: this.closed || that.closed, ..Row::default() };
    let mut pairs = Vec::new();
    for (row, other) in [(this, that), (that, this)] {
        for (name, tag) in row.tags.iter().filter(|(name, _)| !other.tags.contains_key(*name)) {
            if !other.closed {
                merged.tags.insert(name.clone(), *tag);
            } else if tag.required {
                return Err(Conflict::Tag(name.clone()));
            }
        }
    }
    for (name, tag) in &this.tags {
        let Some(other) = that.tags.get(name) else { continue };
        if tag.argument.is_some() != other.argument.is_some() {
            return Err(Conflict::Tag(name.clone()));
        }
        pairs.extend(tag.argument.zip(other.argument));
        let required = tag.required || other.required;
        merged.tags.insert(name.clone(), RowTag { required, ..*other });
    }
    Ok((merged, pairs))
}

fn has_same_bounds(this: &Row, that: &Row) -> bool {
    let same = |(name, tag): (&Rc<str>, &RowTag)| {
        that.tags.get(name).is_some_and(|other| other.required == tag.required)
    };
    this.closed == that.closed && this.tags.len() == that.tags.len() && this.tags.iter().all(same)
}
