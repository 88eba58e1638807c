//! Decides how much of a value is static, and so picks a node or an outcome.
//!
//! At first everything that is known stays static. A place that has held too many shapes is
//! widened: first its numbers become variables, then its data is known by measures only. Between the
//! two, an integer keeps its residue.

use std::collections::BTreeMap;
use std::slice::from_ref;

use rustc_hash::FxHashSet;

use super::evaluate::Reading;
use super::path::Pause;
use crate::algebra::polynomial::Polynomial;
use crate::calculus::term::{FunctionId, Type, VariableId};
use crate::logic::cases::Case;
use crate::logic::term::{Operator, Term};
use crate::symbolic::shape::{Content, Shape};
use crate::symbolic::split::{Abstraction, Keep};
use crate::symbolic::value::{Form, Value};
use crate::symbolic::{Domain, residue};

/// Data with more parts than this is measured at once.
const STATIC_PARTS: usize = 400;

/// The most parts of a value that is passed on.
const VALUE_PARTS: usize = 40_000;

/// A result with more shapes than this is widened, since each shape multiplies the equations.
const RESULT_SHAPES: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Owner {
    Variable(FunctionId, VariableId),
    /// Of the functions in this group of summaries.
    Result(usize),
}

/// A number, or a value of a recursive type, by the positions that lead to it within its owner.
type Place = (Owner, Vec<usize>);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Width {
    #[default]
    Constants,
    Numbers,
    Measures,
}

#[derive(Default)]
pub(super) struct Shaper {
    /// How many shapes a place may hold.
    limit: usize,
    period: Option<usize>,
    widths: BTreeMap<Place, Width>,
    seen: BTreeMap<Place, FxHashSet<Shape>>,
}

impl Shaper {
    pub fn new(limit: usize) -> Self {
        Self { limit, ..Self::default() }
    }

    /// Returns whether the period is new. One of 1 is none.
    pub fn adopt_period(&mut self, period: Option<usize>) -> bool {
        let period = period.filter(|&it| it > 1);
        std::mem::replace(&mut self.period, period) != period
    }

    pub fn forget_shapes(&mut self) {
        self.seen.clear();
    }

    pub fn forget_widths(&mut self) {
        self.widths.clear();
    }

    pub fn is_crowded(&self) -> bool {
        self.seen.iter().any(|(place, shapes)| shapes.len() > self.limit_of(place))
    }

    fn limit_of(&self, (owner, _): &Place) -> usize {
        if matches!(owner, Owner::Result(_)) { RESULT_SHAPES } else { self.limit }
    }

    /// Widens the place that has held the most shapes, if any has held two.
    pub fn widen(&mut self) -> bool {
        let varied = self.seen.iter().filter(|(_, shapes)| shapes.len() > 1);
        let crowding = |(place, shapes): &(&Place, &FxHashSet<Shape>)| {
            (shapes.len() > self.limit_of(place), shapes.len())
        };
        let Some((place, _)) = varied.max_by_key(crowding) else { return false };
        let width = self.widths.entry(place.clone()).or_default();
        *width = if *width == Width::Constants { Width::Numbers } else { Width::Measures };
        true
    }

    /// Whether a variable that is a number has been more than one constant.
    pub fn varies(&self, owner: Owner) -> bool {
        self.seen.get(&(owner, Vec::new())).is_some_and(|shapes| shapes.len() > 1)
    }

    /// The shape of a value. The numbers that fill it are appended to `numbers`.
    pub fn split(
        &mut self,
        value: &Value,
        ty: &Type,
        owner: Owner,
        reading: &mut Reading,
        numbers: &mut Vec<Polynomial>,
    ) -> Result<Shape, Pause> {
        let domain = reading.evaluator.domain;
        value.count(VALUE_PARTS, |_| false).ok_or_else(Pause::too_large)?;
        let shape = only_shape(domain, value, ty, &mut |positions, ty, value| {
            let place = (owner, positions[1..].to_vec());
            let width = self.widths.get(&place).copied().unwrap_or_default();
            let shape = match (ty, value) {
                (Type::Data(data), _) if domain.measured_group(*data).is_some() => {
                    of_data(domain, value, ty, width)
                }
                (Type::Int | Type::Real, Value::Scalar(term)) => {
                    self.of_number(term, ty, width, reading)
                }
                _ => return Keep::Outermost,
            };
            self.seen.entry(place).or_default().insert(shape.clone());
            Keep::Shape(shape)
        });
        for (column, mut term) in
            domain.columns(&shape, "").iter().zip(domain.flatten(value, &shape).terms)
        {
            if let Content::Residue { period, .. } = column.content {
                term = Term::apply(Operator::Div, [term, Term::int(period)]);
            }
            numbers.push(reading.number(&term)?);
        }
        Ok(shape)
    }

    fn of_number(&self, term: &Term, ty: &Type, width: Width, reading: &mut Reading) -> Shape {
        if let (Some(constant), Width::Constants) = (term.as_number(), width) {
            return Shape::Constant(ty.clone(), constant);
        }
        let period = self.period.filter(|_| *ty == Type::Int && width != Width::Measures);
        let residue = period.and_then(|period| {
            let reduced = reading.path.region.reduce(&reading.number(term).ok()?);
            let (_, residue) = residue::divided(&reading.evaluator.names.term(&reduced), period)?;
            Some(Shape::Residue { residue, period })
        });
        residue.unwrap_or_else(|| Shape::Scalar(ty.clone()))
    }
}

/// The shape of a value of a recursive type: all its constructors, or only its measures.
fn of_data(domain: &Domain, value: &Value, ty: &Type, width: Width) -> Shape {
    let opaque_parts = value.count(STATIC_PARTS, |form| matches!(form, Form::Opaque(_)));
    if width == Width::Measures || opaque_parts != Some(0) {
        return domain.general(ty);
    }
    only_shape(domain, value, ty, &mut |_, ty, _| match ty {
        Type::Int | Type::Real if width == Width::Numbers => Keep::Shape(domain.general(ty)),
        _ => Keep::Outermost,
    })
}

fn only_shape(domain: &Domain, value: &Value, ty: &Type, keep: Abstraction<'_>) -> Shape {
    let rows = domain.split(from_ref(value), from_ref(ty), keep, 1);
    rows.and_then(|mut rows| rows.pop()?.shape.pop()).expect("a path decides each case")
}
