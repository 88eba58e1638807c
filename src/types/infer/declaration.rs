//! Checks the definitions of types and exceptions, and the types that annotations write.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::{Checked, Checker};
use super::missing;
use super::store::{GENERIC, TOP_LEVEL_ITEM};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::tree::{Name, TypeBody, TypeDefinition, TypeExpr, TypeKind, Variant};
use crate::syntax::unsupported;
use crate::types::refusal::{require_distinct, wrong_arity};
use crate::types::tree::{
    Constructor, Declaration, DeclarationId, EXCEPTION, LIST, RECORD, Type, TypeId,
};

/// A constructor or a label: the type that has it, and its position there.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub declaration: DeclarationId,
    pub position: usize,
}

impl Member {
    /// The one constructor of a record type.
    pub fn record(declaration: DeclarationId) -> Self {
        Self { declaration, position: RECORD }
    }
}

/// The constructors or the labels of each name. The latest comes last.
type Members = FxHashMap<String, Vec<Member>>;

#[derive(Clone, Default)]
pub(super) struct TypeNames {
    /// Each type's generic parameters, and what it stands for.
    types: FxHashMap<String, (Vec<TypeId>, TypeId)>,
    pub constructors: Members,
    pub labels: Members,
}

impl TypeNames {
    /// Lets a module have a constructor of `Stdlib` too, as `Option` has `None`.
    pub fn re_export(&mut self, module: &str, constructor: &str) {
        let members = self.constructors[constructor].clone();
        self.constructors.insert(format!("{module}.{constructor}"), members);
    }

    /// Adds the library's types and constructors that have this prefix, without it.
    pub fn open(&mut self, library: &Self, prefix: &str) {
        for (name, ty) in &library.types {
            if let Some(short) = name.strip_prefix(prefix) {
                self.types.insert(short.to_owned(), ty.clone());
            }
        }
        for (name, members) in &library.constructors {
            if let Some(short) = name.strip_prefix(prefix) {
                self.constructors.entry(short.to_owned()).or_default().extend(members);
            }
        }
    }
}

/// Whether a type may bring in variables of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Annotation,
    Definition,
}

