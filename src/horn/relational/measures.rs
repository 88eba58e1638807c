//! Chooses measures by what a program does with the elements of its data: it counts those that
//! pass a test, sums those that it adds, and counts the steps between those that it compares.

use super::{Generator, Measures};
use crate::calculus::term::{DataKind, FunctionId};
use crate::horn::clause::Clause;
use crate::logic::names::Names;
use crate::logic::term::{Operator, Sort, Term, Variable};
use crate::symbolic::GroupId;
use crate::symbolic::measure::{Measure, placeholder};
use crate::symbolic::node::{Site, Slot};
use crate::symbolic::value::Value;

/// How many measures one group gets, beside its size and its folds.
const MEASURES: usize = 10;

/// How many folds with more than one parameter are tried.
const APPLIED_FOLDS: usize = 6;

/// Beyond this many captured numbers, only those of the innermost closure are measured.
const CAPTURES: usize = 2;

impl Generator<'_> {
    /// Remembers which variables stand for the scalars of a node that has been unfolded.
    pub(super) fn note_elements(&mut self, site: Site, fields: &Value) {
        let node = self.domain.node(site, fields.parts());
        for (term, slot) in node.payload.iter().zip(node.slots) {
            if let Some(variable) = term.free_variables().into_iter().next() {
                self.elements.insert(variable, slot);
            }
        }
    }

    /// Remembers a call of a possible fold whose other arguments are the same throughout a run.
    pub(super) fn note_fold(&mut self, function: FunctionId, arguments: &[Value]) {
        if !self.is_choice_due() || arguments.len() == 1 {
            return;
        }
        let Some(fold) = self.domain.as_fold(function, arguments) else { return };
        // Only the inputs and the foreseen choices are older than every fresh variable.
        let is_fixed = fold.fixed.iter().all(|term| {
            term.is_small() && term.free_variables().iter().all(|it| !Names::is_newer(it, 0))
        });
        let known = &mut self.decisions.applied_folds;
        if is_fixed && known.len() < APPLIED_FOLDS && !known.contains(&fold) {
            known.push(fold);
        }
    }

    fn is_choice_due(&self) -> bool {
        self.decisions.precision.measures != Measures::Sizes && self.decisions.measures.is_none()
    }

    /// Decides on the measures, if that is still to do. Returns whether it was.
    pub(super) fn choose_measures(&mut self, clauses: &[Clause]) -> bool {
        if !self.is_choice_due() {
            return false;
        }
        let mut wanted = Vec::new();
        for group in self.domain.groups.indices().filter(|it| self.decisions.measured.contains(it))
        {
            wanted.extend(self.structural_measures(group).into_iter().map(|it| (group, it)));
        }
        for term in clauses.iter().flat_map(Clause::terms) {
            term.visit(&mut |node| wanted.extend(self.suggested_by(node)));
        }
        // A program that compares neighbours is about order, and extremes would only be in the way.
        let is_ordered = wanted.iter().any(|(_, it)| matches!(it, Measure::Steps { .. }));
        wanted.retain(|(_, it)| !(is_ordered && matches!(it, Measure::Extreme { .. })));
        if self.decisions.precision.measures == Measures::Folds {
            wanted.retain(|(_, it)| matches!(it, Measure::Top(_) | Measure::Steps { .. }));
        }
        let mut chosen: Vec<(GroupId, Measure)> = Vec::new();
        for measure in wanted {
            let has_room =
                chosen.iter().filter(|(group, _)| *group == measure.0).count() < MEASURES;
            if has_room && !chosen.contains(&measure) {
                chosen.push(measure);
            }
        }
        self.decisions.measures = Some(chosen);
        true
    }

    /// The measures that the constructors of a group suggest by themselves.
    fn structural_measures(&self, group: GroupId) -> Vec<Measure> {
        if self.domain.has_huge_nodes(group) {
            return Vec::new();
        }
        let sites = self.domain.sites(group);
        let Some(&(data, _)) = sites.first() else { return Vec::new() };
        let slots = sites.iter().flat_map(|&site| self.domain.blank_node(site).slots);
        let mut measures = Vec::new();
        if sites.len() > 2 {
            measures.extend((!self.is_function(data)).then_some(Measure::Tag));
            measures.extend(sites.iter().take(MEASURES / 2).map(|&site| Measure::Count(site)));
        }
        // What a closure has captured, and the lengths of inner lists, are never seen being added.
        let slots: Vec<Slot> = slots.filter(|slot| slot.sort != Sort::Bool).collect();
        let is_hidden = |slot: &&Slot| {
            let shape = self.domain.node_shape(slot.site);
            let mut held = shape.measured().map(|held| self.domain.measured_group(held));
            match self.domain.program.data[data].kind {
                DataKind::Closure => slots.len() <= CAPTURES || held.all(|it| it != Some(group)),
                _ => held.any(|it| it != Some(group)),
            }
        };
        measures.extend(slots.iter().filter(is_hidden).cloned().map(Measure::Sum));
        measures
    }

    /// The measures that one operation on an element suggests.
    fn suggested_by(&self, term: &Term) -> Vec<(GroupId, Measure)> {
        let slot_of = |term: &Term| match term {
            Term::Variable(variable) => self.elements.get(variable),
            _ => None,
        };
        let (slot, measures) = match term {
            Term::Variable(variable) if variable.sort == Sort::Bool => {
                let Some(slot) = slot_of(term) else { return Vec::new() };
                (slot, vec![count_where(slot, variable, term)])
            }
            Term::Apply(Operator::Add, operands) => {
                let Some(slot) = operands.iter().find_map(slot_of) else { return Vec::new() };
                (slot, vec![Measure::Sum(slot.clone())])
            }
            Term::Apply(Operator::Equal | Operator::Less | Operator::LessEqual, _) => {
                let variables = term.free_variables();
                let found = variables.iter().find_map(|it| Some((it, self.elements.get(it)?)));
                let Some((element, slot)) = found else { return Vec::new() };
                let is_other = |it: &&Variable| *it != element && !self.ghosts.contains(it);
                let others: Vec<&Variable> = variables.iter().filter(is_other).collect();
                (slot, self.measures_for_test(term, element, slot, &others))
            }
            _ => return Vec::new(),
        };
        let group = self.domain.measured_group(slot.site.0);
        measures.into_iter().filter_map(|measure| Some((group?, measure))).collect()
    }

    /// The measures for a comparison of an element, in which `others` are neither it nor ghosts.
    fn measures_for_test(
        &self,
        test: &Term,
        element: &Variable,
        slot: &Slot,
        others: &[&Variable],
    ) -> Vec<Measure> {
        let &[other] = others else {
            return Vec::from_iter(others.is_empty().then(|| count_where(slot, element, test)));
        };
        if matches!(test, Term::Apply(Operator::Equal, _)) {
            // The other side may well be an input that was passed down.
            let is_input = |it: &&Variable| it.sort == other.sort && !it.name.contains('.');
            let at =
                |input: &Variable| test.instantiate(std::slice::from_ref(other), &[input.term()]);
            let counts =
                self.ghosts.iter().filter(is_input).map(|it| count_where(slot, element, &at(it)));
            return counts.collect();
        }
        // A bool is in the test only as the condition of some number, and terms give it no order.
        if slot.sort == Sort::Bool {
            return Vec::new();
        }
        let is_list = self.domain.program.data[slot.site.0].kind == DataKind::List;
        if is_list && self.elements.contains_key(other) {
            let steps = |descending| Measure::Steps { slot: slot.clone(), descending };
            return vec![Measure::Top(slot.clone()), steps(true), steps(false)];
        }
        [true, false].map(|greatest| Measure::Extreme { slot: slot.clone(), greatest }).to_vec()
    }
}

/// Counts the nodes that pass a test. A test and its negation give the same measure.
fn count_where(slot: &Slot, element: &Variable, test: &Term) -> Measure {
    let test = match test {
        Term::Apply(Operator::LessEqual, _) => !test.clone(),
        _ => test.clone(),
    };
    let hole = placeholder(slot.position, slot.sort.clone()).term();
    Measure::Where(slot.site, test.instantiate(std::slice::from_ref(element), &[hole]))
}
