//! The measures that add up over all nodes of a value, at any depth, and are never negative. Linear
//! equations tie them together, so they need no predicate.

use std::collections::BTreeMap;

use super::data::types_within;
use super::measure::{Measure, one_if};
use super::node::Field;
use super::value::Opaque;
use super::{Domain, GroupId};
use crate::calculus::term::{DataId, Type};
use crate::logic::term::Term;

/// Fields with more possible tags than this are not counted by tag.
const COUNTED_TAGS: usize = 8;

/// What a sum of measures is about that is 0 for every value.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Balance {
    /// Each node of the type is the root or fills one field; weighed by visits, or not.
    Nodes(DataId, bool),
    /// Each node holds one tag in this slot.
    Tags(Field),
}

impl Domain<'_> {
    /// Gives each group the totals in place of its measures, or none if its nodes are huge.
    pub fn measure_by_totals(&mut self) {
        let totals: Vec<_> = self.groups.indices().map(|group| self.totals(group)).collect();
        self.groups.iter_mut().zip(totals).for_each(|(group, totals)| group.measures = totals);
    }

    fn totals(&self, group: GroupId) -> Vec<Measure> {
        let within = types_within(self.program, self.groups[group].members[0]);
        if within.iter().filter_map(|&it| self.group_of[it]).any(|it| self.has_huge_nodes(it)) {
            return Vec::new();
        }
        let is_weighed = self.visits.keys().any(|((data, _), _)| within.contains(data));
        let mut measures = Vec::new();
        for data in within.into_iter().filter(|&it| !self.is_wrapper(it)) {
            measures.extend(self.sites_of(data).map(Measure::Count));
            measures.extend(self.sites_of(data).filter(|_| is_weighed).map(Measure::Visits));
            for slot in self.sites_of(data).flat_map(|site| self.blank_node(site).slots) {
                if matches!(slot.ty, Type::Int | Type::Real) {
                    measures.extend([Measure::Positive(slot.clone()), Measure::Negative(slot)]);
                } else if let Some(tags @ ..=COUNTED_TAGS) = self.value_count(&slot.ty) {
                    measures.extend((0..tags).map(|tag| Measure::Tagged(slot.clone(), tag)));
                }
            }
        }
        // Equations are solved for the last variable, and the count of a leaf says the least.
        measures.sort_by_cached_key(|measure| match *measure {
            Measure::Count((data, it)) | Measure::Visits((data, it)) => {
                self.inner_and_leaf_constructors(data).1.first() == Some(&it)
            }
            _ => false,
        });
        measures
    }

    /// The constructors that have children, and the others.
    pub fn inner_and_leaf_constructors(&self, data: DataId) -> (Vec<usize>, Vec<usize>) {
        let constructors = self.sites_of(data).map(|(_, constructor)| constructor);
        constructors.partition(|&it| !self.blank_node((data, it)).children.is_empty())
    }

    /// The equations between the totals of a value, which has to have all of them.
    pub(super) fn balances(&self, opaque: &Opaque) -> Term {
        let mut sums: BTreeMap<Balance, Vec<Term>> = BTreeMap::new();
        let mut add = |balance, total: Term, amount| {
            sums.entry(balance).or_insert(vec![-total]).push(amount);
        };
        for (measure, amount) in self.measures(opaque.data).iter().zip(&opaque.measures) {
            match measure {
                Measure::Count(site) | Measure::Visits(site) => {
                    let nodes = |data| Balance::Nodes(data, matches!(measure, Measure::Visits(_)));
                    let roots = |data| one_if(Term::Bool(data == opaque.data));
                    add(nodes(site.0), roots(site.0), amount.clone());
                    for (field, data, _) in self.blank_node(*site).parts {
                        add(
                            nodes(data),
                            roots(data),
                            -self.weighed(measure, &field, amount.clone()),
                        );
                    }
                }
                Measure::Tagged(slot, _) => {
                    let owners = self.measure_of(opaque, &Measure::Count(slot.site));
                    let owners = owners.expect("each constructor is counted");
                    add(Balance::Tags((slot.site, slot.position)), owners, amount.clone());
                }
                _ => {}
            }
        }
        Term::all(sums.into_values().map(|parts| Term::sum(parts).equals(Term::int(0))))
    }
}