impl Checker<'_> {
    /// Declares what the library's text cannot.
    pub fn declare_builtin_types(&mut self, span: Span) {
        let element = self.store.variable_at(GENERIC, span);
        let list = self.new_declaration("list", vec![element], span);
        self.add_constructor(LIST, "[]", Vec::new());
        self.add_constructor(LIST, "::", vec![element, list]);
        self.new_declaration("exn", Vec::new(), span);
        for (name, ty) in [
            ("unit", Type::UNIT),
            ("bool", Type::Bool),
            ("int", Type::Int),
            ("float", Type::Float),
            ("string", Type::String),
            ("ref", Type::Cell(element)),
        ] {
            let parameters = ty.parts().to_vec();
            let ty = self.store.add(ty, span);
            self.name_type(name, parameters, ty);
        }
    }

    fn name_type(&mut self, name: &str, parameters: Vec<TypeId>, ty: TypeId) {
        let name = format!("{}{name}", self.scope.prefix);
        Rc::make_mut(&mut self.scope.type_names).types.insert(name, (parameters, ty));
    }

    fn new_declaration(&mut self, name: &str, parameters: Vec<TypeId>, span: Span) -> TypeId {
        let declaration = self.declarations.push(Declaration {
            name: format!("{}{name}", self.scope.prefix),
            parameters: parameters.clone(),
            constructors: Vec::new(),
            labels: None,
        });
        let ty = self.store.add(Type::Named(declaration, parameters.clone()), span);
        self.name_type(name, parameters, ty);
        ty
    }

    fn add_constructor(&mut self, declaration: DeclarationId, name: &str, fields: Vec<TypeId>) {
        let name = format!("{}{name}", self.scope.prefix);
        let constructors = &mut self.declarations[declaration].constructors;
        let known = &mut Rc::make_mut(&mut self.scope.type_names).constructors;
        known
            .entry(name.clone())
            .or_default()
            .push(Member { declaration, position: constructors.len() });
        constructors.push(Constructor { name, fields, identity: None });
    }

    pub fn declare_exception(&mut self, variant: &Variant) -> Checked<()> {
        self.declare_variant(EXCEPTION, variant)
    }

    fn declare_variant(&mut self, declaration: DeclarationId, variant: &Variant) -> Checked<()> {
        let fields = self.written_types(&variant.fields, Place::Definition)?;
        self.add_constructor(declaration, &variant.name.text, fields);
        Ok(())
    }

    /// Declares the types of one `type … and …`, which may all mention each other.
    pub fn declare_types(&mut self, group: &[TypeDefinition]) -> Checked<()> {
        require_distinct("type", group.iter().map(|definition| &definition.name))?;
        let mut declared = Vec::new();
        for definition in group {
            if !matches!(definition.body, TypeBody::Alias(_)) {
                let parameters = self.generic_parameters(definition)?;
                declared.push((self.declarations.next_idx(), definition));
                self.new_declaration(&definition.name.text, parameters, definition.name.span);
            }
        }
        for (definition, body) in aliases_in_order(group)? {
            let parameters = self.generic_parameters(definition)?;
            self.see_parameters(definition, &parameters);
            let ty = self.written_type(body, Place::Definition)?;
            self.name_type(&definition.name.text, parameters, ty);
        }
        declared.into_iter().try_for_each(|(id, definition)| self.declare_members(id, definition))
    }

    fn generic_parameters(&mut self, definition: &TypeDefinition) -> Checked<Vec<TypeId>> {
        let parameters = definition.parameters.iter();
        require_distinct("parameter", parameters.clone().filter(|name| name.text != "_"))?;
        Ok(parameters.map(|name| self.store.variable_at(GENERIC, name.span)).collect())
    }

    fn see_parameters(&mut self, definition: &TypeDefinition, parameters: &[TypeId]) {
        let names = definition.parameters.iter().map(|name| name.text.clone());
        self.scope.type_variables = names.zip(parameters.iter().copied()).collect();
    }

    fn declare_members(&mut self, id: DeclarationId, definition: &TypeDefinition) -> Checked<()> {
        self.see_parameters(definition, &self.declarations[id].parameters.clone());
        match &definition.body {
            TypeBody::Alias(_) => Ok(()),
            TypeBody::Variants(variants) => {
                require_distinct("constructor", variants.iter().map(|variant| &variant.name))?;
                variants.iter().try_for_each(|variant| self.declare_variant(id, variant))
            }
            TypeBody::Record(fields) => self.declare_record(id, fields),
        }
    }

    fn declare_record(&mut self, id: DeclarationId, fields: &[(Name, TypeExpr)]) -> Checked<()> {
        require_distinct("field", fields.iter().map(|(label, _)| label))?;
        let types = self.written_types(fields.iter().map(|(_, ty)| ty), Place::Definition)?;
        let labels: Vec<String> = fields.iter().map(|(label, _)| label.text.clone()).collect();
        let known = &mut Rc::make_mut(&mut self.scope.type_names).labels;
        for (position, label) in labels.iter().enumerate() {
            known.entry(label.clone()).or_default().push(Member { declaration: id, position });
        }
        let record = &mut self.declarations[id];
        record.constructors.push(Constructor {
            name: record.name.clone(),
            fields: types,
            identity: None,
        });
        record.labels = Some(labels);
        Ok(())
    }

    pub fn annotation(&mut self, written: &TypeExpr) -> Checked<TypeId> {
        self.written_type(written, Place::Annotation)
    }

    fn written_types<'t>(
        &mut self,
        written: impl IntoIterator<Item = &'t TypeExpr>,
        place: Place,
    ) -> Checked<Vec<TypeId>> {
        written.into_iter().map(|ty| self.written_type(ty, place)).collect()
    }

    fn written_type(&mut self, written: &TypeExpr, place: Place) -> Checked<TypeId> {
        self.poll()?;
        let span = written.span;
        let ty = match &written.kind {
            TypeKind::Tuple(parts) => Type::Tuple(self.written_types(parts, place)?),
            TypeKind::Arrow(parameter, result) => {
                Type::Arrow(self.written_type(parameter, place)?, self.written_type(result, place)?)
            }
            TypeKind::Named(name, arguments) => {
                let arguments = self.written_types(arguments, place)?;
                return self.named_type(name, arguments, span);
            }
            TypeKind::Variable(name) if self.scope.type_variables.contains_key(name) => {
                return Ok(self.scope.type_variables[name]);
            }
            TypeKind::Universal(..) if place == Place::Definition => {
                return Err(unsupported("polymorphic fields", span).into());
            }
            TypeKind::Wildcard | TypeKind::Variable(_) if place == Place::Definition => {
                let error =
                    Diagnostic::new("this type variable is not a parameter of the definition");
                return Err(error.at(span, "not bound").into());
            }
            TypeKind::Wildcard => return Ok(self.store.variable(span)),
            TypeKind::Variable(name) => {
                // As in OCaml, only the top-level item may generalise it.
                let variable = self.store.variable_at(TOP_LEVEL_ITEM, span);
                self.scope.type_variables.insert(name.clone(), variable);
                return Ok(variable);
            }
            TypeKind::Universal(names, body) => return self.universal_type(names, body),
        };
        Ok(self.store.add(ty, span))
    }

    fn universal_type(&mut self, names: &[Name], body: &TypeExpr) -> Checked<TypeId> {
        let outer = self.scope.type_variables.clone();
        for name in names {
            self.scope.type_variables.insert(name.text.clone(), self.store.variable(name.span));
        }
        let ty = self.annotation(body);
        self.scope.type_variables = outer;
        ty
    }

    fn named_type(&mut self, name: &Name, arguments: Vec<TypeId>, span: Span) -> Checked<TypeId> {
        let (names, text) = self.type_names_for(name);
        let Some((parameters, ty)) = names.types.get(text) else {
            return Err(missing::type_name(name, names.types.keys().map(String::as_str)).into());
        };
        if parameters.len() != arguments.len() {
            let what = format!("the type `{}`", name.text);
            return Err(wrong_arity(&what, parameters.len(), arguments.len(), span).into());
        }
        let mut substitution = parameters.iter().copied().zip(arguments).collect();
        self.store.instantiate(*ty, &mut substitution, span)
    }
}

