//! Shapes: how a value is laid out as the arguments of a predicate or an equation.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Domain;
use super::node::Site;
use super::value::{Case, Form, Opaque, Refinement, Value, by_case};
use crate::base::number::Rational;
use crate::calculus::term::{DataId, DataKind, Type};
use crate::logic::names::Names;
use crate::logic::term::{Sort, Term, Variable};

/// Parts are shared, so the shape of a type that doubles at each level stays small.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Scalar(Type),
    /// One scalar, by its [`Term::as_ordinal`].
    Constant(Type, Rational),
    /// An integer that is this much above a multiple of the period.
    Residue {
        residue: usize,
        period: usize,
    },
    Tuple(Arc<[Shape]>),
    /// An int for the state or constructor, unless there is only one, then the fields of each.
    Cases(Arc<[Alternative]>),
    /// The measures of a recursive type.
    Measured(DataId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Alternative {
    State(u32),
    Built(DataId, usize, Vec<Shape>),
}

impl Alternative {
    fn tag(&self) -> usize {
        match self {
            Self::State(state) => *state as usize,
            Self::Built(_, constructor, _) => *constructor,
        }
    }

    pub fn fields(&self) -> &[Shape] {
        if let Self::Built(.., fields) = self { fields } else { &[] }
    }
}

impl Shape {
    pub fn tuple(parts: impl IntoIterator<Item = Shape>) -> Self {
        Self::Tuple(parts.into_iter().collect())
    }

    pub fn children(&self) -> Vec<&Shape> {
        match self {
            Self::Tuple(parts) => parts.iter().collect(),
            Self::Cases(alternatives) => alternatives.iter().flat_map(|it| it.fields()).collect(),
            _ => Vec::new(),
        }
    }

    /// This shape and all within it, in the order of their layout.
    pub fn descendants(&self) -> impl Iterator<Item = &Shape> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let shape = pending.pop()?;
            pending.extend(shape.children().into_iter().rev());
            Some(shape)
        })
    }

    /// The type at each measured position.
    pub fn measured(&self) -> impl Iterator<Item = DataId> {
        self.descendants().filter_map(|shape| match shape {
            Self::Measured(data) => Some(*data),
            _ => None,
        })
    }
}

/// One term of a layout.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    /// What people would call the part of the value that it comes from.
    pub place: String,
    pub content: Content,
    pub sort: Sort,
    /// The position of a column, and the case that it has to hold if this one is to matter.
    pub within: Option<(usize, usize)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Content {
    Scalar(Type),
    /// Which of so many states or constructors it is.
    Case(usize),
    /// An integer that is this much above a multiple of the period.
    Residue {
        residue: usize,
        period: usize,
    },
    /// The measure at this position among those of a type.
    Measure(DataId, usize),
}

impl Column {
    /// Any value that it can hold, over a new variable. That of a residue is the quotient.
    pub fn over(&self, variable: Term) -> Term {
        match self.content {
            Content::Residue { residue, period } => {
                Term::int(period) * variable + Term::int(residue)
            }
            _ => variable,
        }
    }
}

/// A value, laid out in a shape.
#[derive(Debug, Default)]
pub(crate) struct Flat {
    pub terms: Vec<Term>,
    /// What stands at each measured position, and the condition under which it is there.
    pub measured: Vec<(Term, Value)>,
}

