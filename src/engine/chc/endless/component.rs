//! Fits one linear component of a ranking to the steps of a cycle, guided by counterexamples.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::graph::{Edge, Example, Graph};
use crate::base::budget::Budget;
use crate::base::number::Rational;
use crate::engine::portfolio::Work;
use crate::logic::term::{Sort, Term};
use crate::solver::SolverError;
use crate::solver::session::{Satisfiable, Session};

/// The templates, simplest first: whether the places of a function share their coefficients, and
/// the greatest sum of the magnitudes of those at one place.
const TEMPLATES: [(bool, u32); 6] =
    [(true, 1), (true, 2), (false, 2), (true, 5), (false, 4), (true, HEAVIEST)];
const HEAVIEST: u32 = 1024;

/// How many of them are light. A heavy one fits a few steps, or a phase, by mere chance.
const LIGHT: usize = 3;

/// How many proposals one template gets, beside one for each unknown.
const PROPOSALS: usize = 30;

/// For each place, a linear term over its features.
pub(super) type Component = BTreeMap<usize, Term>;

/// Where a component has to fall. It rises nowhere.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    WholeEdge,
    /// As in one phase of a loop, after which another component takes over.
    SomeStep,
}

/// For each place, a coefficient for each of its numbers, and then a constant.
type Coefficients = BTreeMap<usize, Vec<Term>>;

pub(super) struct Fitter(Session);

/// The search for one component.
struct Fit<'a> {
    session: &'a mut Session,
    graph: &'a mut Graph,
    edges: &'a mut [Edge],
    aim: Aim,
    /// A component counts as unbounded if it falls from below this.
    floor: Rational,
}

impl Fitter {
    pub fn start(budget: &Budget) -> Result<Self, SolverError> {
        Session::start(budget).map(Self)
    }

    /// The edges keep the counterexamples.
    pub fn fit(
        &mut self,
        graph: &mut Graph,
        edges: &mut [Edge],
        aim: Aim,
    ) -> Result<Option<Component>, SolverError> {
        let floor = match aim {
            _ if graph.is_shallow => Rational::ZERO,
            Aim::WholeEdge => -&graph.reach * Rational::from(4 * HEAVIEST),
            Aim::SomeStep => -&graph.reach,
        };
        let mut fit = Fit { session: &mut self.0, graph, edges, aim, floor };
        if aim == Aim::SomeStep {
            fit.vary_examples()?;
        }
        let is_light = aim == Aim::SomeStep || fit.graph.is_shallow;
        for &template in if is_light { &TEMPLATES[..LIGHT] } else { &TEMPLATES } {
            fit.session.push();
            let found = fit.with_template(template)?;
            fit.session.pop();
            if let Some(component) = found {
                return fit.lifted(component).map(Some);
            }
        }
        Ok(None)
    }
}

