//! Finds the effects of each operand, and the pairs of operands that do not commute.
//!
//! Each expression gets the effects that it has now, and those that the functions in its value may
//! have later. A call is taken to have the later effects of the function and of all its arguments.

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::effect::{Effect, Effects, Summary};
use super::place::{Owner, Place, Places, library_name, types_with};
use super::table::{VISITS, Visit, forgets_order};
use crate::base::budget::{Budget, Exhausted};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::types::tree::{
    BindingId, BuiltinException, Case, Expr, ExprKind, Item, Pattern, PatternKind, Program, Type,
    TypeId,
};

/// Each pass carries effects one step further along recursive calls and into parameters.
const MOST_PASSES: usize = 8;
const MOST_WARNINGS: usize = 10;

pub(in crate::types) fn warnings(
    program: &Program,
    budget: &Budget,
) -> Result<Vec<Diagnostic>, Exhausted> {
    let mut analysis = Analysis {
        program,
        // The tree does not say what a polymorphic variant holds.
        holds_function: types_with(
            program,
            |ty| matches!(ty, Type::Arrow(..) | Type::Variant),
            true,
        ),
        variables: index_vec![Summary::default(); program.bindings.len()],
        passed: FxHashMap::default(),
        places: Places::new(program),
        catches: false,
        changed: false,
        warnings: Vec::new(),
        visits: Vec::new(),
    };
    for _ in 0..MOST_PASSES {
        budget.check()?;
        analysis.warnings.clear();
        analysis.visits.clear();
        analysis.items(&program.items);
        if !std::mem::take(&mut analysis.changed) {
            break;
        }
    }
    // A functor's body is there once for each application.
    let visits = analysis.visits.iter().unique_by(|visit| visit.span);
    analysis.warnings.extend(visits.take(MOST_WARNINGS).map(Visit::warning));
    Ok(analysis.warnings)
}

pub(super) struct Analysis<'p> {
    pub program: &'p Program,
    holds_function: IndexVec<TypeId, bool>,
    variables: IndexVec<BindingId, Summary>,
    /// The later effects of all that is passed to the parameter at a place.
    pub passed: FxHashMap<Span, Effects>,
    pub places: Places<'p>,
    /// Whether the program has a handler. Without one, all exceptions end a run alike.
    pub catches: bool,
    /// Whether this pass has learnt something that an earlier part of the program may need.
    pub changed: bool,
    warnings: Vec<Diagnostic>,
    pub visits: Vec<Visit>,
}