impl Domain<'_> {
    /// The shape that fits every value of a type.
    pub fn general(&self, ty: &Type) -> Shape {
        self.general_sharing(ty, &mut FxHashMap::default())
    }

    fn general_sharing(&self, ty: &Type, done: &mut FxHashMap<DataId, Shape>) -> Shape {
        match ty {
            Type::Bool | Type::Int | Type::Real | Type::String => Shape::Scalar(ty.clone()),
            Type::State => {
                let states = 0..self.cps.product.automaton.states.len() as u32;
                Shape::Cases(states.map(Alternative::State).collect())
            }
            Type::Tuple(parts) => {
                Shape::tuple(parts.iter().map(|it| self.general_sharing(it, done)))
            }
            Type::Data(data) if self.measured[*data] => Shape::Measured(*data),
            Type::Data(data) if done.contains_key(data) => done[data].clone(),
            Type::Data(data) => {
                let alternatives = (0..self.program.data[*data].constructors.len()).map(|index| {
                    let fields = self.field_types(*data, index).iter();
                    let fields = fields.map(|field| self.general_sharing(field, done));
                    Alternative::Built(*data, index, fields.collect())
                });
                let shape = Shape::Cases(alternatives.collect());
                done.insert(*data, shape.clone());
                shape
            }
        }
    }

    /// The columns of a shape. Their places start with `hint`.
    pub fn columns(&self, shape: &Shape, hint: &str) -> Vec<Column> {
        let mut columns = Vec::new();
        self.lay_out(shape, hint, None, &mut columns);
        columns
    }

    /// A variable for each column. Their names need not differ.
    pub fn layout(&self, shape: &Shape, hint: &str) -> Vec<Variable> {
        let variable = |Column { place, content, sort, .. }| {
            let name = match content {
                Content::Scalar(_) | Content::Residue { .. } => place,
                Content::Case(_) => format!("{place}.case"),
                Content::Measure(data, index) => {
                    match self.describe_measure(data, &self.measures(data)[index]) {
                        (word, Some(part)) => format!("{place}.{word}({part})"),
                        (word, None) => format!("{place}.{word}"),
                    }
                }
            };
            Variable::new(name, sort)
        };
        self.columns(shape, hint).into_iter().map(variable).collect()
    }

    /// The variables of [`Domain::node_shape`], named after the fields.
    pub fn node_layout(&self, (data, constructor): Site) -> Vec<Variable> {
        let types = self.field_types(data, constructor).iter().enumerate();
        let of_field =
            |(at, ty)| self.layout(&self.general(ty), &self.label(data, constructor, at));
        types.flat_map(of_field).collect()
    }

    fn lay_out(
        &self,
        shape: &Shape,
        place: &str,
        within: Option<(usize, usize)>,
        columns: &mut Vec<Column>,
    ) {
        let column = |content, sort| Column { place: place.to_owned(), content, sort, within };
        match shape {
            Shape::Scalar(ty) => columns.push(column(Content::Scalar(ty.clone()), self.sort(ty))),
            Shape::Constant(..) => {}
            &Shape::Residue { residue, period } => {
                columns.push(column(Content::Residue { residue, period }, Sort::Int))
            }
            Shape::Tuple(parts) => {
                for (position, part) in parts.iter().enumerate() {
                    self.lay_out(part, &format!("{place}.{}", position + 1), within, columns);
                }
            }
            &Shape::Measured(data) => {
                for (index, measure) in self.measures(data).iter().enumerate() {
                    columns.push(column(Content::Measure(data, index), self.measure_sort(measure)));
                }
            }
            Shape::Cases(alternatives) => {
                let case = (alternatives.len() > 1).then_some(columns.len());
                columns.extend(case.map(|_| column(Content::Case(alternatives.len()), Sort::Int)));
                for alternative in alternatives.iter() {
                    let &Alternative::Built(data, constructor, ref fields) = alternative else {
                        continue;
                    };
                    let within = case.map(|case| (case, constructor)).or(within);
                    for (position, field) in fields.iter().enumerate() {
                        let label = self.label(data, constructor, position);
                        self.lay_out(field, &format!("{place}.{label}"), within, columns);
                    }
                }
            }
        }
    }

    /// What people would call a field.
    fn label(&self, data: DataId, constructor: usize, position: usize) -> String {
        let data = &self.program.data[data];
        let constructor = &data.constructors[constructor];
        match &data.kind {
            DataKind::Record(labels) if labels.len() == constructor.fields.len() => {
                labels[position].clone()
            }
            DataKind::List => if position == 0 { "head" } else { "tail" }.to_owned(),
            _ if constructor.fields.len() == 1 => constructor.name.clone(),
            _ => format!("{}.{}", constructor.name, position + 1),
        }
    }

    /// Any value of a shape. [`Domain::facts`] says what is known of its variables.
    pub fn fresh(&self, shape: &Shape, hint: &str, names: &mut Names) -> Value {
        let variables = self.layout(shape, hint).into_iter();
        self.unrefined(shape, variables.map(|it| names.fresh(&it.name, it.sort).term()))
    }

    /// The value that a layout stands for, with no refinements.
    pub fn unrefined(&self, shape: &Shape, terms: impl IntoIterator<Item = Term>) -> Value {
        self.assemble(shape, &mut terms.into_iter(), &mut std::iter::empty())
    }

    /// The value that a layout stands for, with a refinement for each measured position.
    pub fn assemble(
        &self,
        shape: &Shape,
        terms: &mut dyn Iterator<Item = Term>,
        refinements: &mut dyn Iterator<Item = Option<Refinement>>,
    ) -> Value {
        let mut next = || terms.next().expect("a term for each variable of the layout");
        match shape {
            Shape::Scalar(_) | Shape::Residue { .. } => Value::Scalar(next()),
            Shape::Constant(ty, it) => Value::Scalar(Term::of_ordinal(it.clone(), &self.sort(ty))),
            Shape::Tuple(parts) => {
                Value::tuple(parts.iter().map(|part| self.assemble(part, terms, refinements)))
            }
            &Shape::Measured(data) => {
                let measures = self.measures(data).iter().map(|_| next()).collect();
                let refinement = refinements.next().flatten();
                Value::of(Form::Opaque(Arc::new(Opaque { data, measures, refinement })))
            }
            Shape::Cases(alternatives) => {
                let tag = (alternatives.len() > 1).then(next);
                let case = |alternative: &Alternative| {
                    let is_this = |tag: Term| tag.equals(Term::int(alternative.tag()));
                    let form = match alternative {
                        Alternative::State(state) => Form::State(*state),
                        Alternative::Built(data, constructor, fields) => {
                            let fields =
                                fields.iter().map(|it| self.assemble(it, terms, refinements));
                            Form::Built(*data, *constructor, fields.collect())
                        }
                    };
                    Case { guard: tag.clone().map_or(Term::TRUE, is_this), form }
                };
                let cases = alternatives.iter().map(case);
                Value::Cases(cases.filter(|case| case.guard != Term::FALSE).collect())
            }
        }
    }

    /// A value of zeros, for the fields of a constructor that a value does not have.
    pub(super) fn filler(&self, shape: &Shape) -> Value {
        self.unrefined(shape, self.columns(shape, "").iter().map(|it| Term::zero(&it.sort)))
    }

    /// What holds of every value: some case applies, and counts are not negative.
    pub fn facts(&self, value: &Value) -> Term {
        let mut facts: Vec<Term> = value.parts().iter().map(|part| self.facts(part)).collect();
        if value.cases().len() > 1 {
            facts.push(Term::any(value.cases().iter().map(|case| case.guard.clone())));
        }
        for case in value.cases() {
            let inner = match &case.form {
                Form::State(_) => Term::TRUE,
                Form::Built(.., fields) => Term::all(fields.iter().map(|field| self.facts(field))),
                Form::Opaque(opaque) => self.measure_facts(opaque),
            };
            facts.push(case.guard.clone().implies(inner));
        }
        Term::all(facts)
    }

    /// Lays out a value in a shape that fits it.
    pub fn flatten(&self, value: &Value, shape: &Shape) -> Flat {
        let mut flat = Flat::default();
        self.flatten_into(value, shape, &Term::TRUE, &mut flat);
        flat
    }

    fn flatten_into(&self, value: &Value, shape: &Shape, guard: &Term, flat: &mut Flat) {
        match shape {
            Shape::Scalar(_) | Shape::Residue { .. } => flat.terms.push(value.scalar()),
            Shape::Constant(..) => {}
            Shape::Tuple(shapes) => {
                for (part, shape) in value.parts().iter().zip(shapes.iter()) {
                    self.flatten_into(part, shape, guard, flat);
                }
            }
            Shape::Measured(data) => {
                flat.terms.extend(self.measure(*data, value));
                flat.measured.push((guard.clone(), value.clone()));
            }
            Shape::Cases(alternatives) => {
                if alternatives.len() > 1 {
                    flat.terms.push(tag_of(value));
                }
                for alternative in alternatives.iter() {
                    let case =
                        value.cases().iter().find(|it| it.form.tag() == Some(alternative.tag()));
                    for (position, shape) in alternative.fields().iter().enumerate() {
                        let (field, here) = match case {
                            Some(Case { guard: here, form: Form::Built(.., fields) }) => {
                                (fields[position].clone(), guard.clone().and(here.clone()))
                            }
                            _ => (self.filler(shape), Term::FALSE),
                        };
                        self.flatten_into(&field, shape, &here, flat);
                    }
                }
            }
        }
    }
}

/// The number of a value's state or constructor.
pub(super) fn tag_of(value: &Value) -> Term {
    let tags = value.cases().iter().filter_map(|case| Some((case.guard.clone(), case.form.tag()?)));
    by_case(&tags.collect::<Vec<_>>(), |&tag| Term::int(tag))
}
