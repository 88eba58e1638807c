//! Numbers the values of a type by size, so that each can be built from its size and its rank.
//!
//! A scalar's size is the logarithm of its position, and a constructor with fields adds 1.

use rustc_hash::{FxHashMap, FxHashSet};

use super::boundaries::Boundaries;
use super::range::Range;
use super::scalar::{Integers, Scalar};
use crate::base::value::Value;
use crate::calculus::term::{DataId, DataKind, Program, Type};

pub(super) type ShapeId = usize;

/// The empty list of fields.
const NOTHING: ShapeId = 0;

enum Shape {
    Nothing,
    Scalar(Scalar),
    /// A field, and the fields after it.
    Fields(ShapeId, ShapeId),
    Tuple(ShapeId),
    Variant(Vec<ShapeId>),
}

pub(super) struct Shapes<'a> {
    program: &'a Program,
    boundaries: Boundaries,
    shapes: Vec<Shape>,
    of_data: FxHashMap<DataId, ShapeId>,
    /// The variants that stand for records, whose values are tuples.
    records: FxHashSet<ShapeId>,
    /// For each shape, the greatest size of a value; `None` if there may be none.
    greatest: Vec<Option<usize>>,
    /// For each shape and size, how many values there are, or `u128::MAX` if more.
    counts: Vec<Vec<u128>>,
    /// Whether there are strings, of which only the program's own are listed.
    pub has_strings: bool,
}

impl<'a> Shapes<'a> {
    pub fn new(program: &'a Program, boundaries: Boundaries) -> Self {
        let (shapes, greatest, counts) = (vec![Shape::Nothing], vec![Some(0)], vec![Vec::new()]);
        Self {
            program,
            boundaries,
            shapes,
            of_data: FxHashMap::default(),
            records: FxHashSet::default(),
            greatest,
            counts,
            has_strings: false,
        }
    }

    /// The shape of a list of values, each number of which lies in its range, if it has one.
    pub fn fields(&mut self, types: &[Type], ranges: &[Range]) -> ShapeId {
        types.iter().enumerate().rev().fold(NOTHING, |rest, (position, ty)| {
            let first = self.of_type(ty, ranges.get(position).cloned().unwrap_or_default());
            let greatest =
                self.greatest[first].zip(self.greatest[rest]).map(|(first, rest)| first + rest);
            self.add(Shape::Fields(first, rest), greatest)
        })
    }

    fn of_type(&mut self, ty: &Type, range: Range) -> ShapeId {
        let scalar = match ty {
            Type::Tuple(parts) => return self.tuple(parts),
            Type::Data(data) => return self.of_data(*data),
            Type::Bool => Scalar::Listed(vec![Value::Bool(false), Value::Bool(true)]),
            Type::String => {
                self.has_strings = true;
                Scalar::Listed(self.program.strings.iter().cloned().map(Value::String).collect())
            }
            Type::Int | Type::State => Scalar::Integers(Integers::new(range, &self.boundaries)),
            Type::Real => Scalar::Reals(
                Integers::new(range, &self.boundaries),
                self.boundaries.fractions().to_vec(),
            ),
        };
        let greatest = (scalar.count() < u128::MAX).then(|| scalar.count().max(1).ilog2() as usize);
        self.add(Shape::Scalar(scalar), greatest)
    }

    fn tuple(&mut self, parts: &[Type]) -> ShapeId {
        let fields = self.fields(parts, &[]);
        self.add(Shape::Tuple(fields), self.greatest[fields])
    }

    fn of_data(&mut self, id: DataId) -> ShapeId {
        if let Some(&known) = self.of_data.get(&id) {
            return known;
        }
        // Until it is complete it has no greatest size, so neither has a type that it is part of.
        let shape = self.add(Shape::Nothing, None);
        self.of_data.insert(id, shape);
        let data = &self.program.data[id];
        let cases: Vec<_> = data
            .constructors
            .iter()
            .map(|constructor| self.fields(&constructor.fields, &[]))
            .collect();
        self.greatest[shape] = cases
            .iter()
            .try_fold(0, |most, &case| Some(self.greatest[case]?.max(most)))
            .map(|most| most + 1);
        self.shapes[shape] = Shape::Variant(cases);
        if matches!(data.kind, DataKind::Record(_)) {
            self.records.insert(shape);
        }
        shape
    }

