//! Checks the making, reading and updating of records. A mutable field holds a cell.

use std::rc::Rc;

use itertools::Itertools;

use super::build::block;
use super::checker::{Checked, Checker};
use super::data::Coverage;
use super::scope::Value;
use super::store::Constructor;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::tree::{self as syntax, ExprKind as Written, Path};
use crate::types::tree::{BindingId, Expr, ExprKind, Item, TypeId};

/// A record whose fields are to be read.
struct Holder {
    value: Expr,
    /// An inline record has a variable for each field, and no value of its own.
    inline: Option<(Rc<Constructor>, Rc<[BindingId]>)>,
}

impl Checker<'_> {
    fn holder(&mut self, written: &syntax::Expr) -> Checked<Holder> {
        if let Written::Variable(path @ Path { module: None, .. }) = &written.kind
            && let Some(Value::InlineRecord(constructor, ty, fields)) =
                self.scope.values.get(&self.key(&path.name))
        {
            let value = Expr { kind: ExprKind::UNIT, ty: *ty, span: written.span };
            return Ok(Holder { value, inline: Some((constructor.clone(), fields.clone())) });
        }
        Ok(Holder { value: self.infer(written)?, inline: None })
    }

    /// What the record holds for a field whose content has the type `ty`.
    fn stored(
        &mut self,
        holder: Holder,
        record: &Constructor,
        position: usize,
        ty: TypeId,
        span: Span,
    ) -> Expr {
        match holder.inline {
            Some((_, fields)) => self.plain_use(fields[position], span),
            None if self.store.is_cell(record.result) => {
                Expr { ty: self.cell_of(ty, span), ..holder.value }
            }
            None => {
                let ty = if record.fields[position].mutable { self.cell_of(ty, span) } else { ty };
                Expr { kind: ExprKind::Field(holder.value.into(), position), ty, span }
            }
        }
    }

    /// What a record holds for a label, and the record's type and the field's position there.
    fn labelled(
        &mut self,
        written: &syntax::Expr,
        label: &Path,
        span: Span,
    ) -> Checked<Option<(Expr, Rc<Constructor>, usize)>> {
        let holder = self.holder(written)?;
        let record = match &holder.inline {
            Some((constructor, _)) => Ok(constructor.clone()),
            None => self.record_with(&[label], &[holder.value.ty], Coverage::Some),
        };
        let Some(record) = self.recover(record)? else { return Ok(None) };
        let position = self.positions(&record, &[label])?[0];
        let owner = self.store.variable(label.span());
        let types = self.fields(&record, owner, label.span())?;
        self.expect(holder.value.ty, owner, holder.value.span)?;
        Ok(Some((self.stored(holder, &record, position, types[position], span), record, position)))
    }

    pub fn field(
        &mut self,
        written: &syntax::Expr,
        label: &Path,
        expected: TypeId,
        span: Span,
    ) -> Checked<ExprKind> {
        let Some((mut value, record, position)) = self.labelled(written, label, span)? else {
            return Ok(ExprKind::UNIT);
        };
        if record.fields[position].mutable {
            value = self.read_cell(value, span);
        }
        self.expect(value.ty, expected, span)?;
        Ok(value.kind)
    }

    pub fn set_field(
        &mut self,
        written: &syntax::Expr,
        label: &Path,
        value: &syntax::Expr,
        span: Span,
    ) -> Checked<ExprKind> {
        let Some((cell, record, position)) =
            self.labelled(written, label, written.span.to(label.span()))?
        else {
            return Ok(self.infer(value)?.kind);
        };
        if !record.fields[position].mutable {
            return Err(Diagnostic::new(format!("the field `{label}` is not mutable"))
                .at(label.span(), "cannot be assigned to")
                .help(format!("declare it as `mutable {}`", label.name.text))
                .into());
        }
        self.require_public(&record, "changed", span)?;
        let value = self.argument(value, self.store.get(cell.ty).parts()[0])?;
        Ok(self.write_cell(cell, value, span).kind)
    }

    pub fn record(
        &mut self,
        base: Option<&syntax::Expr>,
        written: &[(Path, syntax::Expr)],
        expected: TypeId,
        span: Span,
    ) -> Checked<ExprKind> {
        let base = base.map(|base| self.infer(base)).transpose()?;
        let labels: Vec<&Path> = written.iter().map(|(label, _)| label).collect();
        let hints: Vec<TypeId> =
            [expected].into_iter().chain(base.as_ref().map(|it| it.ty)).collect();
        let coverage = if base.is_some() { Coverage::Some } else { Coverage::All };
        let record = self.record_with(&labels, &hints, coverage)?;
        self.require_public(&record, "made", span)?;
        let (types, mut items) = (self.fields(&record, expected, span)?, Vec::new());
        let base = base.map(|mut value| {
            if !matches!(value.kind, ExprKind::Variable(..)) {
                let (pattern, variable) = self.hidden_variable("record", value.ty, value.span);
                items.push(Item::Let(pattern, std::mem::replace(&mut value, variable)));
            }
            Holder { value, inline: None }
        });
        let stored = self.record_fields(&record, base, written, &types, &mut items, span)?;
        let kind = self.construct_from(&record, stored, span);
        Ok(block(items, Expr { kind, ty: expected, span }).kind)
    }

    /// What a constructor with an inline record is to store.
    pub fn inline_record(
        &mut self,
        constructor: &Constructor,
        argument: &syntax::Expr,
        types: &[TypeId],
        expected: TypeId,
        items: &mut Vec<Item>,
    ) -> Checked<Vec<Expr>> {
        let (base, written) = match &argument.kind {
            Written::Record(base, written) => (base.as_deref(), Some(written)),
            _ => (Some(argument), None),
        };
        let base = base.map(|base| self.holder(base)).transpose()?;
        if let Some(Holder { value, inline }) = &base {
            let Some((_, fields)) =
                inline.as_ref().filter(|(it, _)| it.position == constructor.position)
            else {
                let name = &constructor.name;
                return Err(Diagnostic::new(format!(
                    "the constructor `{name}` takes an inline record"
                ))
                .at(value.span, format!("not a record of `{name}`"))
                .help(format!("write its fields in place: `{name} {{ … }}`"))
                .into());
            };
            if written.is_none() {
                self.expect(value.ty, expected, value.span)?;
                return Ok(fields.iter().map(|&field| self.plain_use(field, value.span)).collect());
            }
        }
        let written = written.map_or(&[][..], Vec::as_slice);
        self.record_fields(constructor, base, written, types, items, argument.span)
    }

    /// What a new record is to store: the written fields, and the others from `base`.
    fn record_fields(
        &mut self,
        record: &Constructor,
        base: Option<Holder>,
        written: &[(Path, syntax::Expr)],
        types: &[TypeId],
        items: &mut Vec<Item>,
        span: Span,
    ) -> Checked<Vec<Expr>> {
        let labels: Vec<&Path> = written.iter().map(|(label, _)| label).collect();
        let positions = self.positions(record, &labels)?;
        let mut fields: Vec<Option<Expr>> = vec![None; types.len()];
        if let Some(Holder { value, inline }) = base {
            // The new record's type may have other arguments than the old one's.
            let (old_types, at) = (self.fields(record, value.ty, value.span)?, value.span);
            for kept in (0..types.len()).filter(|position| !positions.contains(position)) {
                self.expect(old_types[kept], types[kept], at)?;
                let holder = Holder { value: value.clone(), inline: inline.clone() };
                let stored = self.stored(holder, record, kept, types[kept], at);
                let is_mutable = record.fields[kept].mutable;
                fields[kept] = Some(if is_mutable { self.read_cell(stored, at) } else { stored });
            }
        }
        // Fields are evaluated as they are written, and a `Construct` has them as declared.
        let in_order = positions.is_sorted();
        for ((label, value), position) in written.iter().zip(positions) {
            let value = self.argument(value, types[position])?;
            fields[position] = Some(if in_order {
                value
            } else {
                self.evaluate_first(&label.name.text, value, items)
            });
        }
        require_all_fields(record, &fields, span)?;
        let fields = fields.into_iter().flatten().zip(&record.fields);
        Ok(fields
            .map(|(value, field)| if field.mutable { self.new_cell(value) } else { value })
            .collect())
    }
}

fn require_all_fields(
    record: &Constructor,
    fields: &[Option<Expr>],
    span: Span,
) -> Result<(), Diagnostic> {
    let absent = record.fields.iter().zip(fields).filter(|(_, value)| value.is_none());
    let absent = absent.map(|(field, _)| format!("`{}`", field.label)).join(", ");
    if absent.is_empty() {
        return Ok(());
    }
    Err(Diagnostic::new(format!("this record lacks {absent}"))
        .at(span, format!("not a whole `{}{}`", record.prefix, record.name)))
}
