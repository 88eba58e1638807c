//! One constructor's fields, as measures see them: tuples and records are opened, which leaves
//! scalars and other data.

use std::sync::Arc;

use super::Domain;
use super::GroupId;
use super::shape::{Shape, tag_of};
use super::value::{Form, Opaque, Value};
use crate::calculus::term::{DataId, Type};
use crate::logic::term::{Sort, Term};

/// The parts that one node's fields may have. Nested records can double them at each level.
pub(crate) const NODE_PARTS: usize = 4_000;

/// A constructor.
pub(crate) type Site = (DataId, usize);

/// A position among a constructor's fields, where each component of a tuple counts as one.
pub(crate) type Field = (Site, usize);

/// A scalar in the payload of one constructor: see [`Node::payload`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Slot {
    pub site: Site,
    pub position: usize,
    pub sort: Sort,
    pub ty: Type,
    /// Where it is declared, which may be in a record within the constructor.
    pub field: Field,
}

#[derive(Debug)]
pub(crate) struct Node {
    pub(super) site: Site,
    /// Its scalars, with the constructor of each other data value or the size of a measured one.
    pub payload: Vec<Term>,
    pub slots: Vec<Slot>,
    /// The measures of its parts in the same group.
    pub children: Vec<Vec<Term>>,
    /// All its data values, of which the recursive ones are replaced by their measures.
    pub parts: Vec<(Field, DataId, Value)>,
    /// Its fields, with each child replaced by its measures.
    pub(super) fields: Arc<[Value]>,
}

impl Domain<'_> {
    pub fn node(&self, site: Site, fields: &[Value]) -> Node {
        let (payload, slots, children, parts) = Default::default();
        let mut node = Node { site, payload, slots, children, parts, fields: Arc::new([]) };
        node.fields =
            self.read_each(self.field_types(site.0, site.1), fields, &mut (site, 0), &mut node);
        node
    }

    /// A node of zeros, which shows what any with this constructor is made of.
    pub fn blank_node(&self, site: Site) -> Node {
        self.node(site, self.filler(&self.node_shape(site)).parts())
    }

    fn read_each(
        &self,
        types: &[Type],
        values: &[Value],
        next: &mut Field,
        node: &mut Node,
    ) -> Arc<[Value]> {
        types.iter().zip(values).map(|(ty, value)| self.read(ty, value, next, node)).collect()
    }

    /// Adds a field to a node. Returns it with each child replaced by its measures.
    fn read(&self, ty: &Type, value: &Value, next: &mut Field, node: &mut Node) -> Value {
        if let Type::Tuple(types) = ty {
            return Value::Tuple(self.read_each(types, value.parts(), next, node));
        }
        let field = std::mem::replace(next, (next.0, next.1 + 1));
        let scalar = match (ty, value.cases().first().map(|case| &case.form)) {
            (&Type::Data(data), _) if self.measured[data] => {
                let measures = self.measure(data, value);
                let opaque = Opaque { data, measures: measures.clone(), refinement: None };
                let opaque = Value::of(Form::Opaque(Arc::new(opaque)));
                node.parts.push((field, data, opaque.clone()));
                if self.group_of[data] == self.group_of[node.site.0] {
                    node.children.push(measures);
                    return opaque;
                }
                measures.into_iter().next().unwrap_or(Term::int(0))
            }
            (_, Some(&Form::Built(data, _, ref fields))) if self.is_wrapper(data) => {
                let types = self.field_types(data, 0);
                let fields = self.read_each(types, fields, &mut ((data, 0), 0), node);
                return Value::of(Form::Built(data, 0, fields));
            }
            (&Type::Data(data), _) => {
                node.parts.push((field, data, value.clone()));
                tag_of(value)
            }
            (Type::State, _) => tag_of(value),
            _ => value.scalar(),
        };
        let (site, position, sort) = (node.site, node.payload.len(), scalar.sort());
        node.slots.push(Slot { site, position, sort, ty: ty.clone(), field });
        node.payload.push(scalar);
        value.clone()
    }

    /// Whether the fields of a type count as those of the node that holds it.
    pub(super) fn is_wrapper(&self, data: DataId) -> bool {
        !self.measured[data] && self.program.data[data].constructors.len() == 1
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
}
