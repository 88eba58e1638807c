//! Symbolic execution of the CPS term, from which both the equations and the Horn clauses are made.
//!
//! [`execute`] takes the steps of a body, and leaves to a back end what happens at calls, choices
//! and ends. It has to [`evaluate`] each expression to a [`value`], whose scalars are terms.
//!
//! A value that leaves a body, as an argument or a result, is laid out as numbers in a [`shape`],
//! which [`split`] finds. Of an integer the shape may keep the [`residue`]. Of recursive `data` it
//! may keep only [`measure`]s, which are defined [`node`] by node: `totals`, the program's own
//! [`fold`]s, and others. A call of an `unknown` predicate stays in the terms.

mod data;
mod evaluate;
pub(crate) mod execute;
pub(crate) mod fold;
pub(crate) mod measure;
pub(crate) mod node;
pub(crate) mod residue;
pub(crate) mod returns;
pub(crate) mod shape;
pub(crate) mod split;
#[cfg(test)]
mod tests;
mod totals;
mod unknown;
pub(crate) mod value;

use std::collections::BTreeMap;
use std::rc::Rc;

use index_vec::IndexVec;

use crate::base::number::Rational;
use crate::calculus::term::{DataId, Program, Type};
use crate::cps::Cps;
use crate::logic::term::Sort;
use data::cycles;
use fold::Fold;
use measure::Measure;
use node::{Field, Site};
use returns::ReturnSites;

index_vec::define_index_type! {
    /// Data types that are recursive through each other.
    pub(crate) struct GroupId = u32;
}

#[derive(Clone, Debug)]
pub(crate) struct Group {
    members: Vec<DataId>,
    /// All that is kept of an opaque value. The first is the size, unless they start with the totals.
    pub measures: Vec<Measure>,
}

/// How the values of one program are represented.
#[derive(Clone, Debug)]
pub(crate) struct Domain<'a> {
    pub cps: &'a Cps<'a>,
    pub program: &'a Program,
    pub returns: Rc<ReturnSites<'a>>,
    pub groups: IndexVec<GroupId, Group>,
    /// The weights of [`Measure::Visits`] that are not 1. Any that is not negative is sound.
    pub visits: BTreeMap<Field, Rational>,
    /// The folds that have been shown never to be negative.
    non_negative: Vec<Fold>,
    group_of: IndexVec<DataId, Option<GroupId>>,
    /// Recursive, and not a mere wrapper of one constructor, which is always laid out in full.
    measured: IndexVec<DataId, bool>,
    /// Whether a string may be none of the program's own.
    pub has_free_string: bool,
}

impl<'a> Domain<'a> {
    /// Each recursive type has its size for its only measure.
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
        Self {
            cps,
            program,
            returns: Rc::new(ReturnSites::new(cps)),
            groups,
            visits: BTreeMap::new(),
            non_negative: Vec::new(),
            group_of,
            measured,
            has_free_string: program.has_free_string(),
        }
    }

    /// A string is its rank. A free one may lie between any two others, so then ranks are reals.
    pub fn sort(&self, scalar: &Type) -> Sort {
        match scalar {
            Type::Bool => Sort::Bool,
            Type::Real => Sort::Real,
            Type::String if self.has_free_string => Sort::Real,
            _ => Sort::Int,
        }
    }

    /// How many values a bool, a state or a string can have, unless they are infinitely many.
    pub fn value_count(&self, ty: &Type) -> Option<usize> {
        match ty {
            Type::Bool => Some(2),
            Type::State => Some(self.cps.product.automaton.states.len()),
            Type::String if !self.has_free_string => Some(self.program.strings.len()),
            _ => None,
        }
    }

    /// The group of a type whose values may be opaque.
    pub fn measured_group(&self, data: DataId) -> Option<GroupId> {
        self.group_of[data].filter(|_| self.measured[data])
    }

    fn field_types(&self, data: DataId, constructor: usize) -> &'a [Type] {
        &self.program.data[data].constructors[constructor].fields
    }

    /// Each constructor of a type.
    pub fn sites_of(&self, data: DataId) -> impl Iterator<Item = Site> + use<> {
        (0..self.program.data[data].constructors.len()).map(move |index| (data, index))
    }

    /// Each constructor of a group's measured types.
    pub fn sites(&self, group: GroupId) -> Vec<Site> {
        let members = self.groups[group].members.iter().filter(|&&data| self.measured[data]);
        members.flat_map(|&data| self.sites_of(data)).collect()
    }
}
