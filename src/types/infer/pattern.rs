//! Checks patterns, and the cases of `function`, `match` and `try`.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::checker::{Checked, Checker};
use super::declaration::Member;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::tree::{self as syntax, Name, PatternKind as Written};
use crate::types::refusal::{repeated, require_arity};
use crate::types::tree::{Binding, BindingId, Case, Pattern, PatternKind, RECORD, Type, TypeId};

/// The variables of a pattern, or of the patterns of one `let … and`.
#[derive(Default)]
pub(super) struct Variables {
    /// Those of the alternative that is being checked.
    bound: IndexMap<String, BindingId, FxBuildHasher>,
    /// Those of every alternative so far, which later alternatives share.
    shared: FxHashMap<String, BindingId>,
}

impl Variables {
    pub fn bindings(&self) -> impl ExactSizeIterator<Item = BindingId> {
        self.bound.values().copied()
    }
}

impl Checker<'_> {
    pub fn cases(
        &mut self,
        cases: &[syntax::Case],
        subject: TypeId,
        result: TypeId,
    ) -> Checked<Vec<Case>> {
        cases.iter().map(|case| self.case(case, &[&case.pattern], subject, result)).collect()
    }

    /// The cases of a `match`: those for values, and those for exceptions.
    pub fn match_cases(
        &mut self,
        cases: &[syntax::Case],
        subject: TypeId,
        result: TypeId,
    ) -> Checked<(Vec<Case>, Vec<Case>)> {
        let (mut returned, mut raised) = (Vec::new(), Vec::new());
        for case in cases {
            let (mut values, mut exceptions) = (Vec::new(), Vec::new());
            split_alternatives(&case.pattern, &mut values, &mut exceptions);
            if !values.is_empty() {
                returned.push(self.case(case, &values, subject, result)?);
            }
            if !exceptions.is_empty() {
                let exception = self.exception_type(case.pattern.span);
                raised.push(self.case(case, &exceptions, exception, result)?);
            }
        }
        if returned.is_empty() {
            return Err(Diagnostic::new("this `match` has no case for a value")
                .at(cases[0].pattern.span, "every case is for an exception")
                .help("add a case for the result, or use `try`")
                .into());
        }
        Ok((returned, raised))
    }

    fn case(
        &mut self,
        case: &syntax::Case,
        alternatives: &[&syntax::Pattern],
        subject: TypeId,
        result: TypeId,
    ) -> Checked<Case> {
        let mut variables = Variables::default();
        let pattern = self.alternatives(alternatives, subject, &mut variables)?;
        self.scoped(|checker| {
            variables.bindings().for_each(|binding| checker.bring_into_scope(binding));
            let guard = case.guard.as_ref().map(|guard| checker.condition(guard)).transpose()?;
            Ok(Case { pattern, guard, body: checker.expression(&case.body, result)? })
        })
    }

    /// The or-pattern of one or more alternatives.
    fn alternatives(
        &mut self,
        alternatives: &[&syntax::Pattern],
        ty: TypeId,
        variables: &mut Variables,
    ) -> Checked<Pattern> {
        let outer = variables.bound.len();
        let mut left = self.pattern(alternatives[0], ty, variables)?;
        for alternative in &alternatives[1..] {
            let on_left = variables.bound.split_off(outer);
            let right = self.pattern(alternative, ty, variables)?;
            let mut on_right = variables.bound.keys().skip(outer);
            if let Some(name) = on_left.keys().find(|name| !variables.bound.contains_key(*name)) {
                return Err(self.one_sided(on_left[name], right.span).into());
            }
            if let Some(name) = on_right.find(|name| !on_left.contains_key(*name)) {
                return Err(self.one_sided(variables.bound[name], left.span).into());
            }
            let span = left.span.to(right.span);
            left = Pattern { kind: PatternKind::Or(left.into(), right.into()), ty, span };
        }
        Ok(left)
    }

    /// The message for a variable that this side of an or-pattern lacks.
    fn one_sided(&self, variable: BindingId, side: Span) -> Diagnostic {
        let Binding { name, span, .. } = &self.bindings[variable];
        Diagnostic::new(format!("`{name}` has to be bound on both sides of `|`"))
            .at(side, format!("does not bind `{name}`"))
            .at(*span, "bound here")
    }

    pub fn pattern(
        &mut self,
        pattern: &syntax::Pattern,
        ty: TypeId,
        variables: &mut Variables,
    ) -> Checked<Pattern> {
        self.poll()?;
        let span = pattern.span;
        let kind = match &pattern.kind {
            Written::Wildcard => PatternKind::Wildcard,
            Written::Variable(name) => PatternKind::Bind(self.bind(name, ty, variables)?),
            Written::Alias(inner, name) => {
                let inner = self.pattern(inner, ty, variables)?;
                let named = self.alias_type(&inner)?;
                PatternKind::Alias(inner.into(), self.bind(name, named, variables)?)
            }
            Written::Literal(literal) => {
                self.expect_literal(literal, ty, span)?;
                PatternKind::Literal(literal.clone())
            }
            Written::Tuple(parts) => {
                let types = self.tuple_parts(parts.len(), ty, span)?;
                PatternKind::Tuple(self.patterns(parts, &types, variables)?)
            }
            Written::Construct(name, argument) => {
                self.constructor_pattern(name, argument.as_deref(), ty, span, variables)?
            }
            Written::Record(fields) => self.record_pattern(fields, ty, span, variables)?,
            Written::Or(left, right) => return self.alternatives(&[left, right], ty, variables),
            Written::Annotated(inner, annotation) => {
                let annotated = self.annotation(annotation)?;
                self.expect(annotated, ty, span)?;
                return self.pattern(inner, annotated, variables);
            }
            Written::Exception(_) => {
                let error = Diagnostic::new("`exception` can only start a case of a `match`");
                return Err(error.at(span, "not allowed here").into());
            }
        };
        Ok(Pattern { kind, ty, span })
    }

    /// The type of `x` in `pattern as x`. As in OCaml, a parameter that the constructor's fields do
    /// not mention is left open, so that `Error _ as e -> e` may give another type of result.
    fn alias_type(&mut self, pattern: &Pattern) -> Checked<TypeId> {
        match (&pattern.kind, self.store.get(pattern.ty)) {
            (&PatternKind::Construct(position, ref parts), &Type::Named(declaration, _)) => {
                let ty = self.store.variable(pattern.span);
                let fields = self.fields(Member { declaration, position }, ty, pattern.span)?;
                for (part, field) in parts.iter().zip(fields) {
                    self.expect(part.ty, field, part.span)?;
                }
                Ok(ty)
            }
            (PatternKind::Or(left, right), _) => {
                let (ty, other) = (self.alias_type(left)?, self.alias_type(right)?);
                self.expect(other, ty, right.span)?;
                Ok(ty)
            }
            _ => Ok(pattern.ty),
        }
    }

    fn patterns(
        &mut self,
        patterns: &[syntax::Pattern],
        types: &[TypeId],
        variables: &mut Variables,
    ) -> Checked<Vec<Pattern>> {
        patterns.iter().zip(types).map(|(part, &ty)| self.pattern(part, ty, variables)).collect()
    }

    fn bind(&mut self, name: &Name, ty: TypeId, variables: &mut Variables) -> Checked<BindingId> {
        if let Some(&first) = variables.bound.get(&name.text) {
            return Err(repeated("variable", name, self.bindings[first].span).into());
        }
        let binding = *(variables.shared.entry(name.text.clone()))
            .or_insert_with(|| self.new_binding(&name.text, ty, name.span));
        self.expect(ty, self.bindings[binding].ty, name.span)?;
        variables.bound.insert(name.text.clone(), binding);
        Ok(binding)
    }

    fn constructor_pattern(
        &mut self,
        name: &Name,
        argument: Option<&syntax::Pattern>,
        ty: TypeId,
        span: Span,
        variables: &mut Variables,
    ) -> Checked<PatternKind> {
        let constructor = self.constructor(name, ty)?;
        let fields = self.fields(constructor, ty, span)?;
        let arguments = match argument {
            Some(&syntax::Pattern { kind: Written::Wildcard, span }) => {
                return Ok(PatternKind::Construct(constructor.position, wildcards(&fields, span)));
            }
            Some(syntax::Pattern { kind: Written::Tuple(parts), .. }) if fields.len() > 1 => parts,
            Some(single) => std::slice::from_ref(single),
            None => &[],
        };
        require_arity(name, fields.len(), arguments.len(), span)?;
        Ok(PatternKind::Construct(
            constructor.position,
            self.patterns(arguments, &fields, variables)?,
        ))
    }

    fn record_pattern(
        &mut self,
        written: &[(Name, syntax::Pattern)],
        ty: TypeId,
        span: Span,
        variables: &mut Variables,
    ) -> Checked<PatternKind> {
        let labels: Vec<&Name> = written.iter().map(|(label, _)| label).collect();
        if labels.is_empty() {
            let error = Diagnostic::new("a record pattern has to name a field");
            return Err(error.at(span, "names none").help("write `_` alone").into());
        }
        let (positions, types) = self.record_fields(&labels, ty, span)?;
        let mut fields = wildcards(&types, span);
        for ((_, pattern), position) in written.iter().zip(positions) {
            fields[position] = self.pattern(pattern, types[position], variables)?;
        }
        Ok(PatternKind::Construct(RECORD, fields))
    }
}

fn wildcards(types: &[TypeId], span: Span) -> Vec<Pattern> {
    types.iter().map(|&ty| Pattern { kind: PatternKind::Wildcard, ty, span }).collect()
}

fn split_alternatives<'p>(
    pattern: &'p syntax::Pattern,
    values: &mut Vec<&'p syntax::Pattern>,
    exceptions: &mut Vec<&'p syntax::Pattern>,
) {
    match &pattern.kind {
        Written::Or(left, right) => {
            split_alternatives(left, values, exceptions);
            split_alternatives(right, values, exceptions);
        }
        Written::Exception(caught) => exceptions.push(caught),
        _ => values.push(pattern),
    }
}
