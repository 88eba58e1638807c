//! Builds a lexicographic ranking from its first component to its last.
//!
//! The order of the strongly connected parts ranks the edges between them. Within a part, a linear
//! component that never rises takes away the steps in which it falls, and the rest is taken apart
//! again. Where none is found, one of the program's tests splits the places.

use itertools::Itertools;

use super::component::{Aim, Component, Fitter};
use super::graph::{Edge, Graph, Place};
use crate::base::budget::Budget;
use crate::base::components::components;
use crate::base::rows::Rows;
use crate::calculus::term::FunctionId;
use crate::kernel::endless::ranking::{Case, Ranking};
use crate::logic::term::Term;
use crate::solver::SolverError;

/// How many components in a row may fall in only some steps of each edge.
const PHASES: usize = 3;

/// How many tests may split the places of one cycle.
const SPLITS: usize = 5;

/// A ranking, or a function on a cycle that has none.
pub(super) fn ranking(
    mut graph: Graph,
    budget: &Budget,
) -> Result<Result<Ranking, FunctionId>, SolverError> {
    let (mut ranking, mut fitter) = (Ranking::default(), Fitter::start(budget)?);
    let (places, edges) = (graph.places.clone(), std::mem::take(&mut graph.edges));
    for priority in edges.iter().map(|it| it.priority).filter(|it| it % 2 == 0).sorted().dedup() {
        graph.places.clone_from(&places);
        let mut synthesis = Synthesis { graph: &mut graph, fitter: &mut fitter, priority };
        let relevant = edges.iter().filter(|edge| edge.priority >= priority).cloned().collect();
        if let Some(place) = synthesis.rank(relevant)? {
            return Ok(Err(graph.places[place].function));
        }
        ranking.cases.extend(cases(priority, &graph.places));
    }
    Ok(Ok(ranking))
}

/// A function whose places all have the same tuple gets one case.
fn cases(priority: u32, places: &[Place]) -> Vec<Case> {
    let mut cases = Vec::new();
    for function in places.iter().map(|place| place.function).sorted().dedup() {
        let own = || places.iter().filter(|place| place.function == function);
        let is_uniform = own().map(|place| &place.tuple).all_equal();
        for Place { when, tuple, .. } in own().take(if is_uniform { 1 } else { usize::MAX }) {
            let when = if is_uniform { Term::TRUE } else { when.clone() };
            let length = tuple.iter().rposition(|it| *it != Term::int(0)).map_or(0, |it| it + 1);
            cases.push(Case { priority, function, when, tuple: tuple[..length].to_vec() });
        }
    }
    cases.retain(|case| !case.tuple.is_empty());
    cases
}

/// Components that together take away some edge, and the steps that they leave.
type Descent = (Vec<Component>, Vec<Edge>);

struct Synthesis<'a> {
    graph: &'a mut Graph,
    fitter: &'a mut Fitter,
    /// The even priority that is being ranked. No edge has a smaller one.
    priority: u32,
}