impl Fit<'_> {
    /// Adds steps in which each number goes up, and ones in which it goes down.
    fn vary_examples(&mut self) -> Result<(), SolverError> {
        for edge in self.edges.iter_mut() {
            let [from, to] = edge.ends.map(|it| self.graph.signature(it));
            let pairs = from.numbers.iter().cartesian_product(&to.numbers);
            let pairs = pairs.filter(|&(&a, &b)| from.variables[a] == to.variables[b]);
            let pairs =
                pairs.map(|(&a, &b)| (edge.values[0][a].clone(), edge.values[1][b].clone()));
            for (before, after) in pairs.collect_vec() {
                for changes in [before.clone().less(after.clone()), after.less(before)] {
                    let example = self.graph.teacher.example(edge, changes)?;
                    edge.examples.extend(example);
                }
            }
        }
        Ok(())
    }

    fn with_template(&mut self, template: (bool, u32)) -> Result<Option<Component>, SolverError> {
        let unknowns = self.declare(template);
        let falls =
            (0..self.edges.len()).map(|it| Term::variable(format!("falls {it}"), Sort::Bool));
        let (falls, mut somewhere) = (falls.collect_vec(), Vec::new());
        for (position, edge) in self.edges.iter().enumerate() {
            for example in &edge.examples {
                let levels = self.levels(&unknowns, edge, example);
                somewhere.push(self.falls(&levels));
                self.session.assert(&self.requirement(&levels, &falls[position]));
            }
        }
        let aims = if self.aim == Aim::WholeEdge { falls.clone() } else { somewhere };
        self.session.assert(&Term::any(aims));
        let asked = [unknowns.values().flatten().cloned().collect(), falls.clone()].concat();
        for _ in 0..PROPOSALS + asked.len() {
            if self.session.check(Work::CounterexampleQuestion.turn())? != Satisfiable::Yes {
                break;
            }
            let mut values = self.session.values(&asked)?.terms.into_iter();
            let own = |(&place, row): (&usize, &Vec<Term>)| {
                (place, values.by_ref().take(row.len()).collect())
            };
            let (proposal, mut is_valid) = (unknowns.iter().map(own).collect(), true);
            for (position, is_aimed_at) in values.enumerate() {
                let Some(example) = self.refute(&proposal, position, &is_aimed_at)? else {
                    continue;
                };
                let levels = self.levels(&unknowns, &self.edges[position], &example);
                self.session.assert(&self.requirement(&levels, &falls[position]));
                self.edges[position].examples.push(example);
                is_valid = false;
            }
            if is_valid {
                return Ok(Some(self.component(&proposal)));
            }
        }
        Ok(None)
    }

    /// The unknowns of a template, with their limits.
    fn declare(&mut self, (is_shared, weight): (bool, u32)) -> Coefficients {
        let mut unknowns = Coefficients::new();
        for place in self.edges.iter().flat_map(|edge| edge.ends).unique() {
            let owner = if is_shared { self.graph.places[place].function.index() } else { place };
            let unknown = |name: String| Term::variable(name, Sort::Int);
            let numbers = self.graph.signature(place).numbers.iter();
            let mut row = numbers.map(|it| unknown(format!("factor {owner} {it}"))).collect_vec();
            self.session
                .assert(&Term::sum(row.iter().cloned().map(Term::abs)).at_most(Term::int(weight)));
            // Only differences between constants matter until the component is lifted.
            let limit = if unknowns.is_empty() { 0 } else { weight };
            let limit = Term::number(&self.graph.reach * Rational::from(limit), &Sort::Int);
            row.push(unknown(format!("constant {place}")));
            self.session.assert(&row[row.len() - 1].clone().abs().at_most(limit));
            unknowns.insert(place, row);
        }
        unknowns
    }

    fn level(&self, row: &[Term], place: usize, values: &[Term]) -> Term {
        let numbers = self.graph.signature(place).numbers.iter().map(|&it| values[it].clone());
        Term::sum(row.iter().zip(numbers.chain([Term::int(1)])).map(|(a, b)| a.clone() * b))
    }

    /// The component before and after a step.
    fn levels(&self, rows: &Coefficients, edge: &Edge, values: &Example) -> [Term; 2] {
        [0, 1].map(|end| self.level(&rows[&edge.ends[end]], edge.ends[end], &values[end]))
    }

    fn falls(&self, [before, after]: &[Term; 2]) -> Term {
        let is_bounded = before.clone().at_least(Term::number(self.floor.clone(), &Sort::Int));
        (after.clone() + Term::int(1)).at_most(before.clone()).and(is_bounded)
    }

    fn requirement(&self, levels: &[Term; 2], is_aimed_at: &Term) -> Term {
        let is_aimed_at = Term::Bool(self.aim == Aim::WholeEdge).and(is_aimed_at.clone());
        levels[1].clone().at_most(levels[0].clone()).and(is_aimed_at.implies(self.falls(levels)))
    }

    /// A step that breaks the requirement. The further it rises, the more proposals it rules out.
    fn refute(
        &mut self,
        proposal: &Coefficients,
        position: usize,
        is_aimed_at: &Term,
    ) -> Result<Option<Example>, SolverError> {
        let edge = &self.edges[position];
        let levels = self.levels(proposal, edge, &edge.values);
        let breaks = !self.requirement(&levels, is_aimed_at);
        let Some(mut worst) = self.graph.teacher.example(edge, breaks)? else { return Ok(None) };
        let rise = |[before, after]: [Term; 2]| after - before;
        let rises_by = |least| rise(levels.clone()).at_least(Term::number(least, &Sort::Int));
        let steep = &self.graph.reach * Rational::from(4 * HEAVIEST);
        if let Some(steepest) = self.graph.teacher.example(edge, rises_by(steep))? {
            return Ok(Some(steepest));
        }
        while let Some(seen) = rise(self.levels(proposal, edge, &worst)).as_number()
            && seen > Rational::ZERO
            && let Some(worse) = self.graph.teacher.example(edge, rises_by(&seen + &seen))?
        {
            worst = worse;
        }
        Ok(Some(worst))
    }

    fn component(&self, proposal: &Coefficients) -> Component {
        let term = |(&place, row): (&usize, &Vec<Term>)| {
            let variables = self.graph.signature(place).variables.iter().map(|it| it.term());
            (place, self.level(row, place, &variables.collect_vec()))
        };
        proposal.iter().map(term).collect()
    }

    /// Adds the least natural number with which it is not negative on the edges where it falls.
    fn lifted(&mut self, component: Component) -> Result<Component, SolverError> {
        let enough = -&self.floor;
        let mut lift = if self.aim == Aim::SomeStep { enough.clone() } else { Rational::ZERO };
        for edge in self.edges.iter().filter(|_| self.aim == Aim::WholeEdge) {
            let levels = [0, 1].map(|end| {
                self.graph.at(edge.ends[end], &component[&edge.ends[end]], &edge.values[end])
            });
            let stays = !self.falls(&levels);
            if self.graph.teacher.example(edge, stays)?.is_some() {
                continue;
            }
            // It is mostly small, so doubling comes before halving.
            let mut high = enough.clone();
            while lift < high {
                let middle = Rational::from(((&lift + &high) / Rational::from(2)).floor());
                let tried = middle.min(&lift + &lift);
                let is_negative = levels[0].clone().less(Term::number(-&tried, &Sort::Int));
                match self.graph.teacher.example(edge, is_negative)? {
                    Some(_) => lift = tried + Rational::ONE,
                    None => high = tried,
                }
            }
        }
        let lifted = |(place, term)| (place, term + Term::number(lift.clone(), &Sort::Int));
        Ok(component.into_iter().map(lifted).collect())
    }
}
