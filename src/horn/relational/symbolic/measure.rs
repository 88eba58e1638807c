//! Measures: numbers that are defined on a recursive value by recursion over its constructors.

use std::sync::Arc;

use super::fold::Fold;
use super::shape::{Shape, tag_of};
use super::value::{Form, Opaque, Value, by_case};
use super::{Domain, GroupId};
use crate::calculus::term::{DataId, DataKind, Type};
use crate::horn::names::Names;
use crate::logic::term::{Sort, Term, Variable};

/// The parts that one node's fields may have. Nested records can double them at each level.
const NODE_PARTS: usize = 4_000;

/// A constructor of a measured type.
pub(crate) type Site = (DataId, usize);

/// A scalar in the payload of one constructor: see [`Node::payload`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Slot {
    pub site: Site,
    pub position: usize,
    pub sort: Sort,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    /// The number of nodes that have children: the length of a list.
    Size,
    /// The outermost constructor.
    Tag,
    /// The number of nodes with this constructor.
    Count(Site),
    /// The scalar in the outermost node, or 0 if that has another constructor.
    Top(Slot),
    /// The sum of this number over all nodes.
    Sum(Slot),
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
    /// Whether it counts nodes, so that a part has no more than the whole.
    fn counts(&self) -> bool {
        matches!(self, Self::Size | Self::Count(_) | Self::Where(..) | Self::Steps { .. })
    }
}

/// What stands for a scalar of a node's payload in [`Measure::Where`].
pub(crate) fn placeholder(position: usize, sort: Sort) -> Variable {
    Variable::new(format!("element {position}"), sort)
}

/// One constructor's fields, as measures see them.
#[derive(Debug)]
pub(crate) struct Node {
    site: Site,
    /// Its scalars, with the constructor of each other data value or the size of a measured one.
    pub payload: Vec<Term>,
    /// The measures of its parts in the same group.
    children: Vec<Vec<Term>>,
    /// Its fields, with each child replaced by its measures.
    fields: Arc<[Value]>,
}

impl Node {
    /// The sum of the measure at `index` over the children, and the node's own share.
    fn total(&self, index: usize, own: Term) -> Term {
        Term::sum(self.children.iter().map(|child| child[index].clone())) + own
    }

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
        if slot.site != self.site {
            return Term::FALSE;
        }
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

/// Whether a value with these measures has children. The first measure is the size.
fn is_inner(measures: &[Term]) -> Term {
    measures[0].clone().greater(Term::int(0))
}

fn one_if(condition: Term) -> Term {
    Term::ite(condition, Term::int(1), Term::int(0))
}

impl Domain<'_> {
    pub fn measures(&self, data: DataId) -> &[Measure] {
        self.group_of[data].map_or(&[], |group| &self.groups[group].measures)
    }

    /// A name for people, and the sort, of each measure of a type.
    pub(super) fn measure_signature(&self, data: DataId) -> Vec<(String, Sort)> {
        let constructor = |&(data, index): &Site| match self.program.data[data].kind {
            DataKind::List => "element",
            _ => &self.program.data[data].constructors[index].name,
        };
        let is_list = self.program.data[data].kind == DataKind::List;
        let describe = |measure: &Measure| match measure {
            Measure::Size => (if is_list { "length" } else { "size" }.to_owned(), Sort::Int),
            Measure::Tag => ("case".to_owned(), Sort::Int),
            Measure::Count(site) => (format!("count({})", constructor(site)), Sort::Int),
            Measure::Top(slot) => {
                (format!("first({})", constructor(&slot.site)), slot.sort.clone())
            }
            Measure::Sum(slot) => (format!("sum({})", constructor(&slot.site)), slot.sort.clone()),
            Measure::Where(_, condition) => {
                let text = Names::plain(condition).replace("element 0", "element");
                (format!("count({text})"), Sort::Int)
            }
            Measure::Steps { descending: true, .. } => ("descents".to_owned(), Sort::Int),
            Measure::Steps { .. } => ("ascents".to_owned(), Sort::Int),
            Measure::Extreme { slot, greatest } => {
                (if *greatest { "max" } else { "min" }.to_owned(), slot.sort.clone())
            }
            Measure::Fold(fold) => (self.fold_name(fold), self.fold_sort(fold)),
        };
        self.measures(data).iter().map(describe).collect()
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
        let measures = self.measures(site.0);
        let of = |(index, measure): (usize, &Measure)| match measure {
            Measure::Size => node.total(index, one_if(Term::Bool(!node.children.is_empty()))),
            Measure::Tag => Term::int(site.1),
            Measure::Count(counted) => node.total(index, one_if(Term::Bool(*counted == site))),
            Measure::Top(slot) => node.scalar(slot),
            Measure::Sum(slot) => node.total(index, node.scalar(slot)),
            Measure::Where(counted, condition) => {
                let is_met = if *counted == site { node.meets(condition) } else { Term::FALSE };
                node.total(index, one_if(is_met))
            }
            Measure::Steps { slot, descending } => {
                let top = measures.iter().position(|it| *it == Measure::Top(slot.clone()));
                let is_step = top.map_or(Term::FALSE, |top| node.steps(slot, top, *descending));
                node.total(index, one_if(is_step))
            }
            Measure::Extreme { slot, greatest } => node.extreme(slot, index, *greatest),
            Measure::Fold(fold) => self.fold_node(fold, site, &node.fields),
        };
        measures.iter().enumerate().map(of).collect()
    }

