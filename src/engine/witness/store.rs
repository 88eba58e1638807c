//! Symbolic values, each kept once, so that states are cheap to copy and to compare.
//!
//! Only numbers are symbolic. Anything else that is not known yet is a hole, which splits the path
//! when it is first looked at.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::range::Range;
use crate::algebra::affine::Affine;
use crate::base::number::{Rational, bits};
use crate::calculus::term::{Operator, Type};

index_vec::define_index_type! { pub(super) struct Symbolic = u32; }
index_vec::define_index_type! { pub(super) struct UnknownId = u32; }
index_vec::define_index_type! { pub(super) struct RangeId = u32; }
index_vec::define_index_type! {
    /// A part of an input or the outcome of a choice, numbered along one path.
    pub(super) struct Slot = u32;
}

/// The slots that something depends on, in order.
pub(super) type Slots = Rc<[Slot]>;

/// Roughly what a table spends on an entry, and on each number in one.
pub(super) const ENTRY_BYTES: usize = 160;
const NUMBER_BYTES: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Number(Linear),
    /// A constructor with its fields. Tuples have the tag 0; bools, strings and states only a tag.
    Tagged(usize, Box<[Symbolic]>),
    Hole(Slot, Type),
}

pub(super) type Linear = Affine<UnknownId>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Unknown {
    Free {
        slot: Slot,
        is_int: bool,
    },
    /// An operation that is not linear, on one number or two.
    Operation(Operator, Box<[Symbolic]>),
}

/// The factors of a sum, and its constant.
pub(super) fn numbers(linear: &Linear) -> impl Iterator<Item = &Rational> {
    linear.terms().iter().map(|(_, factor)| factor).chain([&linear.constant])
}

/// Distinct entries, each with what is worked out for it once.
pub(super) type Table<Entry, Summary> = IndexMap<Entry, Summary, FxBuildHasher>;

pub(super) fn entry<Entry, Summary>(table: &Table<Entry, Summary>, position: usize) -> &Entry {
    table.get_index(position).expect("ids come from the table").0
}

#[derive(Default)]
pub(super) struct Store {
    nodes: Table<Node, Slots>,
    /// Also whether each is an integer.
    unknowns: Table<Unknown, (Slots, bool)>,
    ranges: Table<Range, ()>,
    no_slots: Slots,
    /// An estimate of the memory that the search has taken for good.
    pub bytes: usize,
}

impl Store {
    pub fn node(&self, value: Symbolic) -> &Node {
        entry(&self.nodes, value.index())
    }

    pub fn linear(&self, value: Symbolic) -> &Linear {
        match self.node(value) {
            Node::Number(linear) => linear,
            _ => unreachable!("the product is well typed"),
        }
    }

    pub fn slots(&self, value: Symbolic) -> &Slots {
        &self.nodes[value.index()]
    }

    pub fn unknown(&self, id: UnknownId) -> &Unknown {
        entry(&self.unknowns, id.index())
    }

    pub fn is_int(&self, id: UnknownId) -> bool {
        self.unknowns[id.index()].1
    }

    /// Whether the sum is plainly an integer.
    pub fn is_whole(&self, linear: &Linear) -> bool {
        numbers(linear).all(Rational::is_int) && linear.terms().iter().all(|it| self.is_int(it.0))
    }

    pub fn range(&self, id: RangeId) -> &Range {
        entry(&self.ranges, id.index())
    }

    /// The value that is this unknown alone, if it has been made.
    pub fn find(&self, unknown: UnknownId) -> Option<Symbolic> {
        self.nodes.get_index_of(&Node::Number(Linear::variable(unknown))).map(Symbolic::new)
    }

    pub fn add(&mut self, node: Node) -> Symbolic {
        if let Some(position) = self.nodes.get_index_of(&node) {
            return Symbolic::new(position);
        }
        let (slots, bytes) = match &node {
            Node::Number(linear) => {
                let parts = linear.terms().iter().map(|(it, _)| &self.unknowns[it.index()].0);
                let digits: usize = numbers(linear).map(bits).sum();
                (self.union(parts), NUMBER_BYTES * linear.terms().len() + digits / 4)
            }
            Node::Tagged(_, fields) => (self.slots_of(fields), size_of_val(&**fields)),
            Node::Hole(slot, _) => (Rc::from([*slot]), 0),
        };
        self.charge(bytes, &slots);
        Symbolic::new(self.nodes.insert_full(node, slots).0)
    }

    pub fn constant(&mut self, value: Rational) -> Symbolic {
        self.add(Node::Number(Linear::constant(value)))
    }

    pub fn tag(&mut self, tag: usize) -> Symbolic {
        self.add(Node::Tagged(tag, Box::default()))
    }

    pub fn add_unknown(&mut self, unknown: Unknown) -> Linear {
        let summary = match &unknown {
            Unknown::Free { slot, is_int } => (Rc::from([*slot]), *is_int),
            Unknown::Operation(operator, operands) => {
                let is_int = match operator {
                    Operator::Multiply => operands.iter().all(|&it| self.is_whole(self.linear(it))),
                    _ => *operator != Operator::Divide,
                };
                (self.slots_of(operands), is_int)
            }
        };
        if !self.unknowns.contains_key(&unknown) {
            self.charge(0, &summary.0);
        }
        Linear::variable(UnknownId::new(self.unknowns.insert_full(unknown, summary).0))
    }

    pub fn add_range(&mut self, range: Range) -> RangeId {
        let bytes = ENTRY_BYTES + 2 * NUMBER_BYTES * range.intervals();
        let (position, known) = self.ranges.insert_full(range, ());
        self.bytes += if known.is_none() { bytes } else { 0 };
        RangeId::new(position)
    }

    pub fn slots_of<'a>(&self, values: impl IntoIterator<Item = &'a Symbolic>) -> Slots {
        self.union(values.into_iter().map(|&value| self.slots(value)))
    }

    /// Shares the largest of the sets if it holds the others.
    pub fn union<'a>(&self, sets: impl IntoIterator<Item = &'a Slots>) -> Slots {
        let sets: Vec<&Slots> = sets.into_iter().filter(|set| !set.is_empty()).collect();
        let Some(&largest) = sets.iter().max_by_key(|set| set.len()) else {
            return self.no_slots.clone();
        };
        let others = sets.iter().filter(|set| !Rc::ptr_eq(set, largest)).flat_map(|set| set.iter());
        let mut all: Vec<Slot> =
            others.filter(|it| largest.binary_search(it).is_err()).copied().collect();
        if all.is_empty() {
            return largest.clone();
        }
        all.extend_from_slice(largest);
        all.sort();
        all.dedup();
        all.into()
    }

    /// Counts a new entry of some table.
    pub fn charge(&mut self, bytes: usize, slots: &Slots) {
        let own = if Rc::strong_count(slots) == 1 { size_of_val(&**slots) } else { 0 };
        self.bytes += ENTRY_BYTES + bytes + own;
    }
}
