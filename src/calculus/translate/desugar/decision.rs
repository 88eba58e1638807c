//! From nested patterns to a tree of simple tests, none of which is made twice on one path.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::mutable::length_of;
use super::{Desugared, Desugaring, Term, Typed};
use crate::base::source::Span;
use crate::calculus::term::{Arm, Binder, Expr, Operator, Type};
use crate::calculus::translate::flow::node_of;
use crate::types::tree::{self, BindingId, Literal, Pattern, PatternKind};

pub(super) enum Decision {
    NoCase,
    /// A case has matched. If it has a guard, `otherwise` is what follows when that is false.
    Case {
        index: usize,
        bound: Vec<(BindingId, Typed)>,
        otherwise: Option<Box<Decision>>,
    },
    Test(Expr, Box<Decision>, Box<Decision>),
    Switch(Expr, Vec<Arm<Decision>>, Option<Box<Decision>>),
    /// Looks into a cell or an array.
    Read(Vec<(Binder, Term)>, Box<Decision>),
}

impl Decision {
    /// Adds up how many leaves select each case.
    pub fn count_cases(&self, counts: &mut [usize]) {
        match self {
            Self::NoCase => {}
            Self::Case { index, otherwise, .. } => {
                counts[*index] += 1;
                otherwise.iter().for_each(|rest| rest.count_cases(counts));
            }
            Self::Test(_, yes, no) => [yes, no].iter().for_each(|side| side.count_cases(counts)),
            Self::Read(_, rest) => rest.count_cases(counts),
            Self::Switch(_, arms, default) => {
                let branches = arms.iter().map(|arm| &arm.body).chain(default.as_deref());
                branches.for_each(|branch| branch.count_cases(counts));
            }
        }
    }
}

/// What is left to test before one case is selected.
#[derive(Clone)]
struct Row<'a> {
    index: usize,
    is_guarded: bool,
    tests: Vec<(Typed, &'a Pattern)>,
    bound: Vec<(BindingId, Typed)>,
    /// Names for a value at another type. It is built again once its constructor is known.
    retyped: Vec<(BindingId, Expr)>,
}

impl<'a> Row<'a> {
    /// Replaces this row's tests of a value, which it passes, by those of the value's parts.
    fn descend(&mut self, subject: &Expr, values: &[Typed]) {
        while let Some(position) = self.tests.iter().position(|(value, _)| value.expr == *subject) {
            let (_, pattern) = self.tests.remove(position);
            self.tests.splice(..0, values.iter().cloned().zip(parts(pattern)));
        }
    }

    fn tests_of<'r>(&'r self, subject: &'r Expr) -> impl Iterator<Item = &'a PatternKind> + 'r {
        let tests = self.tests.iter().filter(move |(value, _)| value.expr == *subject);
        tests.map(|(_, pattern)| &pattern.kind)
    }
}