impl Analysis<'_> {
    fn items(&mut self, items: &[Item]) -> Vec<Effects> {
        items.iter().map(|item| self.item(item)).collect()
    }

    fn item(&mut self, item: &Item) -> Effects {
        match item {
            Item::Let(pattern, value) => {
                let (mut now, summary) = self.expression(value);
                now.extend(&reads(self.places.define(pattern, value)));
                self.bind(pattern, &summary);
                now
            }
            Item::Recursive(functions) => {
                for (binding, function) in functions {
                    let (_, summary) = self.expression(function);
                    self.changed |= summary != self.variables[*binding];
                    self.variables[*binding] = summary;
                }
                Effects::default()
            }
        }
    }

    fn bind(&mut self, pattern: &Pattern, summary: &Summary) {
        match &pattern.kind {
            _ if !self.holds_function[pattern.ty] => {}
            PatternKind::Wildcard | PatternKind::Literal(_) => {}
            PatternKind::Bind(binding) => self.variables[*binding] = summary.clone(),
            PatternKind::Alias(inner, binding) => {
                self.variables[*binding] = summary.clone();
                self.bind(inner, summary);
            }
            PatternKind::Tuple(parts)
            | PatternKind::Construct(_, parts)
            | PatternKind::Array(parts) => {
                parts.iter().for_each(|part| self.bind(part, summary));
            }
            PatternKind::Tagged(_, None) => {}
            PatternKind::Or(inner, _)
            | PatternKind::Cell(inner)
            | PatternKind::Tagged(_, Some(inner)) => self.bind(inner, summary),
        }
    }

    fn expression(&mut self, expression: &Expr) -> (Effects, Summary) {
        let earlier_visits = self.visits.len();
        let (now, summary) = match &expression.kind {
            ExprKind::Literal(_) => Default::default(),
            ExprKind::Variable(binding, _) => {
                let mut summary = self.variables[*binding].clone();
                if library_name(self.program, expression).is_some_and(|name| VISITS.contains(&name))
                {
                    summary.later.insert(Effect::Visit);
                }
                (Effects::default(), summary)
            }
            ExprKind::Primitive(primitive) => (Effects::default(), self.primitive(*primitive, &[])),
            ExprKind::Function(cases) => (Effects::default(), self.function(cases)),
            ExprKind::Apply(function, arguments) => self.call(expression, function, arguments),
            ExprKind::Block(items, result) => self.block(items, result),
            ExprKind::Match(subject, cases, handlers) => self.handle(subject, cases, handlers),
            ExprKind::Try(subject, handlers) => self.handle(subject, &[], handlers),
            ExprKind::Tuple(parts)
            | ExprKind::Construct(_, parts)
            | ExprKind::List(parts)
            | ExprKind::Array(parts) => {
                let (now, summaries) = self.operands(parts.iter());
                (now, Summary::of_any(&summaries))
            }
            ExprKind::If(condition, yes, no) => self.in_turn(&[condition, yes, no]),
            ExprKind::Tagged(_, argument) => self.in_turn(argument.as_deref().as_slice()),
            ExprKind::Field(record, _) => self.in_turn(&[record]),
            ExprKind::While(condition, body) => self.in_turn(&[condition, body]),
            ExprKind::For { from, to, body, .. } => self.in_turn(&[from, to, body]),
            ExprKind::Assert(condition) => {
                let (mut now, summary) = self.expression(condition);
                now.insert(Effect::Raise(Some(BuiltinException::AssertFailure as usize)));
                (now, summary)
            }
        };
        if self.visits.len() > earlier_visits && forgets_order(expression, self.program) {
            let inner = self.visits.split_off(earlier_visits);
            self.visits.extend(inner.into_iter().filter(|visit| !visit.only_permutes));
        }
        (now, if self.holds_function[expression.ty] { summary } else { Summary::default() })
    }

    /// Parts whose order is the same in OCaml.
    fn in_turn(&mut self, parts: &[&Expr]) -> (Effects, Summary) {
        let (now, summaries): (Vec<_>, Vec<_>) =
            parts.iter().map(|part| self.expression(part)).unzip();
        (Effects::union(&now), Summary::of_any(&summaries))
    }

    /// Parts whose order OCaml leaves open.
    pub fn operands<'e>(
        &mut self,
        parts: impl Iterator<Item = &'e Expr> + Clone,
    ) -> (Effects, Vec<Summary>) {
        let (now, summaries): (Vec<_>, Vec<_>) =
            parts.clone().map(|part| self.expression(part)).unzip();
        self.check_order(parts.map(|part| part.span).zip(&now));
        (Effects::union(&now), summaries)
    }

    fn block(&mut self, items: &[Item], result: &Expr) -> (Effects, Summary) {
        let effects = self.items(items);
        let operands = items.iter().zip(&effects);
        self.check_order(
            operands.filter_map(|(item, effects)| Some((named_operand(item)?, effects))),
        );
        let (mut now, summary) = self.expression(result);
        now.extend(&Effects::union(&effects));
        let local: FxHashSet<BindingId> =
            items.iter().filter_map(|item| self.places.defined(item)).collect();
        now.retain(|effect| match effect {
            Effect::Read(place) | Effect::Write(place) => {
                !matches!(place.owner, Owner::Variable(owner) if local.contains(&owner))
            }
            _ => true,
        });
        (now, summary)
    }

    fn cases(
        &mut self,
        cases: &[Case],
        subject: &Summary,
        owner: Owner,
    ) -> (Effects, Vec<Summary>) {
        let (mut now, mut results) = (Effects::default(), Vec::new());
        for case in cases {
            self.bind(&case.pattern, subject);
            now.extend(&reads(self.places.bind(&case.pattern, owner)));
            for part in case.guard.iter().chain([&case.body]) {
                let (effects, summary) = self.expression(part);
                now.extend(&effects);
                results.push(summary);
            }
        }
        (now, results)
    }

    fn handle(&mut self, subject: &Expr, cases: &[Case], handlers: &[Case]) -> (Effects, Summary) {
        let (mut now, summary) = self.expression(subject);
        for handler in handlers {
            if handler.pattern.span.source != self.program.library {
                self.changed |= !std::mem::replace(&mut self.catches, true);
            }
            now.retain(
                |effect| !matches!(effect, Effect::Raise(raised) if catches(handler, *raised)),
            );
        }
        let (returned, mut results) = self.cases(cases, &summary, self.places.owner(subject));
        let (raised, mut handled) = self.cases(handlers, &Summary::default(), Owner::Unknown);
        results.append(&mut handled);
        results.extend(cases.is_empty().then_some(summary));
        (Effects::union(&[now, returned, raised]), Summary::of_any(&results))
    }

    fn function(&mut self, cases: &[Case]) -> Summary {
        let parameter = cases[0].pattern.span;
        let unknown = Summary { later: Effects::of(Effect::Call(parameter)), ..Summary::default() };
        let (mut later, results) = self.cases(cases, &unknown, Owner::Parameter(parameter));
        let (mut parameters, mut only_builds) = (vec![Some(parameter)], later.is_empty());
        if let [result] = results.as_slice()
            && later.is_empty()
        {
            parameters.extend(&result.parameters);
            only_builds = result.only_builds || result.parameters.is_empty();
        }
        later.extend(&Summary::of_any(&results).later);
        later.retain(|effect| *effect != Effect::Call(parameter));
        Summary { later, parameters, only_builds }
    }

    /// Replaces each call of a parameter by the effects of what is passed to it.
    pub fn resolve(&self, effects: &Effects) -> Effects {
        let mut resolved = Effects::default();
        for effect in effects.iter() {
            match effect {
                Effect::Call(parameter) => {
                    if let Some(passed) = self.passed.get(&parameter) {
                        resolved.extend(passed);
                    }
                }
                _ => _ = resolved.insert(effect),
            }
        }
        resolved
    }

    /// Warns of the first two operands that do not commute.
    fn check_order<'e>(&mut self, operands: impl Iterator<Item = (Span, &'e Effects)>) {
        let mut earlier: Vec<(Effect, Span)> = Vec::new();
        for (span, effects) in operands.filter(|(_, effects)| !effects.is_empty()) {
            if span.source == self.program.library || self.warnings.len() == MOST_WARNINGS {
                return;
            }
            let effects = self.resolve(effects);
            // Operands at one place are inference's own, which has the right order.
            let others = earlier.iter().filter(|(_, place)| *place != span);
            let conflicts = effects
                .iter()
                .flat_map(|second| others.clone().map(move |&first| (first, second)))
                .filter(|((first, _), second)| {
                    !first.commutes(*second, self.catches, self.program)
                });
            if let Some((first, second)) =
                conflicts.min_by_key(|((first, _), second)| !first.informs_scheduler(*second))
            {
                return self.warnings.push(warning(first, (second, span)));
            }
            for effect in effects.iter() {
                if earlier.iter().all(|(known, _)| *known != effect) {
                    earlier.push((effect, span));
                }
            }
        }
    }
}

