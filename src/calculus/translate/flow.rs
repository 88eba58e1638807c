//! Types that also say where values flow.
//!
//! Each function or cell type starts as a node of its own, and nodes merge when a value can pass
//! from one to the other. What is left are the classes of closures and cells that can meet.

use index_vec::IndexVec;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use crate::calculus::term::{Constructor, Data, DataId, Type};

#[derive(Clone, Debug)]
pub(super) enum Node {
    Data(Data),
    Function { parameter: Type, result: Type },
    Cell(Type),
}

#[derive(Default)]
pub(super) struct Flow {
    nodes: IndexVec<DataId, Node>,
    classes: UnionFind<u32>,
}

impl Flow {
    pub fn add(&mut self, node: Node) -> DataId {
        self.classes.new_set();
        self.nodes.push(node)
    }

    pub fn replace(&mut self, id: DataId, node: Node) {
        self.nodes[id] = node;
    }

    pub fn add_constructor(&mut self, id: DataId, constructor: Constructor) {
        if let Node::Data(data) = &mut self.nodes[id] {
            data.constructors.push(constructor);
        }
    }

    pub fn ids(&self) -> impl Iterator<Item = DataId> + use<> {
        (0..self.nodes.len()).map(DataId::new)
    }

    /// One node of each class.
    pub fn classes(&self) -> Vec<DataId> {
        self.ids().filter(|&id| self.class(id) == id).collect()
    }

    /// The node that stands for all that have merged with this one.
    pub fn class(&self, id: DataId) -> DataId {
        DataId::from_raw(self.classes.find(id.raw()))
    }

    pub fn node(&self, id: DataId) -> &Node {
        &self.nodes[self.class(id)]
    }

    pub fn data(&self, id: DataId) -> &Data {
        match self.node(id) {
            Node::Data(data) => data,
            other => unreachable!("{other:?} is no data type"),
        }
    }

    /// The parameter and the result of a function type.
    pub fn arrow(&self, id: DataId) -> (Type, Type) {
        match self.node(id) {
            Node::Function { parameter, result } => (parameter.clone(), result.clone()),
            other => unreachable!("{other:?} is no function type"),
        }
    }

    pub fn content(&self, id: DataId) -> Type {
        match self.node(id) {
            Node::Cell(content) => content.clone(),
            other => unreachable!("{other:?} is no cell type"),
        }
    }

    /// Merges two types that are the same but for their flow.
    pub fn unify(&mut self, left: &Type, right: &Type) {
        let mut pending = vec![(left.clone(), right.clone())];
        while let Some(pair) = pending.pop() {
            match pair {
                (Type::Tuple(left), Type::Tuple(right)) => {
                    pending.extend(left.iter().cloned().zip(right.iter().cloned()));
                }
                (Type::Data(left), Type::Data(right)) => {
                    let (left, right) = (self.class(left), self.class(right));
                    if self.classes.union(left.raw(), right.raw()) {
                        pending.extend(self.parts(left).into_iter().zip(self.parts(right)));
                    }
                }
                _ => {}
            }
        }
    }

    /// The classes that a value of one of these types may hold, at any depth.
    pub fn reachable<'t>(&self, types: impl IntoIterator<Item = &'t Type>) -> FxHashSet<DataId> {
        let (mut seen, mut pending) = (FxHashSet::default(), Vec::new());
        types.into_iter().for_each(|ty| ty.for_each_data(&mut |id| pending.push(id)));
        while let Some(class) = pending.pop().map(|id| self.class(id)) {
            if seen.insert(class) {
                self.parts(class)
                    .iter()
                    .for_each(|ty| ty.for_each_data(&mut |id| pending.push(id)));
            }
        }
        seen
    }

    /// The types directly inside a node.
    pub fn parts(&self, id: DataId) -> Vec<Type> {
        match &self.nodes[id] {
            Node::Data(data) => {
                data.constructors.iter().flat_map(|each| each.fields.iter().cloned()).collect()
            }
            Node::Function { parameter, result } => vec![parameter.clone(), result.clone()],
            Node::Cell(content) => vec![content.clone()],
        }
    }
}

/// The node of a data, function or cell type.
pub(super) fn node_of(ty: &Type) -> DataId {
    match ty {
        Type::Data(id) => *id,
        other => unreachable!("{other:?} has no node"),
    }
}
