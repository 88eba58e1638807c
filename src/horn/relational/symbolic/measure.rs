//! Measures: numbers that are defined on a recursive value by recursion over its constructors.

use std::sync::Arc;

use super::shape::{Shape, tag_of, zero};
use super::value::{Form, Opaque, Value, by_case};
use super::{Domain, GroupId};
use crate::calculus::term::{DataId, DataKind, FunctionId, Type};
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
    Fold(FunctionId),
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
#[derive(Debug, Default)]
pub(crate) struct Node {
    /// Its scalars, with the constructor of each other data value or the size of a measured one.
    pub payload: Vec<Term>,
    /// The measures of its parts in the same group.
    pub children: Vec<Vec<Term>>,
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
                let plain = |it: &Variable| Some(Term::variable(Names::hint(it), it.sort.clone()));
                let text = condition.substitute(&plain).to_string().replace("element 0", "element");
                (format!("count({text})"), Sort::Int)
            }
            Measure::Steps { descending: true, .. } => ("descents".to_owned(), Sort::Int),
            Measure::Steps { .. } => ("ascents".to_owned(), Sort::Int),
            Measure::Extreme { slot, greatest } => {
                (if *greatest { "max" } else { "min" }.to_owned(), slot.sort.clone())
            }
            Measure::Fold(id) => (self.program.functions[*id].name.clone(), self.fold_sort(*id)),
        };
        self.measures(data).iter().map(describe).collect()
    }

    /// The measures of a value of a measured type.
    pub fn measure(&self, data: DataId, value: &Value) -> Vec<Term> {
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
        let mut node = Node::default();
        let shallow = self.read_node(site, fields, &mut node);
        let measures = self.measures(site.0);
        let one_if = |condition| Term::ite(condition, Term::int(1), Term::int(0));
        let of = |(index, measure): (usize, &Measure)| {
            let total =
                |own: Term| Term::sum(node.children.iter().map(|it| it[index].clone())) + own;
            let read = |slot: &Slot| match slot.site == site {
                true => node.payload[slot.position].clone(),
                false => zero(&slot.sort),
            };
            match measure {
                Measure::Size => total(one_if(Term::Bool(!node.children.is_empty()))),
                Measure::Tag => Term::int(site.1),
                Measure::Count(counted) => total(one_if(Term::Bool(*counted == site))),
                Measure::Top(slot) => read(slot),
                Measure::Sum(slot) => total(read(slot)),
                Measure::Where(counted, condition) if *counted == site => {
                    let payload = node.payload.iter().enumerate();
                    let holes: Vec<_> =
                        payload.map(|(at, it)| placeholder(at, it.sort())).collect();
                    total(one_if(condition.instantiate(&holes, &node.payload)))
                }
                Measure::Steps { slot, descending } if slot.site == site => {
                    let top = measures.iter().position(|it| *it == Measure::Top(slot.clone()));
                    let steps = node.children.iter().zip(std::iter::repeat(top).flatten());
                    total(one_if(Term::any(steps.map(|(child, top)| {
                        let (own, next) = (read(slot), child[top].clone());
                        let step = if *descending { own.greater(next) } else { own.less(next) };
                        child[0].clone().greater(Term::int(0)).and(step)
                    }))))
                }
                Measure::Extreme { slot, greatest } => {
                    node.children.iter().fold(read(slot), |best, child| {
                        let better = if *greatest { Term::greater } else { Term::less };
                        let is_inner = child[0].clone().greater(Term::int(0));
                        let wins = is_inner.and(better(child[index].clone(), best.clone()));
                        Term::ite(wins, child[index].clone(), best)
                    })
                }
                Measure::Where(..) | Measure::Steps { .. } => total(Term::int(0)),
                Measure::Fold(id) => self.fold_node(*id, site, &shallow),
            }
        };
        measures.iter().enumerate().map(of).collect()
    }

    /// Fills in a node. Returns its fields with each child replaced by its measures.
    pub fn read_node(&self, site: Site, fields: &[Value], node: &mut Node) -> Arc<[Value]> {
        self.read_each(self.group_of[site.0], self.field_types(site.0, site.1), fields, node)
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
        let mut node = Node::default();
        self.read_node(site, self.filler(&self.node_shape(site)).parts(), &mut node);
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
        let is_root = inner_size.clone().equals(size).and(inner_size.greater(Term::int(0)));
        within.and(is_root.implies(Term::all(pairs().skip(1).map(|(a, b)| a.equals(b)))))
    }

    pub(super) fn measure_facts(&self, opaque: &Opaque) -> Term {
        let is_list = self.program.data[opaque.data].kind == DataKind::List;
        let size = || opaque.measures[0].clone();
        let facts =
            self.measures(opaque.data).iter().zip(&opaque.measures).map(|(measure, term)| {
                let natural = || term.clone().at_least(Term::int(0));
                let if_empty =
                    || size().equals(Term::int(0)).implies(term.clone().equals(zero(&term.sort())));
                match measure {
                    // A list of trees may have more leaves than its size, which counts inner nodes.
                    Measure::Where((counted, _), _) if is_list && *counted == opaque.data => {
                        natural().and(term.clone().at_most(size()))
                    }
                    Measure::Steps { .. } if is_list => natural()
                        .and(term.clone().equals(Term::int(0)).or(term.clone().less(size()))),
                    Measure::Sum(_) | Measure::Top(_) | Measure::Extreme { .. } if is_list => {
                        if_empty()
                    }
                    _ if measure.counts() => natural(),
                    _ => Term::TRUE,
                }
            });
        Term::all(facts)
    }
}
