//! Measures: numbers that are defined on a recursive value by recursion over its constructors.

use super::Domain;
use super::fold::Fold;
use super::node::{Field, Node, Site, Slot};
use super::value::{Form, Opaque, Value, by_case};
use crate::base::number::Rational;
use crate::calculus::term::{DataId, DataKind};
use crate::logic::names::Names;
use crate::logic::term::{Sort, Term, Variable};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    /// The number of nodes that have children: the length of a list.
    Size,
    /// The outermost constructor.
    Tag,
    /// The number of nodes with this constructor.
    Count(Site),
    /// The same, with each captured closure weighed by how often its captor calls it.
    Visits(Site),
    /// The scalar in the outermost node, or 0 if that has another constructor.
    Top(Slot),
    /// The sum of this number over all nodes.
    Sum(Slot),
    /// The sum of those that are above 0.
    Positive(Slot),
    /// The size of the sum of those below 0.
    Negative(Slot),
    /// The number of nodes that hold this bool, string or state, by its position.
    Tagged(Slot, usize),
    /// The number of nodes that meet a condition on their [`placeholder`]s.
    Where(Site, Term),
    /// The number of nodes whose scalar is above (or, if not `descending`, below) the `Top` of an
    /// inner child, which must be a measure too. A sorted list has none.
    Steps { slot: Slot, descending: bool },
    /// The greatest (or least) of this number over the inner nodes, or 0 if there is none.
    Extreme { slot: Slot, greatest: bool },
    /// The result of one of the program's own functions: see [`Domain::add_folds`].
    Fold(Fold),
}

impl Measure {
    /// Whether it adds up amounts that are not negative, so that a part has no more than the whole.
    fn is_monotone(&self) -> bool {
        use Measure::*;
        matches!(
            self,
            Size | Count(_) | Positive(_) | Negative(_) | Tagged(..) | Where(..) | Steps { .. }
        )
    }
}

/// What stands for a scalar of a node's payload in [`Measure::Where`].
pub(crate) fn placeholder(position: usize, sort: Sort) -> Variable {
    Variable::new(format!("element {position}"), sort)
}

impl Node {
    /// 0 for a slot of another constructor.
    fn scalar(&self, slot: &Slot) -> Term {
        if slot.site != self.site {
            return Term::zero(&slot.sort);
        }
        self.payload[slot.position].clone()
    }

    fn meets(&self, condition: &Term) -> Term {
        let payload = self.payload.iter().enumerate();
        let holes: Vec<_> = payload.map(|(at, it)| placeholder(at, it.sort())).collect();
        condition.instantiate(&holes, &self.payload)
    }

    /// Whether it counts for [`Measure::Steps`]. `top` is the index of the slot's [`Measure::Top`].
    fn steps(&self, slot: &Slot, top: usize, descending: bool) -> Term {
        let differs = if descending { Term::greater } else { Term::less };
        let to =
            |child: &Vec<Term>| is_inner(child).and(differs(self.scalar(slot), child[top].clone()));
        Term::any(self.children.iter().map(to))
    }

    /// The value of the [`Measure::Extreme`] at `index`.
    fn extreme(&self, slot: &Slot, index: usize, greatest: bool) -> Term {
        let better = if greatest { Term::greater } else { Term::less };
        self.children.iter().fold(self.scalar(slot), |best, child| {
            let wins = is_inner(child).and(better(child[index].clone(), best.clone()));
            Term::ite(wins, child[index].clone(), best)
        })
    }
}

/// Whether a value has children, if the first of its measures is its size.
fn is_inner(measures: &[Term]) -> Term {
    measures[0].clone().greater(Term::int(0))
}

pub(super) fn one_if(condition: Term) -> Term {
    Term::ite(condition, Term::int(1), Term::int(0))
}

