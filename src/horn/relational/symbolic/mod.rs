//! Values of the product whose scalars are terms. Clause generators run the CPS term on them.
//!
//! Tuples, records, states and non-recursive data are exact. Recursive data is exact until it
//! passes through a predicate, which sees only its measures.

mod evaluate;
mod fold;
pub(crate) mod measure;
pub(crate) mod shape;
pub(crate) mod value;

use index_vec::IndexVec;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::calculus::term::{Data, DataId, Program, Type};
use crate::cps::Cps;
use crate::logic::term::Sort;
use measure::Measure;

index_vec::define_index_type! {
    /// Data types that are recursive through each other.
    pub(crate) struct GroupId = u32;
}

#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub members: Vec<DataId>,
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
    atom_sort: Sort,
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
        let atom_sort = if program.has_free_string() { Sort::Real } else { Sort::Int };
        Self { cps, program, groups, group_of, measured, atom_sort }
    }

    /// The group of a type that predicates can see through measures only.
    pub fn measured_group(&self, data: DataId) -> Option<GroupId> {
        self.group_of[data].filter(|_| self.measured[data])
    }

    pub fn field_types(&self, data: DataId, constructor: usize) -> &'a [Type] {
        &self.program.data[data].constructors[constructor].fields
    }

    /// Each constructor of a group's measured types.
    pub fn sites(&self, group: GroupId) -> Vec<(DataId, usize)> {
        let members = self.groups[group].members.iter().filter(|&&data| self.measured[data]);
        let constructors = |data: DataId| 0..self.program.data[data].constructors.len();
        members.flat_map(|&data| constructors(data).map(move |index| (data, index))).collect()
    }
}

/// The sets of types that hold each other, by way of the chosen types only.
fn cycles(program: &Program, chosen: impl Fn(&Data) -> bool) -> Vec<Vec<DataId>> {
    let mut graph = DiGraph::<DataId, ()>::new();
    for id in program.data.indices() {
        graph.add_node(id);
    }
    for (id, data) in program.data.iter_enumerated().filter(|(_, data)| chosen(data)) {
        let mut pending: Vec<&Type> = data.constructors.iter().flat_map(|it| &it.fields).collect();
        while let Some(ty) = pending.pop() {
            match ty {
                Type::Tuple(parts) => pending.extend(parts.iter()),
                Type::Data(held) => {
                    graph.add_edge(NodeIndex::new(id.index()), NodeIndex::new(held.index()), ());
                }
                _ => {}
            }
        }
    }
    let mut found = petgraph::algo::kosaraju_scc(&graph);
    found.retain(|nodes| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]));
    found.iter().map(|nodes| nodes.iter().map(|&node| graph[node]).collect()).collect()
}
