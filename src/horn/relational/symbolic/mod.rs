//! Values of the product whose scalars are terms, on which the generator runs the CPS term.
//!
//! Tuples, records, states and non-recursive data are exact. Recursive data is exact until it
//! passes through a predicate, which sees only its measures.
//!
//! [`evaluate`] gives a [`value`], a [`shape`] lays it out for a predicate, and [`split`] finds its
//! shapes. A [`measure`] may be one of the program's own [`fold`]s.

mod evaluate;
pub(super) mod fold;
pub(super) mod measure;
pub(super) mod shape;
pub(super) mod split;
pub(super) mod value;

use std::rc::Rc;

use index_vec::IndexVec;

use crate::calculus::term::{DataId, Program, Type};
use crate::cps::Cps;
use crate::horn::program::data::cycles;
use crate::horn::program::returns::ReturnSites;
use crate::logic::term::Sort;
use measure::{Measure, Site};

index_vec::define_index_type! {
    /// Data types that are recursive through each other.
    pub(crate) struct GroupId = u32;
}

#[derive(Clone, Debug)]
pub(crate) struct Group {
    members: Vec<DataId>,
    /// What predicates see of a value. It starts as the size alone, which stays first.
    pub measures: Vec<Measure>,
}

/// How the values of one program are represented.
#[derive(Clone, Debug)]
pub(crate) struct Domain<'a> {
    pub cps: &'a Cps<'a>,
    pub program: &'a Program,
    pub groups: IndexVec<GroupId, Group>,
    group_of: IndexVec<DataId, Option<GroupId>>,
    /// Recursive, and not a mere wrapper of one constructor, which is always laid out in full.
    measured: IndexVec<DataId, bool>,
    /// A string is its rank. A free one may lie between any two others, so then ranks are reals.
    string_sort: Sort,
    returns: Rc<ReturnSites<'a>>,
}

impl<'a> Domain<'a> {
    pub fn new(cps: &'a Cps<'a>) -> Self {
        let program = &cps.product.program;
        let mut groups = IndexVec::new();
        let mut group_of = index_vec::index_vec![None; program.data.len()];
        let mut measured = index_vec::index_vec![false; program.data.len()];
        for members in cycles(program, |_| true) {
            for &member in &members {
                group_of[member] = Some(groups.next_idx());
                measured[member] = program.data[member].constructors.len() > 1;
            }
            groups.push(Group { members, measures: vec![Measure::Size] });
        }
        for member in cycles(program, |data| data.constructors.len() == 1).concat() {
            measured[member] = true;
        }
        let string_sort = if program.has_free_string() { Sort::Real } else { Sort::Int };
        let returns = Rc::new(ReturnSites::new(cps));
        Self { cps, program, groups, group_of, measured, string_sort, returns }
    }

    /// The group of a type that predicates can see through measures only.
    pub fn measured_group(&self, data: DataId) -> Option<GroupId> {
        self.group_of[data].filter(|_| self.measured[data])
    }

    fn field_types(&self, data: DataId, constructor: usize) -> &'a [Type] {
        &self.program.data[data].constructors[constructor].fields
    }

    /// Each constructor of a group's measured types.
    pub fn sites(&self, group: GroupId) -> Vec<Site> {
        let members = self.groups[group].members.iter().filter(|&&data| self.measured[data]);
        let constructors = |data: DataId| 0..self.program.data[data].constructors.len();
        members.flat_map(|&data| constructors(data).map(move |index| (data, index))).collect()
    }
}