fn warning(
    (first, first_span): (Effect, Span),
    (second, second_span): (Effect, Span),
) -> Diagnostic {
    let message = match first.informs_scheduler(second) {
        true => {
            "the order of these operands matters to the value: a scheduler sees only earlier draws"
        }
        false => "the order of these operands matters",
    };
    Diagnostic::new(message)
        .at(first_span, format!("{}, and is evaluated first here", first.describe()))
        .at(second_span, format!("{}, and OCaml may evaluate it first", second.describe()))
        .help("name them with `let`, in the order that you mean")
}

/// The place of an operand that inference has named to keep the order as written: a labelled
/// argument, or a record's field. Unlike the user's variables, such a name has its value's span.
pub(super) fn named_operand(item: &Item) -> Option<Span> {
    let Item::Let(pattern, value) = item else { return None };
    (matches!(pattern.kind, PatternKind::Bind(_)) && pattern.span == value.span)
        .then_some(value.span)
}

fn reads(places: Vec<Place>) -> Effects {
    let is_shared = |place: &Place| place.owner != Owner::Temporary;
    places.into_iter().filter(is_shared).map(Effect::Read).collect()
}

/// Whether a handler surely catches this exception; `None` is any.
fn catches(handler: &Case, raised: Option<usize>) -> bool {
    let takes_all =
        |pattern: &Pattern| matches!(pattern.kind, PatternKind::Wildcard | PatternKind::Bind(_));
    handler.guard.is_none()
        && match &handler.pattern.kind {
            PatternKind::Construct(caught, fields) => {
                raised == Some(*caught) && fields.iter().all(takes_all)
            }
            _ => takes_all(&handler.pattern),
        }
}