    /// One constructor's fields, as measures see them.
    pub fn node(&self, site: Site, fields: &[Value]) -> Node {
        let (data, constructor) = site;
        let mut node =
            Node { site, payload: Vec::new(), children: Vec::new(), fields: Arc::new([]) };
        let types = self.field_types(data, constructor);
        node.fields = self.read_each(self.group_of[data], types, fields, &mut node);
        node
    }

    fn read_each(
        &self,
        group: Option<GroupId>,
        types: &[Type],
        values: &[Value],
        node: &mut Node,
    ) -> Arc<[Value]> {
        types.iter().zip(values).map(|(ty, value)| self.read(group, ty, value, node)).collect()
    }

    /// Adds a field to a node. Returns it with each child replaced by its measures.
    fn read(&self, group: Option<GroupId>, ty: &Type, value: &Value, node: &mut Node) -> Value {
        let scalar = match (ty, value.cases().first().map(|case| &case.form)) {
            (Type::Tuple(types), _) => {
                return Value::Tuple(self.read_each(group, types, value.parts(), node));
            }
            (&Type::Data(data), _) if self.measured[data] => {
                let measures = self.measure(data, value);
                if self.group_of[data] == group {
                    node.children.push(measures.clone());
                    let child = Opaque { data, measures, refinement: None };
                    return Value::of(Form::Opaque(Arc::new(child)));
                }
                measures.into_iter().next().unwrap_or(Term::int(0))
            }
            (_, Some(Form::Built(data, _, fields)))
                if self.program.data[*data].constructors.len() == 1 =>
            {
                let fields = self.read_each(group, self.field_types(*data, 0), fields, node);
                return Value::of(Form::Built(*data, 0, fields));
            }
            (Type::Data(_) | Type::State, _) => tag_of(value),
            _ => value.scalar(),
        };
        node.payload.push(scalar);
        value.clone()
    }

    /// The shape that fits all the fields of a constructor, as a tuple.
    pub fn node_shape(&self, (data, constructor): Site) -> Shape {
        Shape::tuple(self.field_types(data, constructor).iter().map(|ty| self.general(ty)))
    }

    /// Whether the fields of some constructor are too many to lay out.
    pub fn has_huge_nodes(&self, group: GroupId) -> bool {
        let is_huge = |site| self.node_shape(site).descendants().nth(NODE_PARTS).is_some();
        self.sites(group).into_iter().any(is_huge)
    }

    /// The scalars of a constructor's payload.
    pub fn slots(&self, site: Site) -> Vec<Slot> {
        let node = self.node(site, self.filler(&self.node_shape(site)).parts());
        let slot = |(position, term): (usize, &Term)| Slot { site, position, sort: term.sort() };
        node.payload.iter().enumerate().map(slot).collect()
    }

    /// The condition under which an opaque value is this constructor with these fields.
    pub fn is_node(&self, opaque: &Opaque, constructor: usize, fields: &[Value]) -> Term {
        let measures = self.measure_node((opaque.data, constructor), fields);
        Term::all(opaque.measures.iter().zip(measures).map(|(whole, it)| whole.clone().equals(it)))
    }

    /// What follows if an opaque value has, at any depth, a node with these fields.
    pub fn contains_node(&self, opaque: &Opaque, site: Site, fields: &[Value]) -> Term {
        let inner = self.measure_node(site, fields);
        let pairs = || opaque.measures.iter().cloned().zip(inner.iter().cloned());
        let counts = pairs().zip(self.measures(site.0)).filter(|(_, measure)| measure.counts());
        let within = Term::all(counts.map(|((whole, part), _)| part.at_most(whole)));
        let Some((size, inner_size)) = pairs().next() else { return within };
        let is_root = inner_size.equals(size).and(is_inner(&inner));
        within.and(is_root.implies(Term::all(pairs().skip(1).map(|(a, b)| a.equals(b)))))
    }

    /// What the measures of every value meet.
    pub(super) fn measure_facts(&self, opaque: &Opaque) -> Term {
        let is_list = self.program.data[opaque.data].kind == DataKind::List;
        let size = || opaque.measures[0].clone();
        let fact = |(measure, term): (&Measure, &Term)| {
            let natural = || term.clone().at_least(Term::int(0));
            let is_zero = || term.clone().equals(Term::zero(&term.sort()));
            match measure {
                // A list of trees may have more leaves than its size, which counts inner nodes.
                Measure::Where((counted, _), _) if is_list && *counted == opaque.data => {
                    natural().and(term.clone().at_most(size()))
                }
                Measure::Steps { .. } if is_list => {
                    natural().and(is_zero().or(term.clone().less(size())))
                }
                Measure::Sum(_) | Measure::Top(_) | Measure::Extreme { .. } if is_list => {
                    size().equals(Term::int(0)).implies(is_zero())
                }
                _ if measure.counts() => natural(),
                _ => Term::TRUE,
            }
        };
        Term::all(self.measures(opaque.data).iter().zip(&opaque.measures).map(fact))
    }
}
