//! Values whose scalars are terms, and which may be one of several cases.

use std::sync::Arc;

use crate::calculus::term::DataId;
use crate::logic::term::Term;

#[derive(Clone, Debug)]
pub(crate) enum Value {
    /// A bool, a number or a string.
    Scalar(Term),
    Tuple(Arc<[Value]>),
    /// A state or a data value. Exactly one guard holds, and no state or constructor is repeated.
    Cases(Arc<[Case]>),
}

#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub guard: Term,
    pub form: Form,
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    State(u32),
    Built(DataId, usize, Arc<[Value]>),
    Opaque(Arc<Opaque>),
}

/// A value of a recursive type, of which only the measures and the refinement type are known.
#[derive(Clone, Debug)]
pub(crate) struct Opaque {
    pub data: DataId,
    pub measures: Vec<Term>,
    pub refinement: Option<Refinement>,
}

index_vec::define_index_type! {
    /// A refinement type with unknown predicates, in a table of the Horn clauses' generator.
    pub(crate) struct TemplateId = u32;
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Refinement {
    pub template: TemplateId,
    /// The values of the variables in scope of the type: the first arguments of its predicates.
    pub context: Arc<[Term]>,
}

impl Value {
    pub fn tuple(parts: impl IntoIterator<Item = Value>) -> Self {
        Self::Tuple(parts.into_iter().collect())
    }

    pub fn of(form: Form) -> Self {
        Self::Cases(Arc::new([Case { guard: Term::TRUE, form }]))
    }

    /// Gathers cases whose guards exclude each other, and merges those of one state or constructor.
    pub fn of_cases(cases: impl IntoIterator<Item = Case>) -> Self {
        let mut merged: Vec<Case> = Vec::new();
        for case in cases.into_iter().filter(|case| case.guard != Term::FALSE) {
            let tag = case.form.tag();
            let Some(twin) = merged.iter_mut().find(|it| tag.is_some() && it.form.tag() == tag)
            else {
                merged.push(case);
                continue;
            };
            if let (Form::Built(.., kept), Form::Built(.., fields)) = (&mut twin.form, &case.form) {
                *kept = select_each(&twin.guard, kept, fields);
            }
            twin.guard = twin.guard.clone().or(case.guard);
        }
        if let [only] = &mut merged[..] {
            only.guard = Term::TRUE;
        }
        Self::Cases(merged.into())
    }

    /// `then` where the condition holds, and `otherwise` elsewhere.
    pub fn select(condition: &Term, then: &Value, otherwise: &Value) -> Self {
        match (then, otherwise) {
            (Self::Scalar(first), Self::Scalar(second)) => {
                Self::Scalar(Term::ite(condition.clone(), first.clone(), second.clone()))
            }
            (Self::Tuple(first), Self::Tuple(second)) => {
                Self::Tuple(select_each(condition, first, second))
            }
            (Self::Cases(first), Self::Cases(second)) if Arc::ptr_eq(first, second) => then.clone(),
            _ => {
                let under = |side: Term, case: &Case| Case {
                    guard: side.and(case.guard.clone()),
                    form: case.form.clone(),
                };
                let first = then.cases().iter().map(|case| under(condition.clone(), case));
                let second = otherwise.cases().iter().map(|case| under(!condition.clone(), case));
                Self::of_cases(first.chain(second))
            }
        }
    }

    pub fn scalar(&self) -> Term {
        match self {
            Self::Scalar(term) => term.clone(),
            _ => unreachable!("the product is well typed"),
        }
    }

    pub fn parts(&self) -> &[Value] {
        if let Self::Tuple(parts) = self { parts } else { &[] }
    }

    pub fn cases(&self) -> &[Case] {
        if let Self::Cases(cases) = self { cases } else { &[] }
    }

    /// Rebuilds the value with each of its terms replaced. It is walked as a tree.
    pub fn map_terms(&self, change: &mut impl FnMut(&Term) -> Term) -> Self {
        match self {
            Self::Scalar(term) => Self::Scalar(change(term)),
            Self::Tuple(parts) => Self::tuple(parts.iter().map(|part| part.map_terms(change))),
            Self::Cases(cases) => {
                let case = |case: &Case| Case {
                    guard: change(&case.guard),
                    form: case.form.map_terms(change),
                };
                Self::Cases(cases.iter().map(case).collect())
            }
        }
    }

    /// How many cases in the value meet the test, or `None` if it has more than `limit` parts.
    pub fn count(&self, limit: usize, test: impl Fn(&Form) -> bool) -> Option<usize> {
        let (mut seen, mut found) = (0, 0);
        let mut pending = vec![self];
        while let Some(value) = pending.pop() {
            seen += 1;
            if seen > limit {
                return None;
            }
            pending.extend(value.parts());
            for case in value.cases() {
                found += usize::from(test(&case.form));
                if let Form::Built(.., fields) = &case.form {
                    pending.extend(fields.iter());
                }
            }
        }
        Some(found)
    }
}

impl Form {
    /// The number of the state or constructor, unless the value is opaque.
    pub fn tag(&self) -> Option<usize> {
        match self {
            Self::State(state) => Some(*state as usize),
            Self::Built(_, constructor, _) => Some(*constructor),
            Self::Opaque(_) => None,
        }
    }

    fn map_terms(&self, change: &mut impl FnMut(&Term) -> Term) -> Self {
        match self {
            Self::State(_) => self.clone(),
            Self::Built(data, constructor, fields) => {
                let fields = fields.iter().map(|field| field.map_terms(change));
                Self::Built(*data, *constructor, fields.collect())
            }
            Self::Opaque(opaque) => Self::Opaque(Arc::new(Opaque {
                data: opaque.data,
                measures: opaque.measures.iter().map(&mut *change).collect(),
                refinement: opaque.refinement.as_ref().map(|refinement| Refinement {
                    template: refinement.template,
                    context: refinement.context.iter().map(change).collect(),
                }),
            })),
        }
    }
}

fn select_each(condition: &Term, first: &[Value], second: &[Value]) -> Arc<[Value]> {
    first.iter().zip(second).map(|(a, b)| Value::select(condition, a, b)).collect()
}

/// The term that `term_of` gives for whichever case holds, and 0 if there is none.
pub(crate) fn by_case<T>(cases: &[(Term, T)], term_of: impl Fn(&T) -> Term) -> Term {
    let Some(((_, last), others)) = cases.split_last() else { return Term::int(0) };
    let choose = |rest, (guard, it): &(Term, T)| Term::ite(guard.clone(), term_of(it), rest);
    others.iter().rev().fold(term_of(last), choose)
}