impl Domain<'_> {
    pub fn measures(&self, data: DataId) -> &[Measure] {
        self.group_of[data].map_or(&[], |group| &self.groups[group].measures)
    }

    fn position_of(&self, measure: &Measure, data: DataId) -> Option<usize> {
        self.measures(data).iter().position(|it| it == measure)
    }

    /// One measure of a value, if its type has it.
    pub fn measure_of(&self, opaque: &Opaque, measure: &Measure) -> Option<Term> {
        Some(opaque.measures[self.position_of(measure, opaque.data)?].clone())
    }

    pub(super) fn measure_sort(&self, measure: &Measure) -> Sort {
        use Measure::*;
        match measure {
            Visits(_) if !self.visits.values().all(Rational::is_int) => Sort::Real,
            Top(slot) | Sum(slot) | Positive(slot) | Negative(slot) | Extreme { slot, .. } => {
                slot.sort.clone()
            }
            Fold(fold) => self.fold_sort(fold),
            _ => Sort::Int,
        }
    }

    /// What people would call a measure of a type, and the part of a value that it is about.
    pub fn describe_measure(&self, data: DataId, measure: &Measure) -> (String, Option<String>) {
        let is_list = |data: DataId| self.program.data[data].kind == DataKind::List;
        let name = |(data, index): Site| &self.program.data[data].constructors[index].name;
        let nodes = |it: Site| Some(if is_list(it.0) { "element" } else { name(it) }.to_owned());
        let field = |&Slot { field: (site, position), .. }| {
            (!is_list(site.0) || position > 0).then(|| format!("{}.{position}", name(site)))
        };
        let (word, part) = match measure {
            Measure::Size => (if is_list(data) { "length" } else { "size" }, None),
            Measure::Tag => ("case", None),
            Measure::Count(site) => ("count", Some(name(*site).clone())),
            Measure::Visits(site) => ("calls", Some(name(*site).clone())),
            Measure::Top(slot) => ("first", nodes(slot.site)),
            Measure::Sum(slot) => ("sum", nodes(slot.site)),
            Measure::Positive(slot) => ("sum", field(slot)),
            Measure::Negative(slot) => ("deficit", field(slot)),
            Measure::Tagged(slot, _) => ("count", field(slot)),
            Measure::Where(_, condition) => {
                ("count", Some(Names::plain(condition).replace("element 0", "element")))
            }
            Measure::Steps { descending: true, .. } => ("descents", None),
            Measure::Steps { .. } => ("ascents", None),
            Measure::Extreme { greatest, .. } => (if *greatest { "max" } else { "min" }, None),
            Measure::Fold(fold) => return (self.fold_name(fold), None),
        };
        (word.to_owned(), part)
    }

    /// The measures of a value of a measured type.
    pub(super) fn measure(&self, data: DataId, value: &Value) -> Vec<Term> {
        let of_form = |form: &Form| match form {
            Form::Built(data, constructor, fields) => {
                self.measure_node((*data, *constructor), fields)
            }
            Form::Opaque(opaque) => opaque.measures.clone(),
            Form::State(_) => Vec::new(),
        };
        let cases: Vec<_> =
            value.cases().iter().map(|case| (case.guard.clone(), of_form(&case.form))).collect();
        (0..self.measures(data).len())
            .map(|index| by_case(&cases, |all| all[index].clone()))
            .collect()
    }

    /// The measures of the value that a constructor makes of these fields.
    pub fn measure_node(&self, site: Site, fields: &[Value]) -> Vec<Term> {
        let node = self.node(site, fields);
        let of = |(index, measure): (usize, &Measure)| match measure {
            Measure::Size => {
                let below = Term::sum(node.children.iter().map(|child| child[index].clone()));
                below + Term::int(usize::from(!node.children.is_empty()))
            }
            Measure::Tag => Term::int(site.1),
            Measure::Top(slot) => node.scalar(slot),
            Measure::Extreme { slot, greatest } => node.extreme(slot, index, *greatest),
            Measure::Fold(fold) => self.fold_node(fold, site, &node.fields),
            _ => self.total(measure, &node),
        };
        self.measures(site.0).iter().enumerate().map(of).collect()
    }

    /// The value of a measure that adds up a share of each node.
    fn total(&self, measure: &Measure, node: &Node) -> Term {
        let of_form = |form: &&Form| match form {
            Form::Built(data, index, fields) => {
                self.total(measure, &self.node((*data, *index), fields))
            }
            Form::Opaque(opaque) => {
                // A type has no visits of its own if all its weights are 1.
                let amount = self.measure_of(opaque, measure).or_else(|| match measure {
                    Measure::Visits(site) => self.measure_of(opaque, &Measure::Count(*site)),
                    _ => None,
                });
                amount.unwrap_or(Term::int(0))
            }
            Form::State(_) => Term::int(0),
        };
        let of_part = |(field, _, part): &(Field, DataId, Value)| {
            let cases = part.cases().iter().map(|case| (case.guard.clone(), &case.form));
            self.weighed(measure, field, by_case(&cases.collect::<Vec<_>>(), of_form))
        };
        Term::sum(node.parts.iter().map(of_part)) + self.share(measure, node)
    }

    pub(super) fn weighed(&self, measure: &Measure, field: &Field, amount: Term) -> Term {
        match (measure, self.visits.get(field)) {
            (Measure::Visits(_), Some(calls)) => Term::number(calls.clone(), &Sort::Int) * amount,
            _ => amount,
        }
    }

    /// What one node adds to a total.
    fn share(&self, measure: &Measure, node: &Node) -> Term {
        let is_natural = |slot| node.scalar(slot).at_least(Term::int(0));
        match measure {
            Measure::Count(site) | Measure::Visits(site) => one_if(Term::Bool(*site == node.site)),
            Measure::Sum(slot) => node.scalar(slot),
            Measure::Positive(slot) => Term::ite(is_natural(slot), node.scalar(slot), Term::int(0)),
            Measure::Negative(slot) => {
                Term::ite(is_natural(slot), Term::int(0), -node.scalar(slot))
            }
            Measure::Tagged(slot, tag) if slot.site == node.site => {
                one_if(node.scalar(slot).equals(Term::of_ordinal((*tag).into(), &slot.sort)))
            }
            Measure::Where(site, condition) if *site == node.site => one_if(node.meets(condition)),
            Measure::Steps { slot, descending } if slot.site == node.site => {
                let top = self.position_of(&Measure::Top(slot.clone()), slot.site.0);
                one_if(top.map_or(Term::FALSE, |top| node.steps(slot, top, *descending)))
            }
            _ => Term::int(0),
        }
    }

    /// What follows if an opaque value with a size has, at any depth, a node with these fields.
    pub fn contains_node(&self, opaque: &Opaque, site: Site, fields: &[Value]) -> Term {
        let inner = self.measure_node(site, fields);
        let pairs = || opaque.measures.iter().cloned().zip(inner.iter().cloned());
        let counts = pairs().zip(self.measures(site.0)).filter(|(_, it)| it.is_monotone());
        let within = Term::all(counts.map(|((whole, part), _)| part.at_most(whole)));
        let Some((size, inner_size)) = pairs().next() else { return within };
        let is_root = inner_size.equals(size).and(is_inner(&inner));
        within.and(is_root.implies(Term::all(pairs().skip(1).map(|(a, b)| a.equals(b)))))
    }

    /// What the measures of every value meet.
    pub(super) fn measure_facts(&self, opaque: &Opaque) -> Term {
        let measures = self.measures(opaque.data);
        let has_size = measures.first() == Some(&Measure::Size);
        let has_length = has_size && self.program.data[opaque.data].kind == DataKind::List;
        let size = || opaque.measures[0].clone();
        let fact = |(measure, term): (&Measure, &Term)| {
            let natural = || term.clone().at_least(Term::int(0));
            let is_zero = || term.clone().equals(Term::zero(&term.sort()));
            match measure {
                // A list of trees may have more leaves than its size, which counts inner nodes.
                Measure::Where((counted, _), _) if has_length && *counted == opaque.data => {
                    natural().and(term.clone().at_most(size()))
                }
                Measure::Steps { .. } if has_length => {
                    natural().and(is_zero().or(term.clone().less(size())))
                }
                Measure::Sum(_) | Measure::Top(_) | Measure::Extreme { .. } if has_length => {
                    size().equals(Term::int(0)).implies(is_zero())
                }
                Measure::Visits(_) => natural(),
                Measure::Fold(fold) if self.non_negative.contains(fold) => natural(),
                _ if measure.is_monotone() => natural(),
                _ => Term::TRUE,
            }
        };
        let balances = (!has_size).then(|| self.balances(opaque));
        Term::all(measures.iter().zip(&opaque.measures).map(fact).chain(balances))
    }
}
