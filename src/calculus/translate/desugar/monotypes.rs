//! Source types without variables, and the flow types that are made from them.

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::mutable::array_of;
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::calculus::term::{Constructor, Data, DataId, DataKind, Type};
use crate::calculus::translate::flow::{Flow, Node};
use crate::types::tree::{self, DeclarationId, Tag, TypeId};

/// What the type variables stand for in one instance of a definition.
pub(super) type Substitution = FxHashMap<TypeId, TypeId>;

/// What a value of a type may hold, at any depth.
#[derive(Clone, Copy, Default)]
pub(super) struct Holds {
    pub functions_or_cells: bool,
    pub strings: bool,
}

pub(super) struct Monotypes<'a> {
    program: &'a tree::Program,
    types: IndexVec<TypeId, tree::Type>,
    sizes: IndexVec<TypeId, usize>,
    ids: FxHashMap<tree::Type, TypeId>,
    holds: FxHashMap<TypeId, Holds>,
    /// The one node of each type whose flow does not matter.
    shared: FxHashMap<TypeId, DataId>,
    /// The declaration that each data node is made from.
    declarations: FxHashMap<DataId, DeclarationId>,
    /// The polymorphic variants so far, each with the type of its argument.
    tags: IndexSet<(Tag, Option<TypeId>)>,
}

impl<'a> Monotypes<'a> {
    pub fn new(program: &'a tree::Program) -> Self {
        Self {
            program,
            types: IndexVec::new(),
            sizes: IndexVec::new(),
            ids: FxHashMap::default(),
            holds: FxHashMap::default(),
            shared: FxHashMap::default(),
            declarations: FxHashMap::default(),
            tags: IndexSet::new(),
        }
    }

    pub fn get(&self, monotype: TypeId) -> &tree::Type {
        &self.types[monotype]
    }

    pub fn intern(&mut self, ty: tree::Type) -> Result<TypeId, Diagnostic> {
        if let Some(&id) = self.ids.get(&ty) {
            return Ok(id);
        }
        let size = 1 + ty.parts().iter().map(|&part| self.sizes[part]).sum::<usize>();
        if size > limits::TYPE_SIZE {
            return Err(Diagnostic::new(format!(
                "specialising this makes a type of more than {} parts, which is the limit on type size",
                limits::TYPE_SIZE
            )));
        }
        self.sizes.push(size);
        let id = self.types.push(ty.clone());
        self.ids.insert(ty, id);
        Ok(id)
    }

    /// A type of the program as a monotype. A variable that nothing constrains becomes unit.
    pub fn substitute(
        &mut self,
        source: TypeId,
        substitution: &Substitution,
    ) -> Result<TypeId, Diagnostic> {
        let ty = &self.program.types[source];
        if let tree::Type::Variable(_) = ty {
            return match substitution.get(&source) {
                Some(&known) => Ok(known),
                None => self.intern(tree::Type::UNIT),
            };
        }
        let parts = ty.parts().into_iter().map(|part| self.substitute(part, substitution));
        let parts = parts.collect::<Result<Vec<_>, _>>()?;
        self.intern(ty.with_parts(&parts))
    }

    /// Forgets the nodes, and puts the tags in the order in which OCaml compares them.
    pub fn for_another_flow(mut self) -> Self {
        self.shared.clear();
        self.declarations.clear();
        self.tags.sort_by_key(|(tag, argument)| (tag.rank(), *argument));
        self
    }

    pub fn tag_count(&self) -> usize {
        self.tags.len()
    }

    /// The constructor for a tag whose argument has this type, in the one type of all of them.
    pub fn tag(
        &mut self,
        tag: &Tag,
        argument: Option<TypeId>,
        flow: &mut Flow,
    ) -> Result<usize, Diagnostic> {
        let id = self.variants(flow)?;
        let (constructor, is_new) = self.tags.insert_full((tag.clone(), argument));
        if is_new {
            self.declare_tag(constructor, id, flow)?;
        }
        Ok(constructor)
    }

    fn variants(&mut self, flow: &mut Flow) -> Result<DataId, Diagnostic> {
        let monotype = self.intern(tree::Type::Variant)?;
        if let Some(&id) = self.shared.get(&monotype) {
            return Ok(id);
        }
        let data =
            Data { name: "variant".into(), kind: DataKind::Variant, constructors: Vec::new() };
        let id = flow.add(Node::Data(data));
        self.shared.insert(monotype, id);
        (0..self.tags.len()).try_for_each(|constructor| self.declare_tag(constructor, id, flow))?;
        Ok(id)
    }

    fn declare_tag(
        &mut self,
        constructor: usize,
        id: DataId,
        flow: &mut Flow,
    ) -> Result<(), Diagnostic> {
        let (Tag(name), argument) = self.tags[constructor].clone();
        let fields = Vec::from_iter(argument.map(|ty| self.fresh(ty, flow)).transpose()?);
        flow.add_constructor(id, Constructor { name: format!("`{name}"), fields });
        Ok(())
    }

