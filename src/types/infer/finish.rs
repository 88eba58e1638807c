//! Replaces the types of inference by final ones, in which equal types have equal ids. Labels and
//! rows go, and an abstract type becomes what it hides.

use index_vec::IndexVec;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::checker::Checker;
use super::store::{self, Form, NamedId, Representation, Shape, Store, too_large};
use super::walk::{Inside, subpatterns};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits::TYPE_SIZE;
use crate::base::source::Span;
use crate::types::tree::{
    BindingId, Constructor, Declaration, DeclarationId, ExprKind, Input, Program, Type, TypeId,
};

type Finished<T> = Result<T, Diagnostic>;

impl Checker<'_> {
    /// The whole program, with every input free.
    pub fn finish(self, inputs: Vec<BindingId>) -> Finished<Program> {
        let Self { store, mut bindings, library, units, .. } = self;
        let mut items = library.items;
        items.extend(units.items);

        let mut finisher = Finisher {
            store: &store,
            types: IndexMap::default(),
            finished: FxHashMap::default(),
            declared: [NamedId::LIST, NamedId::EXCEPTION].into_iter().collect(),
        };
        for binding in &mut bindings {
            for ty in binding.generalised.iter_mut().chain([&mut binding.ty]) {
                finisher.finish(ty, binding.span)?;
            }
        }
        finisher.code(Inside::items(&mut items))?;
        let mut declarations = IndexVec::new();
        while let Some(&named) = finisher.declared.get_index(declarations.len()) {
            declarations.push(finisher.declaration(named)?);
        }

        let types = finisher.types.into_keys().collect();
        let inputs = inputs.into_iter().map(|binding| Input { binding, fixed: None }).collect();
        Ok(Program { types, declarations, bindings, items, inputs, library: library.source })
    }
}

struct Finisher<'a> {
    store: &'a Store,
    /// The final types, each with its size as a tree.
    types: IndexMap<Type, usize, FxBuildHasher>,
    /// The final id of each type that has been met.
    finished: FxHashMap<TypeId, TypeId>,
    /// The types that need a declaration, in the order of their ids.
    declared: IndexSet<NamedId, FxBuildHasher>,
}