impl<'a> Desugaring<'a> {
    /// Each pattern comes with whether its case has a guard.
    pub(super) fn decide(
        &mut self,
        subject: Typed,
        patterns: impl Iterator<Item = (&'a Pattern, bool)>,
        span: Span,
    ) -> Desugared<Decision> {
        let subject = self.share_components(subject);
        let row = |(index, (pattern, is_guarded))| Row {
            index,
            is_guarded,
            tests: vec![(subject.clone(), pattern)],
            bound: Vec::new(),
            retyped: Vec::new(),
        };
        self.decide_rows(patterns.enumerate().map(row).collect(), span)
    }

    /// Keeps a tuple that is written out from being built just to be taken apart.
    fn share_components(&mut self, value: Typed) -> Typed {
        if !matches!(value.expr, Expr::Tuple(_)) {
            return self.share(value);
        }
        let parts = self.components(value).into_iter().map(|part| self.share_components(part));
        super::expression::tuple(parts.collect())
    }

    /// The components of a tuple.
    pub(super) fn components(&mut self, tuple: Typed) -> Vec<Typed> {
        let types = self.field_types(&tuple.ty, 0);
        let parts = match tuple.expr {
            Expr::Tuple(parts) => parts,
            Expr::Field(..) => {
                (0..types.len()).map(|index| tuple.expr.clone().field(index)).collect()
            }
            _ => {
                let whole = self.share(tuple).expr;
                (0..types.len()).map(|index| whole.clone().field(index)).collect()
            }
        };
        parts.into_iter().zip(types).map(|(expr, ty)| Typed { expr, ty }).collect()
    }

    fn decide_rows(&mut self, unexpanded: Vec<Row<'a>>, span: Span) -> Desugared<Decision> {
        self.grow(span)?;
        let mut rows = Vec::new();
        for row in unexpanded {
            self.expand(row, 0, &mut rows, span)?;
        }
        let Some(first) = rows.first() else { return Ok(Decision::NoCase) };
        match first.tests.first().cloned() {
            Some((subject, pattern)) => match &pattern.kind {
                PatternKind::Literal(_) => self.test_literals(subject.expr, rows, span),
                PatternKind::Cell(_) => self.open_cell(subject, rows, span),
                PatternKind::Array(elements) => {
                    self.test_length(subject, elements.len(), rows, span)
                }
                _ => self.switch(subject, rows, span),
            },
            None => {
                let Row { index, is_guarded, bound, .. } = rows.remove(0);
                // After a false guard, OCaml does not try the other sides of the case's or-pattern.
                rows.retain(|row| row.index != index);
                let otherwise = is_guarded.then(|| self.decide_rows(rows, span)).transpose()?;
                Ok(Decision::Case { index, bound, otherwise: otherwise.map(Box::new) })
            }
        }
    }

    /// Rewrites a row, from the test at `next` on, into rows that have nothing but real tests.
    fn expand(
        &mut self,
        mut row: Row<'a>,
        mut next: usize,
        rows: &mut Vec<Row<'a>>,
        span: Span,
    ) -> Desugared<()> {
        while let Some((_, pattern)) = row.tests.get(next) {
            match &pattern.kind {
                PatternKind::Literal(_)
                | PatternKind::Construct(..)
                | PatternKind::Tagged(..)
                | PatternKind::Cell(_)
                | PatternKind::Array(_) => next += 1,
                PatternKind::Wildcard => _ = row.tests.remove(next),
                PatternKind::Bind(binding) => row.bound.push((*binding, row.tests.remove(next).0)),
                PatternKind::Alias(inner, binding) => {
                    let (value, named) =
                        (row.tests[next].0.clone(), &self.program.bindings[*binding]);
                    if self.monotype(named.ty, span)? == self.monotype(inner.ty, span)? {
                        row.bound.push((*binding, value));
                    } else {
                        row.retyped.push((*binding, value.expr));
                    }
                    row.tests[next].1 = inner;
                }
                PatternKind::Tuple(parts) => {
                    let components = self.components(row.tests[next].0.clone());
                    row.tests.splice(next..=next, components.into_iter().zip(parts));
                }
                PatternKind::Or(left, right) => {
                    self.grow(span)?;
                    let mut first = row.clone();
                    first.tests[next].1 = left;
                    self.expand(first, next, rows, span)?;
                    row.tests[next].1 = right;
                }
            }
        }
        rows.push(row);
        Ok(())
    }

    fn switch(&mut self, subject: Typed, rows: Vec<Row<'a>>, span: Span) -> Desugared<Decision> {
        let mut tags = FxHashMap::default();
        for kind in rows.iter().flat_map(|row| row.tests_of(&subject.expr)) {
            if let PatternKind::Tagged(tag, argument) = kind {
                tags.insert(tag, self.tag(tag, argument.as_ref().map(|it| it.ty), span)?);
            }
        }
        let tested = |kind: &PatternKind| match kind {
            PatternKind::Construct(constructor, _) => Some(*constructor),
            PatternKind::Tagged(tag, _) => Some(tags[tag]),
            _ => None,
        };
        let mut constructors: Vec<_> =
            rows.iter().flat_map(|row| row.tests_of(&subject.expr)).filter_map(tested).collect();
        constructors.sort_unstable();
        constructors.dedup();
        let mut arms = Vec::new();
        for &constructor in &constructors {
            let fields = self.temporaries(&self.field_types(&subject.ty, constructor));
            let mut possible =
                rows_where(&rows, &subject.expr, |kind| tested(kind) == Some(constructor));
            let values: Vec<_> = fields.iter().map(|&field| self.typed(field)).collect();
            for row in &mut possible {
                for (binding, _) in row.retyped.extract_if(.., |(_, value)| *value == subject.expr)
                {
                    let ty = self.fresh_type(self.program.bindings[binding].ty, span)?;
                    row.bound.push((binding, self.construct(ty, constructor, values.clone())));
                }
                row.descend(&subject.expr, &values);
            }
            arms.push(Arm { constructor, fields, body: self.decide_rows(possible, span)? });
        }
        let default = (arms.len() < self.flow.data(node_of(&subject.ty)).constructors.len())
            .then(|| self.decide_rows(rows_where(&rows, &subject.expr, |_| false), span))
            .transpose()?;
        Ok(Decision::Switch(subject.expr, arms, default.map(Box::new)))
    }

    fn open_cell(
        &mut self,
        cell: Typed,
        mut rows: Vec<Row<'a>>,
        span: Span,
    ) -> Desugared<Decision> {
        let mut reads = Vec::new();
        let content = self.read_for_test(self.reading(cell.clone(), span), &mut reads);
        rows.iter_mut().for_each(|row| row.descend(&cell.expr, std::slice::from_ref(&content)));
        Ok(Decision::Read(reads, self.decide_rows(rows, span)?.into()))
    }

    fn test_length(
        &mut self,
        array: Typed,
        length: usize,
        rows: Vec<Row<'a>>,
        span: Span,
    ) -> Desugared<Decision> {
        let fits =
            |kind: &PatternKind| matches!(kind, PatternKind::Array(it) if it.len() == length);
        let (mut reads, mut elements) = (Vec::new(), Vec::new());
        let vector = self.read_for_test(self.reading(self.elements_of(&array), span), &mut reads);
        for index in 0..length {
            let Typed { expr, ty } = self.element(&vector, Expr::Int(index.into()));
            elements.push(self.read_for_test((Term::Return(expr), ty), &mut reads));
        }
        let mut possible = rows_where(&rows, &array.expr, fits);
        possible.iter_mut().for_each(|row| row.descend(&array.expr, &elements));
        let yes = Decision::Read(reads, self.decide_rows(possible, span)?.into());
        let no = self.decide_rows(rows_where(&rows, &array.expr, |kind| !fits(kind)), span)?;
        let test = Expr::operation(Operator::Equal, [length_of(&array), Expr::Int(length.into())]);
        Ok(Decision::Test(test, yes.into(), no.into()))
    }

    fn read_for_test(
        &mut self,
        (term, ty): (Term, Type),
        reads: &mut Vec<(Binder, Term)>,
    ) -> Typed {
        let variable = self.temporary(ty);
        reads.push((Binder::Variable(variable), term));
        self.typed(variable)
    }

    fn test_literals(
        &mut self,
        subject: Expr,
        rows: Vec<Row<'a>>,
        span: Span,
    ) -> Desugared<Decision> {
        let tested = |kind: &'a PatternKind| match kind {
            PatternKind::Literal(literal) => Some(literal),
            _ => None,
        };
        let literals: IndexSet<_> =
            rows.iter().flat_map(|row| row.tests_of(&subject)).filter_map(tested).collect();
        let when = |literal: Option<&Literal>, this: &mut Self| {
            let mut possible = rows_where(&rows, &subject, |kind| tested(kind) == literal);
            possible
                .iter_mut()
                .for_each(|row| row.tests.retain(|(value, _)| value.expr != subject));
            this.decide_rows(possible, span).map(Box::new)
        };
        if let Some(Literal::Bool(_)) = literals.first() {
            let yes = when(Some(&Literal::Bool(true)), self)?;
            let no = when(Some(&Literal::Bool(false)), self)?;
            return Ok(Decision::Test(subject, yes, no));
        }
        let mut decision = when(None, self)?;
        for literal in literals.into_iter().rev() {
            let test =
                Expr::operation(Operator::Equal, [subject.clone(), self.literal(literal).expr]);
            decision = Box::new(Decision::Test(test, when(Some(literal), self)?, decision));
        }
        Ok(*decision)
    }
}