type Alias<'t> = (&'t TypeDefinition, &'t TypeExpr);

/// The aliases of a group, each after those that it mentions.
fn aliases_in_order(group: &[TypeDefinition]) -> Result<Vec<Alias<'_>>, Diagnostic> {
    let aliases: Vec<Alias<'_>> = (group.iter())
        .filter_map(|definition| match &definition.body {
            TypeBody::Alias(body) => Some((definition, body)),
            _ => None,
        })
        .collect();
    let mut graph = petgraph::Graph::<Alias<'_>, ()>::new();
    let nodes: FxHashMap<_, _> =
        aliases.iter().map(|&alias| (alias.0.name.text.as_str(), graph.add_node(alias))).collect();
    for (definition, body) in aliases {
        let mut mentioned = FxHashSet::default();
        collect_names(body, &mut mentioned);
        for &node in mentioned.iter().filter_map(|name| nodes.get(name)) {
            graph.add_edge(node, nodes[definition.name.text.as_str()], ());
        }
    }
    let order = petgraph::algo::toposort(&graph, None).map_err(|cycle| {
        let name = &graph[cycle.node_id()].0.name;
        Diagnostic::new(format!("the alias `{}` is defined by itself", name.text))
            .at(name.span, "expands without end")
            .help("a recursive type has to be a variant or a record")
    })?;
    Ok(order.into_iter().map(|node| graph[node]).collect())
}

fn collect_names<'t>(ty: &'t TypeExpr, names: &mut FxHashSet<&'t str>) {
    match &ty.kind {
        TypeKind::Named(name, parts) => {
            names.insert(&name.text);
            parts.iter().for_each(|part| collect_names(part, names));
        }
        TypeKind::Tuple(parts) => parts.iter().for_each(|part| collect_names(part, names)),
        TypeKind::Arrow(parameter, result) => {
            collect_names(parameter, names);
            collect_names(result, names);
        }
        TypeKind::Wildcard | TypeKind::Variable(_) | TypeKind::Universal(..) => {}
    }
}