    /// A constructor as the source has declared it, if it has.
    pub fn declared(&self, id: DataId, constructor: usize) -> Option<&'a tree::Constructor> {
        Some(&self.program.declarations[*self.declarations.get(&id)?].constructors[constructor])
    }

    pub fn holds(&mut self, monotype: TypeId) -> Result<Holds, Diagnostic> {
        if let Some(&known) = self.holds.get(&monotype) {
            return Ok(known);
        }
        let mut holds = Holds::default();
        let mut seen = FxHashSet::from_iter([monotype]);
        let mut pending = vec![monotype];
        while let Some(ty) = pending.pop() {
            let inside = match self.get(ty).clone() {
                tree::Type::Named(name, arguments) => self.fields(name, &arguments)?.concat(),
                other => other.parts().to_vec(),
            };
            holds.strings |= *self.get(ty) == tree::Type::String;
            holds.functions_or_cells |= matches!(
                self.get(ty),
                tree::Type::Arrow(..) | tree::Type::Cell(_) | tree::Type::Array(_)
            );
            pending.extend(inside.into_iter().filter(|&part| seen.insert(part)));
        }
        self.holds.insert(monotype, holds);
        Ok(holds)
    }

    /// A flow type for a new place, which no value has reached yet.
    pub fn fresh(&mut self, monotype: TypeId, flow: &mut Flow) -> Result<Type, Diagnostic> {
        self.expand(monotype, flow, None)
    }

    /// `enclosing` has the nodes made for the data type that is being expanded, which ties its knots.
    fn expand(
        &mut self,
        monotype: TypeId,
        flow: &mut Flow,
        mut enclosing: Option<&mut FxHashMap<TypeId, DataId>>,
    ) -> Result<Type, Diagnostic> {
        let ty = self.get(monotype).clone();
        if let tree::Type::Named(name, arguments) = ty {
            let outermost = &mut FxHashMap::default();
            let enclosing = enclosing.unwrap_or(outermost);
            return self.expand_data(monotype, name, &arguments, flow, enclosing).map(Type::Data);
        }
        let mut inside = Vec::new();
        for part in ty.parts() {
            inside.push(self.expand(part, flow, enclosing.as_deref_mut())?);
        }
        Ok(match ty {
            tree::Type::Bool => Type::Bool,
            tree::Type::Int | tree::Type::Char => Type::Int,
            tree::Type::Float => Type::Real,
            tree::Type::String => Type::String,
            tree::Type::Cell(_) => Type::Data(flow.add(Node::Cell(inside.remove(0)))),
            tree::Type::Array(_) => array_of(inside.remove(0), flow),
            tree::Type::Variant => Type::Data(self.variants(flow)?),
            tree::Type::Arrow(..) => {
                let (parameter, result) = (inside.remove(0), inside.remove(0));
                Type::Data(flow.add(Node::Function { parameter, result }))
            }
            _ => Type::Tuple(inside.into()),
        })
    }

    fn expand_data(
        &mut self,
        monotype: TypeId,
        name: DeclarationId,
        arguments: &[TypeId],
        flow: &mut Flow,
        enclosing: &mut FxHashMap<TypeId, DataId>,
    ) -> Result<DataId, Diagnostic> {
        if let Some(&id) = self.shared.get(&monotype).or(enclosing.get(&monotype)) {
            return Ok(id);
        }
        let declaration = &self.program.declarations[name];
        let kind = match &declaration.labels {
            Some(labels) => DataKind::Record(labels.clone()),
            None if name == tree::LIST => DataKind::List,
            None => DataKind::Variant,
        };
        let mut data = Data { name: declaration.name.clone(), kind, constructors: Vec::new() };
        let id = flow.add(Node::Data(data.clone()));
        self.declarations.insert(id, name);
        // The flow of strings decides which are events. Exceptions all meet in the handlers.
        let holds = self.holds(monotype)?;
        if name != tree::EXCEPTION && (holds.functions_or_cells || holds.strings) {
            enclosing.insert(monotype, id);
        } else {
            self.shared.insert(monotype, id);
        }
        for (constructor, fields) in
            declaration.constructors.iter().zip(self.fields(name, arguments)?)
        {
            let fields = fields.into_iter().map(|field| self.expand(field, flow, Some(enclosing)));
            let fields = fields.collect::<Result<_, _>>()?;
            data.constructors.push(Constructor { name: constructor.name.clone(), fields });
        }
        flow.replace(id, Node::Data(data));
        Ok(id)
    }

    /// The monotypes of the fields of each constructor.
    fn fields(
        &mut self,
        name: DeclarationId,
        arguments: &[TypeId],
    ) -> Result<Vec<Vec<TypeId>>, Diagnostic> {
        let declaration = &self.program.declarations[name];
        let substitution = declaration.parameters.iter().copied().zip(arguments.to_vec()).collect();
        let of_constructor = |constructor: &tree::Constructor| {
            constructor.fields.iter().map(|&field| self.substitute(field, &substitution)).collect()
        };
        declaration.constructors.iter().map(of_constructor).collect()
    }
}
