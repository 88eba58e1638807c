//! The numbers that stand for a value of a recursive type: each is a fold over the value.

use std::collections::{BTreeMap, BTreeSet};

use index_vec::IndexVec;

use super::path::Pause;
use super::value::Value;
use super::visits::expected_calls;
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::Region;
use crate::base::number::Rational;
use crate::calculus::term::{DataId, DataKind, Type};
use crate::cps::Cps;
use crate::horn::program::data::types_within;
use crate::horn::program::returns::ReturnSites;
use crate::product::Product;

/// Fields with more possible tags than this are not counted by tag.
const COUNTED_TAGS: usize = 8;

/// The most constructors of one value that are measured.
const MEASURED_NODES: usize = 20_000;

/// A constructor's field, or a component of one that is a tuple.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Slot {
    pub data: DataId,
    pub constructor: usize,
    pub position: usize,
}

/// No measure is ever negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Measure {
    /// How often a constructor occurs.
    Count(DataId, usize),
    /// The same, with each captured closure weighed by how often its captor calls it.
    Visits(DataId, usize),
    /// The sum of the numbers in this slot that are above 0.
    Positive(Slot),
    /// The size of the sum of those below 0.
    Negative(Slot),
    /// How often this slot holds this tag.
    Tagged(Slot, usize),
}

pub(super) type Measures = BTreeMap<Measure, Polynomial>;

/// What is measured for each type.
pub(super) struct Gauge<'a> {
    product: &'a Product,
    /// The types that occur within a value of each type, below its root.
    within: IndexVec<DataId, BTreeSet<DataId>>,
    /// The weights of [`Measure::Visits`] that are not 1. Any that is not negative is sound.
    weights: BTreeMap<Slot, Rational>,
    /// Whether a string may be none of the inequalities.
    pub has_free_string: bool,
}

impl<'a> Gauge<'a> {
    pub fn new(cps: &'a Cps<'a>, returns: &ReturnSites) -> Self {
        let program = &cps.product.program;
        let within = program.data.indices().map(|data| types_within(program, data)).collect();
        let mut weights = expected_calls(cps, returns);
        weights.retain(|_, calls| !calls.is_one() && *calls > Rational::ZERO);
        Self { product: cps.product, within, weights, has_free_string: program.has_free_string() }
    }

