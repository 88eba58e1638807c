//! Checks the definitions of types and exceptions, in structures and in signatures.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::checker::{Checked, Checker};
use super::scope::TypeEntry;
use super::store::{
    Conflict, Constructor, Field, Form, GENERIC, Named, NamedId, Representation, Shape, too_large,
};
use super::written::Usage;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::tree::{
    FieldDefinition, Name, Payload, RowField, TypeBody, TypeDefinition, TypeExpr, TypeKind, Variant,
};
use crate::syntax::unsupported;
use crate::types::refusal::require_distinct;
use crate::types::tree::TypeId;

/// What a definition without `= another type` is to stand for.
#[derive(Clone)]
pub(super) enum Origin {
    New,
    /// A new type that hides this one.
    Hiding(Rc<TypeEntry>),
    EqualTo(Rc<TypeEntry>),
}

impl Checker<'_> {
    pub fn named(
        &self,
        name: &str,
        parameters: Vec<TypeId>,
        representation: Representation,
    ) -> Named {
        Named {
            name: format!("{}{name}", self.place.prefix),
            parameters,
            constructors: Vec::new(),
            representation,
            revealed: false,
            coerces_to: None,
            captured: self.place.abstract_types.clone(),
            level: self.place.abstract_level,
        }
    }

    pub fn constructor(
        &self,
        name: &str,
        form: Form,
        fields: Vec<Field>,
        result: TypeId,
    ) -> Constructor {
        Constructor {
            name: name.into(),
            prefix: self.place.prefix.clone(),
            form,
            result,
            position: 0,
            fields,
            private: false,
            concealed: false,
            stamp: None,
        }
    }

    /// Checks the types of one `type … and …`, and leaves it to the caller to define them.
    pub fn declare_types(
        &mut self,
        group: &[TypeDefinition],
        recursive: bool,
        origins: &[Origin],
    ) -> Checked<Vec<Rc<TypeEntry>>> {
        require_distinct("type", group.iter().map(|definition| &definition.name))?;
        self.scoped(|checker| {
            let mut entries = vec![None; group.len()];
            for (position, (definition, origin)) in group.iter().zip(origins).enumerate() {
                if !checker.is_alias(definition) {
                    let entry = checker.new_type(definition, origin)?;
                    checker.see_type(&definition.name, &entry, recursive);
                    entries[position] = Some(entry);
                }
            }
            for component in checker.aliases_in_order(group) {
                let definitions: Vec<_> = component.iter().map(|&it| &group[it]).collect();
                for (position, entry) in
                    component.iter().zip(checker.aliases(&definitions, recursive)?)
                {
                    entries[*position] = Some(entry);
                }
            }
            let entries = group.iter().zip(entries.into_iter().flatten());
            entries.map(|(definition, entry)| checker.with_members(definition, &entry)).collect()
        })
    }

    pub fn define_type(&mut self, name: &Name, entry: &Rc<TypeEntry>) {
        let key = self.key(name);
        self.define(|names| names.add_type(&key, entry));
    }

    fn see_type(&mut self, name: &Name, entry: &Rc<TypeEntry>, recursive: bool) {
        if recursive {
            self.scope.types.insert(self.key(name), entry.clone());
        }
    }

    /// Whether this names an existing type. Outside the library, `private u` is a new one.
    fn is_alias(&self, definition: &TypeDefinition) -> bool {
        let is_private_alias = definition.private
            && matches!(definition.body, TypeBody::Abstract)
            && !self.in_library(definition.name.span);
        definition.manifest.is_some() && !is_private_alias
    }

    fn new_type(&mut self, definition: &TypeDefinition, origin: &Origin) -> Checked<Rc<TypeEntry>> {
        let span = definition.name.span;
        if let Some((left, _)) = definition.constraints.first() {
            return Err(unsupported("constraints on types other than aliases", left.span).into());
        }
        let parameters: Vec<TypeId> =
            definition.parameters.iter().map(|_| self.store.variable_at(GENERIC, span)).collect();
        let representation = match (origin, &definition.body) {
            (Origin::EqualTo(entry), _) => {
                return Ok(alias(entry.parameters.clone(), entry.body, span));
            }
            (Origin::Hiding(entry), _) => Representation::Hidden(
                self.at_level(GENERIC, |checker| checker.apply_type(entry, &parameters, span))?,
            ),
            (Origin::New, TypeBody::Abstract) => Representation::Unknown,
            (Origin::New, _) => Representation::Declared,
        };
        let id = self.named_at(span, self.named(&definition.name.text, parameters, representation));
        if matches!(origin, Origin::Hiding(_)) {
            self.store.named[id].revealed = true;
            self.modules.revealed.push(id);
        }
        let parameters = self.store.named[id].parameters.clone();
        let body = self.store.apply(id, &parameters, span);
        Ok(TypeEntry { parameters, body, constructors: Vec::new(), is_new: true, span }.into())
    }

    /// Does `work` inside a definition in which these types are the parameters.
    fn with_parameters<T>(
        &mut self,
        definition: &TypeDefinition,
        parameters: &[TypeId],
        work: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        let names = definition.parameters.iter();
        require_distinct("parameter", names.clone().filter(|name| name.text != "_"))?;
        self.as_item(|checker| {
            let names = names.map(|name| name.text.clone());
            checker.type_variables.named = names.zip(parameters.iter().copied()).collect();
            checker.inside(work)
        })
    }

    fn fresh_parameters(&mut self, definition: &TypeDefinition) -> Vec<TypeId> {
        let level = self.store.level + 1;
        definition.parameters.iter().map(|it| self.store.variable_at(level, it.span)).collect()
    }

    /// Declares aliases that may mention each other, inside polymorphic variants.
    fn aliases(
        &mut self,
        definitions: &[&TypeDefinition],
        recursive: bool,
    ) -> Checked<Vec<Rc<TypeEntry>>> {
        let mut entries = Vec::new();
        for definition in definitions {
            let span = definition.name.span;
            let body = self.store.variable_at(self.store.level + 1, span);
            entries.push(alias(self.fresh_parameters(definition), body, span));
            self.see_type(&definition.name, &entries[entries.len() - 1], recursive);
        }
        for (definition, entry) in definitions.iter().zip(&entries) {
            let Some(manifest) = &definition.manifest else { continue };
            let ty = self.with_parameters(definition, &entry.parameters, |checker| {
                for (left, right) in &definition.constraints {
                    let (left, span) = (checker.annotation(left)?, right.span);
                    let right = checker.annotation(right)?;
                    checker.expect(right, left, span)?;
                }
                checker.written_type(manifest, Usage::Definition)
            })?;
            let is_itself = self.store.find(ty) == self.store.find(entry.body);
            let unified = self.store.unify(ty, entry.body);
            if let Err(Conflict::TooLarge) = unified {
                return Err(too_large(entry.span).into());
            }
            if is_itself || unified.is_err() {
                let name = &definition.name;
                return Err(Diagnostic::new(format!(
                    "the alias `{}` is defined by itself",
                    name.text
                ))
                .at(name.span, "expands without end")
                .help("a recursive type has to be a variant or a record")
                .into());
            }
        }
        for entry in &entries {
            for &ty in entry.parameters.iter().chain([&entry.body]) {
                self.generalise_type(ty, entry.span)?;
            }
        }
        Ok(entries)
    }

    /// The positions of the aliases, in groups that each come after those that they mention.
    fn aliases_in_order(&self, group: &[TypeDefinition]) -> Vec<Vec<usize>> {
        let mut graph = petgraph::Graph::<usize, ()>::new();
        let aliases = group.iter().enumerate().filter(|(_, definition)| self.is_alias(definition));
        let nodes: Vec<_> = aliases.map(|(position, it)| (it, graph.add_node(position))).collect();
        let by_name: FxHashMap<&str, _> =
            nodes.iter().map(|(definition, node)| (definition.name.text.as_str(), *node)).collect();
        for (definition, node) in &nodes {
            let mut pending = Vec::from_iter(&definition.manifest);
            while let Some(ty) = pending.pop() {
                if let TypeKind::Named(path, _) = &ty.kind
                    && let Some(&mentioned) = path.bare().and_then(|name| by_name.get(name))
                {
                    graph.add_edge(*node, mentioned, ());
                }
                pending.extend(written_parts(ty));
            }
        }
        let components = petgraph::algo::kosaraju_scc(&graph).into_iter();
        components.map(|nodes| nodes.into_iter().map(|node| graph[node]).collect()).collect()
    }

    /// The entry with the constructors or the fields that the definition lists.
    fn with_members(
        &mut self,
        definition: &TypeDefinition,
        entry: &Rc<TypeEntry>,
    ) -> Checked<Rc<TypeEntry>> {
        let span = definition.name.span;
        let new = self.store.head(entry.body).filter(|_| entry.is_new);
        if let TypeBody::Abstract = definition.body {
            if let (Some(id), Some(manifest)) = (new, &definition.manifest) {
                let ty = self.with_parameters(definition, &entry.parameters, |checker| {
                    checker.written_type(manifest, Usage::Definition)
                })?;
                self.generalise_type(ty, span)?;
                self.hide_privately(id, ty, span)?;
            }
            return Ok(entry.clone());
        }
        let parameters = self.fresh_parameters(definition);
        let mut constructors = self.with_parameters(definition, &parameters, |checker| {
            let result = checker.apply_type(entry, &parameters, span)?;
            match &definition.body {
                TypeBody::Variants(variants) => {
                    require_distinct("constructor", variants.iter().map(|it| &it.name))?;
                    variants.iter().map(|variant| checker.variant(variant, result)).collect()
                }
                TypeBody::Record(fields) => {
                    let fields = checker.labelled_fields(fields)?;
                    Ok(vec![checker.constructor(
                        &definition.name.text,
                        Form::Record,
                        fields,
                        result,
                    )])
                }
                TypeBody::Abstract => Ok(Vec::new()),
            }
        })?;
        let in_library = self.in_library(span);
        for (position, constructor) in constructors.iter_mut().enumerate() {
            self.generalise_constructor(constructor, span)?;
            constructor.position = position;
            constructor.private = definition.private && !in_library;
            constructor.concealed =
                in_library && (definition.private || definition.name.text.starts_with('_'));
        }
        let constructors: Vec<_> = constructors.into_iter().map(Rc::new).collect();
        match new {
            // A functor that is applied again keeps the names of the first time.
            Some(id) if self.store.named[id].constructors.is_empty() => {
                self.store.named[id].constructors.clone_from(&constructors);
            }
            _ => {}
        }
        let entry = Rc::new(TypeEntry { constructors, ..TypeEntry::clone(entry) });
        if let Some(manifest) = &definition.manifest
            && !self.store.is_variable(entry.body)
        {
            self.require_same_members(&entry, manifest.span)?;
        }
        Ok(entry)
    }

    /// Makes a new type the `private` form of `ty`.
    fn hide_privately(&mut self, id: NamedId, ty: TypeId, span: Span) -> Checked<()> {
        let inside = self.store.reach([ty], |shape| match shape {
            Shape::Named(named, parts) => {
                parts.iter().copied().chain(self.store.named[*named].coerces_to).collect()
            }
            Shape::Row(_) => Default::default(),
            _ => shape.parts(),
        });
        if inside.iter().any(|&part| self.store.head(part) == Some(id)) {
            let error = Diagnostic::new("this private alias is defined by itself");
            return Err(error.at(span, "expands without end").into());
        }
        let named = &mut self.store.named[id];
        named.coerces_to = Some(ty);
        if named.representation == Representation::Unknown {
            named.representation = Representation::Hidden(ty);
        }
        Ok(())
    }

    pub fn generalise_constructor(&mut self, constructor: &Constructor, span: Span) -> Checked<()> {
        for ty in constructor.fields.iter().map(|field| field.ty).chain([constructor.result]) {
            self.generalise_type(ty, span)?;
        }
        Ok(())
    }

    pub fn variant(&mut self, variant: &Variant, result: TypeId) -> Checked<Constructor> {
        let (form, fields) = match &variant.payload {
            Payload::Record(fields) => (Form::InlineRecord, self.labelled_fields(fields)?),
            Payload::Tuple(types) => {
                let fields = types.iter().map(|ty| self.field_of("", ty, false));
                (Form::Tuple, fields.collect::<Checked<_>>()?)
            }
        };
        Ok(self.constructor(&variant.name.text, form, fields, result))
    }

    fn labelled_fields(&mut self, fields: &[FieldDefinition]) -> Checked<Vec<Field>> {
        require_distinct("field", fields.iter().map(|field| &field.name))?;
        fields.iter().map(|it| self.field_of(&it.name.text, &it.ty, it.mutable)).collect()
    }

    fn field_of(&mut self, label: &str, ty: &TypeExpr, mutable: bool) -> Checked<Field> {
        Ok(Field { label: label.into(), ty: self.written_type(ty, Usage::Definition)?, mutable })
    }
}

pub(super) fn alias(parameters: Vec<TypeId>, body: TypeId, span: Span) -> Rc<TypeEntry> {
    TypeEntry { parameters, body, constructors: Vec::new(), is_new: false, span }.into()
}

fn written_parts(ty: &TypeExpr) -> Vec<&TypeExpr> {
    match &ty.kind {
        TypeKind::Named(_, parts) | TypeKind::Tuple(parts) => parts.iter().collect(),
        TypeKind::Arrow(_, parameter, result) => vec![parameter, result],
        TypeKind::Alias(inner, _) | TypeKind::Universal(_, inner) => vec![inner],
        TypeKind::Variant(fields, _) => (fields.iter())
            .flat_map(|field| match field {
                RowField::Tag { arguments, .. } => arguments.as_slice(),
                RowField::Inherit(inherited) => std::slice::from_ref(inherited),
            })
            .collect(),
        TypeKind::Wildcard | TypeKind::Variable(_) => Vec::new(),
    }
}