impl Finisher<'_> {
    fn finish(&mut self, ty: &mut TypeId, span: Span) -> Finished<()> {
        *ty = self.final_type(*ty, 0).ok_or_else(|| too_large(span))?;
        Ok(())
    }

    /// `None` past the limit on the size of a type.
    fn intern(&mut self, ty: Type) -> Option<TypeId> {
        let size = 1 + ty.parts().iter().map(|part| self.types[part.index()]).sum::<usize>();
        (size <= TYPE_SIZE).then(|| TypeId::new(self.types.insert_full(ty, size).0))
    }

    fn final_types(&mut self, types: &[TypeId], depth: usize) -> Option<Vec<TypeId>> {
        types.iter().map(|&ty| self.final_type(ty, depth + 1)).collect()
    }

    fn final_type(&mut self, ty: TypeId, depth: usize) -> Option<TypeId> {
        let ty = self.store.find(ty);
        if let Some(&known) = self.finished.get(&ty) {
            return Some(known);
        }
        if depth > TYPE_SIZE {
            return None;
        }
        let finished = match self.store.get(ty) {
            Shape::Variable => self.intern(Type::Variable(ty.raw())),
            Shape::Row(_) => self.intern(Type::Variant),
            Shape::Named(named, parts) => self.final_named(*named, parts, depth),
            shape => {
                let parts = self.final_types(&shape.parts(), depth)?;
                self.intern(match shape {
                    Shape::Arrow(..) => Type::Arrow(parts[0], parts[1]),
                    _ => Type::Tuple(parts),
                })
            }
        }?;
        self.finished.insert(ty, finished);
        Some(finished)
    }

    fn final_named(&mut self, id: NamedId, arguments: &[TypeId], depth: usize) -> Option<TypeId> {
        let (named, mut arguments) = (&self.store.named[id], self.final_types(arguments, depth)?);
        let ty = match (id, named.representation) {
            (NamedId::BOOL, _) => Type::Bool,
            (NamedId::INT, _) => Type::Int,
            (NamedId::FLOAT, _) => Type::Float,
            (NamedId::CHAR, _) => Type::Char,
            (NamedId::STRING, _) => Type::String,
            (NamedId::CELL, _) => Type::Cell(arguments[0]),
            (NamedId::ARRAY, _) => Type::Array(arguments[0]),
            (_, Representation::Hidden(body)) => {
                let parameters = self.final_types(&named.parameters, depth)?;
                let body = self.final_type(body, depth + 1)?;
                return self.substitute(body, &mut parameters.into_iter().zip(arguments).collect());
            }
            (_, Representation::Declared) => {
                arguments.append(&mut self.captured(id)?);
                Type::Named(DeclarationId::new(self.declared.insert_full(id).0), arguments)
            }
            _ => Type::UNIT,
        };
        self.intern(ty)
    }

    /// The variables that a local type's definition may mention. They become further parameters.
    fn captured(&mut self, id: NamedId) -> Option<Vec<TypeId>> {
        let variables = self.store.variables(self.store.named[id].captured.iter().copied());
        self.final_types(&variables, 0)
    }

    fn substitute(&mut self, ty: TypeId, known: &mut FxHashMap<TypeId, TypeId>) -> Option<TypeId> {
        if let Some(&replaced) = known.get(&ty).or(known.is_empty().then_some(&ty)) {
            return Some(replaced);
        }
        let shape = self.types.get_index(ty.index())?.0.clone();
        let parts = shape.parts().into_iter().map(|part| self.substitute(part, known));
        let parts: Vec<TypeId> = parts.collect::<Option<_>>()?;
        let replaced = self.intern(shape.with_parts(&parts))?;
        known.insert(ty, replaced);
        Some(replaced)
    }

    fn declaration(&mut self, id: NamedId) -> Finished<Declaration> {
        let named = &self.store.named[id];
        // The constructors share their parameters, which need not be the type's own.
        let own = named.constructors.first().map(|first| self.store.get(first.result).parts());
        let mut parameters = own.map_or_else(|| named.parameters.clone(), |own| own.to_vec());
        for parameter in &mut parameters {
            self.finish(parameter, self.store.origin(*parameter))?;
        }
        parameters.extend(self.captured(id).into_iter().flatten());
        let constructors = named.constructors.iter().map(|constructor| {
            self.constructor(constructor)
                .ok_or_else(|| too_large(self.store.origin(constructor.result)))
        });
        Ok(Declaration {
            name: named.name.clone(),
            parameters,
            constructors: constructors.collect::<Finished<_>>()?,
            labels: named.record().map(|record| labels(record)),
        })
    }

    fn constructor(&mut self, constructor: &store::Constructor) -> Option<Constructor> {
        let mut fields = Vec::new();
        if constructor.stamp.is_some() {
            let unit = self.intern(Type::UNIT)?;
            fields.push(self.intern(Type::Cell(unit))?);
        }
        for field in &constructor.fields {
            let content = self.final_type(field.ty, 0)?;
            fields.push(match constructor.stamp {
                Some(stamp) if stamp.wraps_fields => self.intern(Type::Variant)?,
                _ if field.mutable => self.intern(Type::Cell(content))?,
                _ => content,
            });
        }
        let is_plain = constructor.stamp.is_none();
        Some(Constructor {
            name: format!("{}{}", constructor.prefix, constructor.name),
            fields,
            identity: constructor.fields.iter().position(|field| field.mutable && is_plain),
            is_local: !is_plain,
            labels: (constructor.form == Form::InlineRecord && is_plain)
                .then(|| labels(constructor)),
        })
    }

    fn code(&mut self, inside: Inside<'_>) -> Finished<()> {
        let Inside { expressions, mut patterns } = inside;
        while let Some(pattern) = patterns.pop() {
            self.finish(&mut pattern.ty, pattern.span)?;
            patterns.extend(subpatterns(pattern));
        }
        for expression in expressions {
            self.finish(&mut expression.ty, expression.span)?;
            if let ExprKind::Variable(_, types) = &mut expression.kind {
                types.iter_mut().try_for_each(|ty| self.finish(ty, expression.span))?;
            }
            self.code(Inside::expression(&mut expression.kind))?;
        }
        Ok(())
    }
}

fn labels(constructor: &store::Constructor) -> Vec<String> {
    constructor.fields.iter().map(|field| field.label.to_string()).collect()
}
