//! Writes the types of inference in OCaml's syntax, for messages.

use indexmap::IndexSet;

use super::{Label, Row, Shape, Store};
use crate::types::show::{Allowed, LONGEST_TYPE, shortened, variable_name};
use crate::types::tree::TypeId;

/// Gives a variable the same name in all the types that it writes.
pub(in crate::types::infer) struct Writer<'a> {
    store: &'a Store,
    variables: IndexSet<TypeId>,
    /// The rows that are being written, each with whether it has turned up inside itself.
    open_rows: Vec<(TypeId, bool)>,
    text: String,
}

impl Store {
    pub fn writer(&self) -> Writer<'_> {
        Writer {
            store: self,
            variables: IndexSet::new(),
            open_rows: Vec::new(),
            text: String::new(),
        }
    }

    pub fn show(&self, ty: TypeId) -> String {
        self.writer().show(ty)
    }
}

impl Writer<'_> {
    pub fn show(&mut self, ty: TypeId) -> String {
        self.write(ty, Allowed::Arrow, 0);
        shortened(std::mem::take(&mut self.text))
    }

    fn write(&mut self, ty: TypeId, allowed: Allowed, depth: usize) {
        if self.text.len().max(depth) > LONGEST_TYPE {
            return;
        }
        let (store, depth) = (self.store, depth + 1);
        let ty = store.find(ty);
        match store.get(ty) {
            Shape::Variable => self.variable(ty),
            Shape::Tuple(parts) if parts.is_empty() => self.text.push_str("unit"),
            Shape::Tuple(parts) => self.enclosed(allowed > Allowed::Tuple, |this| {
                this.join(parts, " * ", Allowed::Atom, depth);
            }),
            Shape::Arrow(label, parameter, result) => {
                self.enclosed(allowed > Allowed::Arrow, |this| {
                    this.parameter(label, *parameter, depth);
                    this.text.push_str(" -> ");
                    this.write(*result, Allowed::Arrow, depth);
                });
            }
            Shape::Named(named, parts) => {
                let allowed = if parts.len() > 1 { Allowed::Arrow } else { Allowed::Atom };
                self.enclosed(parts.len() > 1, |this| this.join(parts, ", ", allowed, depth));
                self.text.extend((!parts.is_empty()).then_some(' '));
                self.text.push_str(&store.named[*named].name);
            }
            Shape::Row(row) => self.row(ty, row, depth),
        }
    }

    fn variable(&mut self, ty: TypeId) {
        self.text += &variable_name(self.variables.insert_full(ty).0);
    }

    fn parameter(&mut self, label: &Label, mut ty: TypeId, depth: usize) {
        if label.is_optional() {
            self.text.push('?');
            ty = self.store.get(ty).parts()[0];
        }
        if *label != Label::None {
            self.text.extend([label.name(), ":"]);
        }
        self.write(ty, Allowed::Tuple, depth);
    }

    fn row(&mut self, ty: TypeId, row: &Row, depth: usize) {
        if let Some((_, recurs)) = self.open_rows.iter_mut().find(|(open, _)| *open == ty) {
            *recurs = true;
            return self.variable(ty);
        }
        self.open_rows.push((ty, false));
        let (start, is_bounded) = (self.text.len(), row.closed && !row.is_exact());
        self.text.push_str(match (row.closed, is_bounded) {
            (false, _) => "[>",
            (_, true) => "[<",
            _ => "[",
        });
        for (position, (name, tag)) in row.tags.iter().enumerate() {
            self.text.extend([if position > 0 { " | `" } else { " `" }, name]);
            if let Some(argument) = tag.argument {
                self.text.push_str(" of ");
                self.write(argument, Allowed::Arrow, depth);
            }
        }
        let required = row.tags.iter().filter(|(_, tag)| is_bounded && tag.required);
        for (position, (name, _)) in required.enumerate() {
            self.text.extend([if position > 0 { " `" } else { " > `" }, name]);
        }
        self.text.push_str(" ]");
        if let Some((_, true)) = self.open_rows.pop() {
            self.text.insert(start, '(');
            self.text.push_str(" as ");
            self.variable(ty);
            self.text.push(')');
        }
    }

    fn enclosed(&mut self, is_enclosed: bool, write: impl FnOnce(&mut Self)) {
        self.text.extend(is_enclosed.then_some('('));
        write(self);
        self.text.extend(is_enclosed.then_some(')'));
    }

    fn join(&mut self, parts: &[TypeId], separator: &str, allowed: Allowed, depth: usize) {
        for (position, &part) in parts.iter().enumerate() {
            self.text.extend((position > 0).then_some(separator));
            self.write(part, allowed, depth);
        }
    }
}
