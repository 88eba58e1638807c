//! The greatest cycles within a set of edges. A cycle is a set of edges that is strongly connected.

use super::Work;
use crate::base::components::components;
use crate::base::diagnostic::Failure;

/// The numbers of some edges, in order.
pub(super) type Cycle = Vec<u32>;

const ABSENT: u32 = u32::MAX;

/// A graph whose edges are numbered in the order of their sources.
pub(super) struct Graph {
    /// The source and the target of each edge.
    ends: Vec<[u32; 2]>,
    /// Numbers the sources of the edges at hand, so that a search costs only as much as they do.
    local: Vec<u32>,
}

impl Graph {
    pub fn new(vertices: usize, ends: Vec<[u32; 2]>) -> Self {
        Self { ends, local: vec![ABSENT; vertices] }
    }

    pub fn source(&self, edge: u32) -> u32 {
        self.ends[edge as usize][0]
    }

    pub fn all_cycles(&mut self, work: &Work) -> Result<Vec<Cycle>, Failure> {
        self.cycles(0..self.ends.len() as u32, work)
    }

    /// The edges have to come in order.
    pub fn cycles(
        &mut self,
        edges: impl Iterator<Item = u32>,
        work: &Work,
    ) -> Result<Vec<Cycle>, Failure> {
        let edges: Vec<u32> = edges.collect();
        work.spend(1 + edges.len())?;
        let Self { ends, local } = self;
        let source = |edge: u32| ends[edge as usize][0] as usize;
        let rows: Vec<_> = edges.chunk_by(|&one, &other| source(one) == source(other)).collect();
        (0..).zip(&rows).for_each(|(number, row)| local[source(row[0])] = number);
        let target = |edge: u32| local[ends[edge as usize][1] as usize];
        let found = components(rows.len(), 0..rows.len() as u32, |vertex| {
            rows[vertex as usize].iter().map(|&edge| target(edge)).filter(|&to| to != ABSENT)
        });
        let mut component = vec![0; rows.len()];
        for (number, members) in found.iter().enumerate() {
            members.iter().for_each(|&vertex| component[vertex as usize] = number);
        }
        let mut cycles = vec![Cycle::new(); found.len()];
        for (row, &own) in rows.iter().zip(&component) {
            let stays = |edge: &&u32| component.get(target(**edge) as usize) == Some(&own);
            cycles[own].extend(row.iter().filter(stays));
        }
        rows.iter().for_each(|row| local[source(row[0])] = ABSENT);
        cycles.retain(|cycle| !cycle.is_empty());
        Ok(cycles)
    }
}
