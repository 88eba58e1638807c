//! Splits a value into a static shape and the numbers that fill it.
//!
//! At first everything that is known stays static. A place that has held too many shapes is
//! widened: first its numbers become variables, then its data is known by measures only. Between the
//! two, an integer keeps its residue.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::evaluate::Evaluator;
use super::invent::Invented;
use super::measure::Gauge;
use super::path::Pause;
use super::residue::divided;
use super::value::Value;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::Region;
use crate::base::number::Rational;
use crate::calculus::term::{DataId, FunctionId, Program, Type, VariableId};
use crate::equations::flow::Tuple;

/// Data with more nodes than this is measured at once.
const STATIC_NODES: usize = 400;

/// A result with more shapes than this is widened, since each shape multiplies the equations.
const RESULT_SHAPES: usize = 6;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Constant(Rational),
    Number {
        integer: bool,
    },
    /// An integer that is this much above a multiple of the period.
    Residue {
        residue: Rational,
        period: usize,
    },
    Tag(usize),
    Tuple(Vec<Shape>),
    Construct(DataId, usize, Vec<Shape>),
    Opaque(DataId),
}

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

pub(super) struct Shaper<'a> {
    program: &'a Program,
    gauge: &'a Gauge<'a>,
    /// How many shapes a place may hold.
    limit: usize,
    period: Option<usize>,
    widths: BTreeMap<Place, Width>,
    seen: BTreeMap<Place, FxHashSet<Shape>>,
}

impl<'a> Shaper<'a> {
    pub fn new(program: &'a Program, gauge: &'a Gauge<'a>, limit: usize) -> Self {
        Self { program, gauge, limit, period: None, widths: BTreeMap::new(), seen: BTreeMap::new() }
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

    /// The shape of a value. Its numbers are appended to `numbers`.
    pub fn split(
        &mut self,
        value: &Value,
        ty: &Type,
        owner: Owner,
        region: &Region,
        numbers: &mut Vec<Polynomial>,
    ) -> Result<Shape, Pause> {
        self.split_at(value, ty, &mut (owner, Vec::new()), region, numbers)
    }

    fn split_at(
        &mut self,
        value: &Value,
        ty: &Type,
        place: &mut Place,
        region: &Region,
        numbers: &mut Vec<Polynomial>,
    ) -> Result<Shape, Pause> {
        let width = self.widths.get(place).copied().unwrap_or_default();
        match ty {
            Type::Data(data) if self.gauge.is_recursive(*data) => {
                if width == Width::Measures || !value.is_explicit(&mut { STATIC_NODES }) {
                    let measures = self.gauge.measure(*data, value, region)?;
                    numbers
                        .extend(self.gauge.measures(*data).iter().map(|it| measures[it].clone()));
                    return Ok(Shape::Opaque(*data));
                }
            }
            _ if matches!(value, Value::Number(_)) => {}
            _ => {
                let mut parts = Vec::new();
                for (position, (part, ty)) in self.typed_parts(value, ty).enumerate() {
                    place.1.push(position);
                    parts.push(self.split_at(part, ty, place, region, numbers)?);
                    place.1.pop();
                }
                return Ok(assemble(value, parts));
            }
        }
        let shape = self.residue(value, ty, width, region, numbers);
        let shape = shape.unwrap_or_else(|| self.explicit(value, ty, width, numbers));
        self.seen.entry(place.clone()).or_default().insert(shape.clone());
        Ok(shape)
    }

    /// The shape of an integer that does not stay a constant, if its residue is known.
    fn residue(
        &self,
        value: &Value,
        ty: &Type,
        width: Width,
        region: &Region,
        numbers: &mut Vec<Polynomial>,
    ) -> Option<Shape> {
        let (Value::Number(number), Type::Int, Some(period)) = (value, ty, self.period) else {
            return None;
        };
        let is_static = width == Width::Constants && number.as_constant().is_some();
        if is_static || width == Width::Measures {
            return None;
        }
        let (quotient, residue) = divided(&region.reduce(number), period)?;
        numbers.push(quotient);
        Some(Shape::Residue { residue, period })
    }

    /// The shape of a value that is written out in full.
    fn explicit(
        &self,
        value: &Value,
        ty: &Type,
        width: Width,
        numbers: &mut Vec<Polynomial>,
    ) -> Shape {
        let Value::Number(number) = value else {
            let parts = self.typed_parts(value, ty);
            let shapes = parts.map(|(part, ty)| self.explicit(part, ty, width, numbers));
            return assemble(value, shapes.collect());
        };
        match number.as_constant() {
            Some(constant) if width == Width::Constants => Shape::Constant(constant),
            _ => {
                numbers.push(number.clone());
                Shape::Number { integer: *ty == Type::Int }
            }
        }
    }

    fn typed_parts<'v>(
        &self,
        value: &'v Value,
        ty: &'v Type,
    ) -> impl Iterator<Item = (&'v Value, &'v Type)> + use<'v>
    where
        'a: 'v,
    {
        let types: &'v [Type] = match (value, ty) {
            (Value::Construct(data, constructor, _), _) => {
                &self.program.data[*data].constructors[*constructor].fields
            }
            (_, Type::Tuple(types)) => types,
            _ => &[],
        };
        value.parts().iter().zip(types)
    }
}

fn assemble(value: &Value, parts: Vec<Shape>) -> Shape {
    match value {
        Value::Tag(tag) => Shape::Tag(*tag),
        Value::Construct(data, constructor, _) => Shape::Construct(*data, *constructor, parts),
        _ => Shape::Tuple(parts),
    }
}

impl Shape {
    /// A value of this shape over new variables, which join `tuple` in the order of [`Shaper::split`].
    pub fn fill(&self, name: &str, evaluator: &mut Evaluator, tuple: &mut Tuple) -> Value {
        let mut fill_all =
            |parts: &[Shape]| parts.iter().map(|it| it.fill(name, evaluator, tuple)).collect();
        match self {
            Self::Constant(constant) => {
                tuple.constants.push((name.to_owned(), constant.clone()));
                Value::Number(Polynomial::constant(constant.clone()))
            }
            Self::Tag(tag) => Value::Tag(*tag),
            Self::Tuple(parts) => Value::Tuple(fill_all(parts)),
            Self::Construct(data, constructor, parts) => {
                Value::Construct(*data, *constructor, fill_all(parts))
            }
            Self::Number { integer } => {
                let variable = evaluator.fresh(name, *integer);
                tuple.variables.push(variable);
                Value::Number(variable.into())
            }
            Self::Residue { residue, period } => {
                let quotient = evaluator.fresh(&format!("quotient({name})"), true);
                tuple.variables.push(quotient);
                let multiple = Polynomial::from(quotient).scaled(&(*period).into());
                Value::Number(&multiple + &Polynomial::constant(residue.clone()))
            }
            Self::Opaque(data) => {
                let mut invented = Invented::default();
                let label = evaluator.scope.label(name);
                let value = evaluator.opaque(*data, &label, &mut invented);
                tuple.variables.extend(&invented.measures);
                tuple.measures.extend(invented.measures);
                tuple.facts.extend(invented.facts);
                value
            }
        }
    }
}