impl Synthesis<'_> {
    /// Extends the tuples of the places until they rank the edges, or gives one at which that fails.
    fn rank(&mut self, edges: Vec<Edge>) -> Result<Option<usize>, SolverError> {
        let mut pending = vec![(edges, SPLITS)];
        while let Some((edges, splits)) = pending.pop() {
            for mut cycle in self.cycles(edges) {
                if let Some(place) = self.standstill(&cycle)? {
                    return Ok(Some(place));
                }
                if let Some((components, rest)) = self.descent(&mut cycle, PHASES)? {
                    for (place, term) in components.into_iter().flatten() {
                        self.graph.places[place].tuple.push(term);
                    }
                    pending.push((rest, splits));
                    continue;
                }
                match if splits > 0 { self.split(&cycle)? } else { None } {
                    Some(finer) => pending.push((finer, splits - 1)),
                    None => return Ok(Some(cycle[0].ends[0])),
                }
            }
        }
        Ok(None)
    }

    /// The edges within each strongly connected part that has one of the priority itself. Each place
    /// gets a constant that ranks the edges between the parts.
    fn cycles(&mut self, edges: Vec<Edge>) -> Vec<Vec<Edge>> {
        let (count, ends) = (self.graph.places.len(), || edges.iter().map(|edge| edge.ends));
        let successors = Rows::grouped(count, || ends().map(|[from, to]| (from as u32, to as u32)));
        let roots = ends().map(|[from, _]| from as u32);
        let parts = components(count, roots, |it| successors.row(it).iter().copied());
        let (mut part_of, mut heights) = (vec![0; count], Vec::new());
        for (part, members) in parts.iter().enumerate() {
            members.iter().for_each(|&member| part_of[member as usize] = part);
            let next = members.iter().flat_map(|&it| successors.row(it));
            let lower = next.filter_map(|&it| heights.get(part_of[it as usize]));
            heights.push(lower.map(|height: &usize| height + 1).max().unwrap_or(0));
        }
        if heights.iter().any(|&height| height > 0) {
            for place in parts.items().iter().map(|&it| it as usize) {
                self.graph.places[place].tuple.push(Term::int(heights[part_of[place]]));
            }
        }
        let mut cycles = vec![Vec::new(); parts.len()];
        for edge in edges.into_iter().filter(|it| part_of[it.ends[0]] == part_of[it.ends[1]]) {
            cycles[part_of[edge.ends[0]]].push(edge);
        }
        cycles.retain(|cycle| cycle.iter().any(|edge| edge.priority == self.priority));
        cycles
    }

    /// A place where a step of the priority may change no feature, so that nothing can rank it.
    fn standstill(&mut self, edges: &[Edge]) -> Result<Option<usize>, SolverError> {
        for edge in
            edges.iter().filter(|it| it.priority == self.priority && it.ends[0] == it.ends[1])
        {
            let pairs = edge.values[0].iter().zip(&edge.values[1]);
            let stays =
                Term::all(pairs.map(|(before, after)| before.clone().equals(after.clone())));
            if self.graph.teacher.example(edge, stays)?.is_some() {
                return Ok(Some(edge.ends[0]));
            }
        }
        Ok(None)
    }

    fn descent(
        &mut self,
        edges: &mut [Edge],
        phases: usize,
    ) -> Result<Option<Descent>, SolverError> {
        let mut component = self.fitter.fit(self.graph, edges, Aim::WholeEdge)?;
        if component.is_none() && phases > 0 {
            component = self.fitter.fit(self.graph, edges, Aim::SomeStep)?;
        }
        let Some(component) = component else { return Ok(None) };
        let mut rest = Vec::new();
        for edge in edges.iter() {
            let [before, after] = [0, 1].map(|end| {
                self.graph.at(edge.ends[end], &component[&edge.ends[end]], &edge.values[end])
            });
            let is_below = (after + Term::int(1)).at_most(before.clone());
            rest.extend(
                self.graph.teacher.part(edge, !is_below.and(before.at_least(Term::int(0))))?,
            );
        }
        if rest.len() < edges.len() {
            return Ok(Some((vec![component], rest)));
        }
        let later = if phases > 0 { self.descent(&mut rest, phases - 1)? } else { None };
        Ok(later.map(|(later, rest)| ([component].into_iter().chain(later).collect(), rest)))
    }

    /// The same steps, once the first test that tells some of them apart has split their places.
    fn split(&mut self, edges: &[Edge]) -> Result<Option<Vec<Edge>>, SolverError> {
        let places = edges.iter().map(|edge| edge.ends[0]).unique().collect_vec();
        let tests = places.iter().flat_map(|&it| self.graph.signature(it).tests.iter().enumerate());
        let tests = tests.sorted_by_key(|(position, _)| *position).map(|(_, it)| it.clone());
        for test in tests.unique().collect_vec() {
            let mut finer = None;
            for &place in &places {
                if self.graph.signature(place).tests.contains(&test)
                    && self.has_step(edges, place, &test)?
                    && self.has_step(edges, place, &!test.clone())?
                {
                    finer =
                        Some(self.split_place(finer.as_deref().unwrap_or(edges), place, &test)?);
                }
            }
            if finer.is_some() {
                return Ok(finer);
            }
        }
        Ok(None)
    }

    /// Whether a step starts at a call of the place that passes the test.
    fn has_step(&mut self, edges: &[Edge], place: usize, test: &Term) -> Result<bool, SolverError> {
        for edge in edges.iter().filter(|edge| edge.ends[0] == place) {
            let passes = self.graph.at(place, test, &edge.values[0]);
            if self.graph.teacher.example(edge, passes)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn split_place(
        &mut self,
        edges: &[Edge],
        place: usize,
        test: &Term,
    ) -> Result<Vec<Edge>, SolverError> {
        let (whole, other) = (self.graph.places[place].clone(), self.graph.places.len());
        self.graph.places[place].when = whole.when.clone().and(test.clone());
        self.graph.places.push(Place { when: whole.when.clone().and(!test.clone()), ..whole });
        let mut edges = edges.to_vec();
        for end in [0, 1] {
            for edge in std::mem::take(&mut edges) {
                if edge.ends[end] != place {
                    edges.push(edge);
                    continue;
                }
                let passes = self.graph.at(place, test, &edge.values[end]);
                for (side, condition) in [(place, passes.clone()), (other, !passes)] {
                    let Some(mut part) = self.graph.teacher.part(&edge, condition)? else {
                        continue;
                    };
                    part.ends[end] = side;
                    edges.push(part);
                }
            }
        }
        Ok(edges)
    }
}
