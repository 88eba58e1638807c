//! Finds the type that a constructor or a label belongs to, and checks the building of data.
//!
//! The expected type decides if it is known by then; otherwise the latest definition does.

use itertools::Itertools;

use super::checker::{Checked, Checker};
use super::declaration::Member;
use super::missing;
use super::store::Substitution;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::tree::{self as syntax, Name};
use crate::types::refusal::{no_member, require_arity, require_distinct};
use crate::types::tree::{DeclarationId, Expr, ExprKind, Item, RECORD, Type, TypeId};

/// Which of a record's labels have to be written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Coverage {
    All,
    Some,
}

impl Checker<'_> {
    fn declaration_of(&self, ty: TypeId) -> Option<DeclarationId> {
        match self.store.get(ty) {
            Type::Named(declaration, _) => Some(*declaration),
            _ => None,
        }
    }

    /// Makes `expected` an instance of a declaration, and returns the fields of one constructor.
    pub fn fields(
        &mut self,
        Member { declaration, position }: Member,
        expected: TypeId,
        span: Span,
    ) -> Checked<Vec<TypeId>> {
        let parameters = &self.declarations[declaration].parameters;
        let mut substitution: Substitution =
            parameters.iter().map(|&parameter| (parameter, self.store.variable(span))).collect();
        let arguments = substitution.values().copied().collect();
        self.expect_shape(Type::Named(declaration, arguments), expected, span)?;
        let fields = &self.declarations[declaration].constructors[position].fields;
        fields.iter().map(|&field| self.store.instantiate(field, &mut substitution, span)).collect()
    }

    /// The constructor of this name that is to make an `expected`.
    pub fn constructor(&self, name: &Name, expected: TypeId) -> Checked<Member> {
        let (names, text) = self.type_names_for(name);
        let Some(candidates) = names.constructors.get(text) else {
            let known = names.constructors.keys().map(String::as_str);
            return Err(missing::unknown("constructor", name, known).into());
        };
        let wanted = self.declaration_of(expected);
        let fitting = candidates.iter().rfind(|candidate| Some(candidate.declaration) == wanted);
        Ok(*fitting.unwrap_or(&candidates[candidates.len() - 1]))
    }

    pub fn arity(&self, Member { declaration, position }: Member) -> usize {
        self.declarations[declaration].constructors[position].fields.len()
    }

    pub fn construct(
        &mut self,
        name: &Name,
        argument: Option<&syntax::Expr>,
        expected: TypeId,
        span: Span,
    ) -> Checked<ExprKind> {
        let constructor = self.constructor(name, expected)?;
        let arguments = syntax::Expr::constructor_arguments(argument, self.arity(constructor));
        require_arity(name, self.arity(constructor), arguments.len(), span)?;
        let fields = self.fields(constructor, expected, span)?;
        Ok(ExprKind::Construct(constructor.position, self.expressions(arguments, &fields)?))
    }

    /// The record type that has these labels, and their positions in it.
    fn record_with(
        &self,
        labels: &[&Name],
        hint: Option<DeclarationId>,
        coverage: Coverage,
    ) -> Checked<(DeclarationId, Vec<usize>)> {
        require_distinct("field", labels.iter().copied())?;
        let known = &self.scope.type_names.labels;
        let position = |label: &Name, record: DeclarationId| {
            let mut owners = known.get(&label.text)?.iter();
            owners.rfind(|owner| owner.declaration == record).map(|owner| owner.position)
        };
        let fits = |&record: &DeclarationId| {
            (coverage == Coverage::Some || self.arity(Member::record(record)) == labels.len())
                && labels.iter().all(|label| position(label, record).is_some())
        };
        let owners = labels.first().and_then(|first| known.get(&first.text));
        let mut latest_first = owners.into_iter().flatten().rev().map(|owner| owner.declaration);
        let hint = hint.filter(|&record| self.declarations[record].labels.is_some());
        let Some(record) = hint.or_else(|| latest_first.clone().find(fits)).or(latest_first.next())
        else {
            return Err(self.unknown_label(labels[0]).into());
        };
        let positions = labels.iter().map(|label| {
            position(label, record).ok_or_else(|| self.foreign_label(label, record).into())
        });
        Ok((record, positions.collect::<Checked<_>>()?))
    }

    fn unknown_label(&self, label: &Name) -> Diagnostic {
        let known = self.scope.type_names.labels.keys().map(String::as_str);
        let error = missing::unknown("field", label, known);
        match label.text.as_str() {
            "contents" => error.help("make a cell with `ref`, and read it with `!`"),
            _ => error,
        }
    }

    fn foreign_label(&self, label: &Name, record: DeclarationId) -> Diagnostic {
        let record = &self.declarations[record];
        let known = record.labels.iter().flatten().map(String::as_str);
        no_member(&record.name, "field", label, known)
    }

    /// Makes `ty` a record with these labels. Returns their positions, and the types of all fields.
    pub fn record_fields(
        &mut self,
        labels: &[&Name],
        ty: TypeId,
        span: Span,
    ) -> Checked<(Vec<usize>, Vec<TypeId>)> {
        let (record, positions) =
            self.record_with(labels, self.declaration_of(ty), Coverage::Some)?;
        Ok((positions, self.fields(Member::record(record), ty, span)?))
    }

    pub fn field(
        &mut self,
        record: &syntax::Expr,
        label: &Name,
        expected: TypeId,
        span: Span,
    ) -> Checked<ExprKind> {
        let record = self.infer(record)?;
        let (declaration, positions) =
            self.record_with(&[label], self.declaration_of(record.ty), Coverage::Some)?;
        let owner = self.store.variable(label.span);
        let fields = self.fields(Member::record(declaration), owner, label.span)?;
        self.expect(record.ty, owner, record.span)?;
        self.expect(fields[positions[0]], expected, span)?;
        Ok(ExprKind::Field(record.into(), positions[0]))
    }

    pub fn record(
        &mut self,
        base: Option<&syntax::Expr>,
        written: &[(Name, syntax::Expr)],
        expected: TypeId,
        span: Span,
    ) -> Checked<ExprKind> {
        let base = base.map(|base| self.infer(base)).transpose()?;
        let labels: Vec<&Name> = written.iter().map(|(label, _)| label).collect();
        let hint = self.declaration_of(expected).or_else(|| self.declaration_of(base.as_ref()?.ty));
        let coverage = if base.is_some() { Coverage::Some } else { Coverage::All };
        let (record, positions) = self.record_with(&labels, hint, coverage)?;
        let types = self.fields(Member::record(record), expected, span)?;

        let mut items = Vec::new();
        let mut fields: Vec<Option<Expr>> = vec![None; types.len()];
        if let Some(mut base) = base {
            if !matches!(base.kind, ExprKind::Variable(..)) {
                let (pattern, variable) = self.hidden_variable("record", base.ty, base.span);
                items.push(Item::Let(pattern, std::mem::replace(&mut base, variable)));
            }
            // The new record's type may have other arguments than the old one's.
            let old_types = self.fields(Member::record(record), base.ty, base.span)?;
            for kept in (0..types.len()).filter(|position| !positions.contains(position)) {
                self.expect(old_types[kept], types[kept], base.span)?;
                let kind = ExprKind::Field(base.clone().into(), kept);
                fields[kept] = Some(Expr { kind, ty: types[kept], span: base.span });
            }
        }
        // Fields are evaluated as they are written, and a `Construct` has them as declared.
        let in_order = positions.is_sorted();
        for ((label, value), position) in written.iter().zip(positions) {
            let value = self.expression(value, types[position])?;
            fields[position] = Some(if in_order {
                value
            } else {
                self.evaluate_first(&label.text, value, &mut items)
            });
        }
        self.require_all_fields(record, &fields, span)?;
        let kind = ExprKind::Construct(RECORD, fields.into_iter().flatten().collect());
        Ok(Expr { kind, ty: expected, span }.after(items))
    }

    fn require_all_fields(
        &self,
        record: DeclarationId,
        fields: &[Option<Expr>],
        span: Span,
    ) -> Result<(), Diagnostic> {
        let labels = self.declarations[record].labels.iter().flatten().zip(fields);
        let absent = labels.filter(|(_, field)| field.is_none());
        let absent = absent.map(|(label, _)| format!("`{label}`")).join(", ");
        if absent.is_empty() {
            return Ok(());
        }
        Err(Diagnostic::new(format!("this record lacks {absent}"))
            .at(span, format!("not a whole `{}`", self.declarations[record].name)))
    }
}