/// The rows all of whose tests of `subject` pass.
fn rows_where<'a>(
    rows: &[Row<'a>],
    subject: &Expr,
    passes: impl Fn(&'a PatternKind) -> bool,
) -> Vec<Row<'a>> {
    rows.iter().filter(|row| row.tests_of(subject).all(&passes)).cloned().collect()
}

pub(super) fn is_irrefutable(program: &tree::Program, pattern: &Pattern) -> bool {
    let all = |parts: &[Pattern]| parts.iter().all(|part| is_irrefutable(program, part));
    match &pattern.kind {
        PatternKind::Wildcard | PatternKind::Bind(_) => true,
        PatternKind::Alias(inner, _) => is_irrefutable(program, inner),
        PatternKind::Tuple(parts) => all(parts),
        PatternKind::Construct(_, fields) => {
            matches!(program.types[pattern.ty], tree::Type::Named(name, _)
                if program.declarations[name].constructors.len() == 1)
                && all(fields)
        }
        // A cell is read when its argument comes, and not with the function's last.
        _ => false,
    }
}

/// The patterns for the parts of a value.
fn parts(pattern: &Pattern) -> &[Pattern] {
    match &pattern.kind {
        PatternKind::Tuple(parts)
        | PatternKind::Construct(_, parts)
        | PatternKind::Array(parts) => parts,
        PatternKind::Cell(inner) | PatternKind::Tagged(_, Some(inner)) => {
            std::slice::from_ref(inner)
        }
        _ => &[],
    }
}

pub(super) fn bindings(pattern: &Pattern) -> Vec<BindingId> {
    match &pattern.kind {
        PatternKind::Bind(binding) => vec![*binding],
        PatternKind::Alias(inner, binding) => [bindings(inner), vec![*binding]].concat(),
        PatternKind::Or(left, _) => bindings(left),
        _ => parts(pattern).iter().flat_map(bindings).collect(),
    }
}