    fn slots(&self, data: DataId) -> impl Iterator<Item = (Slot, &'a Type)> + use<'a> {
        let constructors = self.product.program.data[data].constructors.iter().enumerate();
        constructors.flat_map(move |(constructor, it)| {
            let types = leaves(&it.fields).into_iter().enumerate();
            types.map(move |(position, ty)| (Slot { data, constructor, position }, ty))
        })
    }

    fn constructors(&self, data: DataId) -> std::ops::Range<usize> {
        0..self.product.program.data[data].constructors.len()
    }

    pub fn is_recursive(&self, data: DataId) -> bool {
        self.within[data].contains(&data)
    }

    /// The constructors that can have a value of their own type below them, and the others.
    pub fn inner_and_leaf_constructors(&self, data: DataId) -> (Vec<usize>, Vec<usize>) {
        self.constructors(data).partition(|&constructor| {
            self.slots(data).any(|(slot, ty)| {
                slot.constructor == constructor
                    && matches!(ty, Type::Data(inner) if self.within[*inner].contains(&data))
            })
        })
    }

    /// How many values a bool, an inequality or a state can have.
    pub fn tag_count(&self, ty: &Type) -> usize {
        match ty {
            Type::String => self.product.program.strings.len(),
            Type::State => self.product.automaton.states.len(),
            _ => 2,
        }
    }

    /// The measures of a recursive type.
    pub fn measures(&self, root: DataId) -> Vec<Measure> {
        let weighted = self.weights.keys().any(|slot| self.within[root].contains(&slot.data));
        let mut measures = Vec::new();
        for &data in &self.within[root] {
            measures.extend(self.constructors(data).map(|it| Measure::Count(data, it)));
            if weighted {
                measures.extend(self.constructors(data).map(|it| Measure::Visits(data, it)));
            }
            for (slot, ty) in self.slots(data) {
                match ty {
                    Type::Int | Type::Real => {
                        measures.extend([Measure::Positive(slot), Measure::Negative(slot)]);
                    }
                    Type::Data(_) | Type::Tuple(_) => {}
                    Type::String if self.has_free_string => {}
                    _ if self.tag_count(ty) > COUNTED_TAGS => {}
                    _ => {
                        measures.extend((0..self.tag_count(ty)).map(|it| Measure::Tagged(slot, it)))
                    }
                }
            }
        }
        // Equations are solved for the last variable, and the count of a leaf says the least.
        let is_leaf = |data, it| self.inner_and_leaf_constructors(data).1.first() == Some(&it);
        measures.sort_by_key(|measure| match *measure {
            Measure::Count(data, it) | Measure::Visits(data, it) => is_leaf(data, it),
            _ => false,
        });
        measures
    }

    pub fn is_integer(&self, measure: Measure) -> bool {
        match measure {
            Measure::Count(..) | Measure::Tagged(..) => true,
            Measure::Visits(..) => self.weights.values().all(Rational::is_int),
            Measure::Positive(slot) | Measure::Negative(slot) => {
                self.slots(slot.data).any(|(other, ty)| other == slot && *ty == Type::Int)
            }
        }
    }

    /// Such as `length(queue)`, for the value named `subject`.
    pub fn name(&self, measure: Measure, subject: &str) -> String {
        let all = &self.product.program.data;
        let constructor = |data: DataId, position: usize| &all[data].constructors[position].name;
        let slot = |it: Slot| match all[it.data].kind {
            DataKind::List if it.position == 0 => subject.to_owned(),
            _ => format!("{}.{} in {subject}", constructor(it.data, it.constructor), it.position),
        };
        match measure {
            Measure::Count(data, 1) if all[data].kind == DataKind::List => {
                format!("length({subject})")
            }
            Measure::Count(data, it) => format!("count({} in {subject})", constructor(data, it)),
            Measure::Visits(data, it) => format!("calls({} in {subject})", constructor(data, it)),
            Measure::Positive(it) => format!("sum({})", slot(it)),
            Measure::Negative(it) => format!("deficit({})", slot(it)),
            Measure::Tagged(it, tag) => format!("count({} = #{tag})", slot(it)),
        }
    }

    /// What the measures of every value meet: each node is the root or fills one slot.
    pub fn facts(&self, root: DataId, measures: &Measures) -> Vec<Inequality> {
        let mut facts: Vec<Inequality> = measures.values().map(Inequality::non_negative).collect();
        // Sums that are 0: one for each type's counts and visits, and one for each slot's tags.
        let mut balances: BTreeMap<Measure, Polynomial> = BTreeMap::new();
        for (&measure, value) in measures {
            let (data, constructor, kind): (_, _, fn(_, _) -> _) = match measure {
                Measure::Count(data, constructor) => (data, constructor, Measure::Count),
                Measure::Visits(data, constructor) => (data, constructor, Measure::Visits),
                Measure::Tagged(slot, _) => {
                    let owners = &measures[&Measure::Count(slot.data, slot.constructor)];
                    *balances.entry(Measure::Tagged(slot, 0)).or_insert(-owners) += value.clone();
                    continue;
                }
                Measure::Positive(_) | Measure::Negative(_) => continue,
            };
            let mut add = |data, amount| {
                let roots = Polynomial::constant(-i32::from(data == root));
                *balances.entry(kind(data, 0)).or_insert(roots) += amount;
            };
            add(data, value.clone());
            for (slot, ty) in self.slots(data).filter(|(slot, _)| slot.constructor == constructor) {
                if let Type::Data(inner) = ty {
                    add(*inner, -&value.scaled(&self.weight(measure, slot)));
                }
            }
        }
        facts.extend(balances.values().flat_map(Inequality::zero));
        facts
    }

    fn weight(&self, measure: Measure, slot: Slot) -> Rational {
        let weight = self.weights.get(&slot).filter(|_| matches!(measure, Measure::Visits(..)));
        weight.cloned().unwrap_or(Rational::ONE)
    }

    /// The measures of a value of the recursive type `root`.
    pub fn measure(&self, root: DataId, value: &Value, region: &Region) -> Result<Measures, Pause> {
        let mut totals: Measures =
            self.measures(root).into_iter().map(|it| (it, Polynomial::ZERO)).collect();
        let mut pending = vec![(value, Rational::ONE)];
        for _ in 0..MEASURED_NODES {
            let Some((value, weight)) = pending.pop() else { return Ok(totals) };
            let mut add =
                |measure, amount| _ = totals.entry(measure).and_modify(|it| *it += amount);
            if let Value::Opaque(opaque) = value {
                for (measure, amount) in contributions(&opaque.measures, &weight) {
                    add(measure, amount);
                }
            } else if let &Value::Construct(data, constructor, ref fields) = value {
                let visits = Measure::Visits(data, constructor);
                add(Measure::Count(data, constructor), Polynomial::one());
                add(visits, Polynomial::constant(weight.clone()));
                for (position, leaf) in value_leaves(fields).into_iter().enumerate() {
                    let slot = Slot { data, constructor, position };
                    match leaf {
                        Value::Number(it) if region.holds(it, false)? => {
                            add(Measure::Positive(slot), it.clone())
                        }
                        Value::Number(it) => add(Measure::Negative(slot), -it),
                        Value::Tag(tag) => add(Measure::Tagged(slot, *tag), Polynomial::one()),
                        _ => pending.push((leaf, &weight * self.weight(visits, slot))),
                    }
                }
            }
        }
        Err(Pause::unable("a data value is too large to measure"))
    }
}

/// What a part with these measures adds to those of the whole, if it is visited `weight` times.
fn contributions(part: &Measures, weight: &Rational) -> Vec<(Measure, Polynomial)> {
    let mut amounts = Vec::new();
    for (&measure, amount) in part {
        if let Measure::Count(data, constructor) = measure {
            // A type has no visits of its own if all its weights are 1.
            let visits = Measure::Visits(data, constructor);
            amounts.push((visits, part.get(&visits).unwrap_or(amount).scaled(weight)));
        }
        if !matches!(measure, Measure::Visits(..)) {
            amounts.push((measure, amount.clone()));
        }
    }
    amounts
}

/// These types, with each tuple replaced by its components.
pub(super) fn leaves(types: &[Type]) -> Vec<&Type> {
    types
        .iter()
        .flat_map(|ty| if let Type::Tuple(parts) = ty { leaves(parts) } else { vec![ty] })
        .collect()
}

fn value_leaves(values: &[Value]) -> Vec<&Value> {
    values
        .iter()
        .flat_map(|it| if let Value::Tuple(parts) = it { value_leaves(parts) } else { vec![it] })
        .collect()
}