    fn add(&mut self, shape: Shape, greatest: Option<usize>) -> ShapeId {
        self.shapes.push(shape);
        self.greatest.push(greatest);
        self.counts.push(Vec::new());
        self.shapes.len() - 1
    }

    pub fn greatest_size(&self, shape: ShapeId) -> Option<usize> {
        self.greatest[shape]
    }

    /// How many values have this size.
    pub fn count(&mut self, shape: ShapeId, size: usize) -> u128 {
        while self.counts[shape].len() <= size {
            let count = self.count_afresh(shape, self.counts[shape].len());
            self.counts[shape].push(count);
        }
        self.counts[shape][size]
    }

    fn count_afresh(&mut self, shape: ShapeId, size: usize) -> u128 {
        match &self.shapes[shape] {
            Shape::Nothing => u128::from(size == 0),
            Shape::Scalar(scalar) => first_position(size)
                .map_or(0, |first| scalar.count().saturating_sub(first).min(first + 1)),
            &Shape::Tuple(fields) => self.count(fields, size),
            &Shape::Fields(first, rest) => (0..=size).fold(0, |sum: u128, part| {
                sum.saturating_add(self.count_split(first, part, rest, size))
            }),
            Shape::Variant(cases) => cases
                .clone()
                .into_iter()
                .fold(0, |sum: u128, case| sum.saturating_add(self.count_case(case, size))),
        }
    }

    /// How many lists of fields have this size, of which `part` goes to the first.
    fn count_split(&mut self, first: ShapeId, part: usize, rest: ShapeId, size: usize) -> u128 {
        self.count(first, part).saturating_mul(self.count(rest, size - part))
    }

    fn count_case(&mut self, case: ShapeId, size: usize) -> u128 {
        size_of_fields(case, size).map_or(0, |size| self.count(case, size))
    }

    /// Appends the value, or the fields, of this size and rank. The rank is below the count.
    fn build(&mut self, shape: ShapeId, size: usize, mut rank: u128, values: &mut Vec<Value>) {
        // Passes over `count` values, or gives the rank among them if the value is one of those.
        let mut take = |count: u128| {
            let found = (rank < count).then_some(rank);
            rank = rank.saturating_sub(count);
            found
        };
        match &self.shapes[shape] {
            Shape::Nothing => {}
            Shape::Scalar(scalar) => {
                values.extend(first_position(size).map(|first| scalar.at(first + rank)))
            }
            &Shape::Tuple(fields) => values.push(Value::Tuple(self.built(fields, size, rank))),
            &Shape::Fields(first, rest) => {
                let split = (0..=size).rev().find_map(|part| {
                    Some((part, take(self.count_split(first, part, rest, size))?))
                });
                let (part, rank) = split.expect("the rank is below the count");
                let firsts = self.count(first, part);
                self.build(first, part, rank % firsts, values);
                self.build(rest, size - part, rank / firsts, values);
            }
            Shape::Variant(cases) => {
                let mut cases = cases.clone().into_iter().enumerate();
                let found = cases.find_map(|(position, case)| {
                    Some((position, case, take(self.count_case(case, size))?))
                });
                let (position, case, rank) = found.expect("the rank is below the count");
                let fields = self.built(case, size_of_fields(case, size).unwrap_or(0), rank);
                values.push(if self.records.contains(&shape) {
                    Value::Tuple(fields)
                } else {
                    Value::Construct(position, fields)
                });
            }
        }
    }

    /// The value, or the fields, of this size and rank.
    pub fn built(&mut self, shape: ShapeId, size: usize, rank: u128) -> Vec<Value> {
        let mut values = Vec::new();
        self.build(shape, size, rank, &mut values);
        values
    }
}

/// The first position of a scalar that has this size. Sizes past 2^126 values are never reached.
fn first_position(size: usize) -> Option<u128> {
    (size < 127).then(|| (1 << size) - 1)
}

fn size_of_fields(case: ShapeId, size: usize) -> Option<usize> {
    size.checked_sub(usize::from(case != NOTHING))
}
