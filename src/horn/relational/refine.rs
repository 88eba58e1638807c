//! Refinement types for recursive values, and subtyping between them.
//!
//! A closure's type is a predicate on its arguments and one on its results. A list's or a tree's
//! is a predicate on each of its nodes. Both also see the variables in scope where the type stands.

use indexmap::{IndexMap, IndexSet};

use super::calls::Call;
use super::execute::Use;
use super::path::{Outcomes, Path};
use super::ports::{Family, FamilyId, Port, PortId, Purpose, Received};
use super::{Generator, Halt, Task};
use crate::calculus::term::{DataId, DataKind, FunctionId, Type};
use crate::logic::term::{Term, Variable};
use crate::symbolic::GroupId;
use crate::symbolic::node::Site;
use crate::symbolic::value::{Form, Opaque, Refinement, TemplateId, Value};

/// How deep function types may nest. A type that returns itself would go on for ever.
const DEPTH: usize = 5;

pub(super) struct Template {
    group: GroupId,
    kind: Kind,
}

enum Kind {
    Function(FunctionType),
    /// A port for each constructor that holds more than children.
    Nodes(IndexMap<Site, PortId>),
}

struct FunctionType {
    name: String,
    scope: Vec<Variable>,
    depth: usize,
    /// The applications so far, by dispatcher.
    calls: IndexMap<FunctionId, FamilyId>,
    /// The tasks that have checked a closure against the type.
    providers: IndexSet<Task>,
}

impl Generator<'_> {
    pub(super) fn is_function(&self, data: DataId) -> bool {
        let group = self.domain.measured_group(data);
        group.is_some_and(|group| self.decisions.are_functions(self.domain, group))
    }

    /// Whether a template is one for the values of this type.
    pub(super) fn describes(&self, template: TemplateId, data: DataId) -> bool {
        self.domain.measured_group(data) == Some(self.templates[template].group)
    }

    /// A new refinement type for a measured position, if the precision calls for one.
    pub(super) fn template(
        &mut self,
        name: String,
        data: DataId,
        scope: &[Variable],
        depth: usize,
    ) -> Result<Option<TemplateId>, Halt> {
        let Some(group) = self.domain.measured_group(data) else { return Ok(None) };
        let holds_function = |ty: &Type| matches!(ty, Type::Data(it) if self.is_function(*it));
        let kind = if self.is_function(data) {
            if depth >= DEPTH {
                return Err(self.treat_as_data(data));
            }
            let (calls, providers) = (IndexMap::new(), IndexSet::new());
            Kind::Function(FunctionType { name, scope: scope.to_vec(), depth, calls, providers })
        } else if self.decisions.precision.elements
            || self.domain.program.reaches([&Type::Data(data)], holds_function)
        {
            if self.domain.has_huge_nodes(group) {
                return Err(Halt::TooLarge);
            }
            let mut sites = self.domain.sites(group);
            sites.retain(|&site| !self.domain.blank_node(site).slots.is_empty());
            let port = |site| Ok((site, self.node_port(&name, site, scope, depth)?));
            Kind::Nodes(sites.into_iter().map(port).collect::<Result<_, Halt>>()?)
        } else {
            return Ok(None);
        };
        Ok(Some(self.templates.push(Template { group, kind })))
    }

    fn treat_as_data(&mut self, data: DataId) -> Halt {
        self.decisions.as_data.extend(self.domain.measured_group(data));
        Halt::Restart
    }

    fn node_port(
        &mut self,
        name: &str,
        (data, constructor): Site,
        outer: &[Variable],
        depth: usize,
    ) -> Result<PortId, Halt> {
        let shape = self.domain.node_shape((data, constructor));
        self.admit(&shape)?;
        let name = match &self.domain.program.data[data] {
            list if list.kind == DataKind::List => format!("{name}.element"),
            other => format!("{name}.{}", other.constructors[constructor].name),
        };
        let scope = [outer, &self.domain.node_layout((data, constructor))].concat();
        let mut templates = Vec::new();
        for held in shape.measured() {
            let is_child = self.domain.measured_group(held) == self.domain.measured_group(data);
            templates.push(if is_child {
                None
            } else {
                self.template(name.clone(), held, &scope, depth)?
            });
        }
        let predicate = self.declare(name, scope);
        Ok(self.ports.push(Port { predicate, shape, templates, call: None }))
    }

    /// Applies a closure of which only the type is known.
    pub(super) fn apply(
        &mut self,
        closure: &Opaque,
        dispatcher: FunctionId,
        arguments: &[Value],
        path: &Path,
    ) -> Result<Outcomes, Halt> {
        let found = closure.refinement.as_ref().and_then(|refinement| {
            Some((self.applications(refinement.template, dispatcher)?, &refinement.context))
        });
        let Some((family, context)) = found else { return Err(self.treat_as_data(closure.data)) };
        self.call_family(family, context, arguments, path)
    }

    /// The family of the applications of a function type by one dispatcher.
    fn applications(&mut self, template: TemplateId, dispatcher: FunctionId) -> Option<FamilyId> {
        let Kind::Function(ty) = &mut self.templates[template].kind else { return None };
        let family = ty.calls.entry(dispatcher).or_insert_with(|| {
            let (name, scope) = (ty.name.clone(), ty.scope.clone());
            let family = Family::new(name, dispatcher, Purpose::Apply, scope, ty.depth + 1);
            self.families.push(Family { readers: ty.providers.clone(), ..family })
        });
        Some(*family)
    }

    /// Says that a value has a refinement type.
    pub(super) fn check(
        &mut self,
        value: &Value,
        ty: &Refinement,
        path: &Path,
    ) -> Result<(), Halt> {
        self.step()?;
        for case in value.cases() {
            let Some(path) = path.given(&case.guard) else { continue };
            match (&case.form, &self.templates[ty.template].kind) {
                (Form::Opaque(opaque), _) if opaque.refinement.as_ref() == Some(ty) => {}
                (form, Kind::Function(_)) => {
                    self.check_closure(Value::of(form.clone()), ty, &path)?
                }
                (Form::Built(data, constructor, fields), Kind::Nodes(_)) => {
                    let (site, fields) = ((*data, *constructor), Value::Tuple(fields.clone()));
                    self.check_node(site, &fields, ty, &path)?;
                    for child in self.children(site, &fields, ty.template) {
                        self.check(&child, ty, &path)?;
                    }
                }
                (Form::Opaque(opaque), Kind::Nodes(ports)) => {
                    for site in ports.keys().copied().collect::<Vec<_>>() {
                        let mut path = path.clone();
                        let fields = self.any_node(opaque, site, &mut path)?;
                        path.assume(self.domain.contains_node(opaque, site, fields.parts()));
                        self.check_node(site, &fields, ty, &path)?;
                    }
                }
                (Form::State(_), _) => {}
            }
        }
        Ok(())
    }

    /// The parts of a node's fields that the template describes too.
    fn children(&self, site: Site, fields: &Value, template: TemplateId) -> Vec<Value> {
        let shape = self.domain.node_shape(site);
        let parts = shape.measured().zip(self.domain.flatten(fields, &shape).measured);
        let described = parts.filter(|&(held, _)| self.describes(template, held));
        described.map(|(_, (_, child))| child).collect()
    }

    /// Runs a closure on all that its type may be applied to.
    fn check_closure(&mut self, closure: Value, ty: &Refinement, known: &Path) -> Result<(), Halt> {
        let Kind::Function(function) = &mut self.templates[ty.template].kind else { return Ok(()) };
        function.providers.insert(self.running.task);
        for (dispatcher, family) in function.calls.clone() {
            self.families[family].readers.insert(self.running.task);
            let site = ty.template.index();
            let call = Call { callee: dispatcher, site, usage: Use::INNER };
            for port in self.families[family].ports.values().copied().collect::<Vec<_>>() {
                let Some((_, results)) = self.ports[port].call else { continue };
                let (path, Received { value, scope, .. }) = self.enter(port, &ty.context, known)?;
                let arguments = [std::slice::from_ref(&closure), value.parts()].concat();
                self.running.checking += 1;
                for (path, result) in self.call(call, &arguments, &path)? {
                    self.send(results, &scope, &[result], &path)?;
                }
                self.running.checking -= 1;
            }
        }
        Ok(())
    }

    fn port_of_node(&self, ty: &Refinement, site: Site) -> Option<PortId> {
        let Kind::Nodes(ports) = &self.templates[ty.template].kind else { return None };
        ports.get(&site).copied()
    }

    fn check_node(
        &mut self,
        site: Site,
        fields: &Value,
        ty: &Refinement,
        path: &Path,
    ) -> Result<(), Halt> {
        match self.port_of_node(ty, site) {
            Some(port) => self.pass(port, &ty.context, fields, &[], &mut path.clone()).map(drop),
            None => Ok(()),
        }
    }

    /// The fields of any node with this constructor that the type of an opaque value allows.
    fn any_node(&mut self, opaque: &Opaque, site: Site, path: &mut Path) -> Result<Value, Halt> {
        let refinement = opaque.refinement.as_ref();
        let port = refinement.and_then(|ty| Some((self.port_of_node(ty, site)?, ty)));
        let fields = if let Some((port, ty)) = port {
            self.receive(port, &ty.context, refinement, path).value
        } else {
            let shape = self.domain.node_shape(site);
            self.admit(&shape)?;
            let layout = self.domain.node_layout(site);
            let terms: Vec<Term> = layout.iter().map(|it| self.names.like(it).term()).collect();
            let inherit = |held| refinement.filter(|ty| self.describes(ty.template, held)).cloned();
            self.domain.assemble(&shape, &mut terms.into_iter(), &mut shape.measured().map(inherit))
        };
        self.assume_possible(&fields, path);
        self.note_elements(site, &fields);
        Ok(fields)
    }

    /// Each constructor that a value may have, as a value with that one case.
    pub(super) fn constructors(&mut self, value: &Value, path: &Path) -> Result<Outcomes, Halt> {
        let mut nodes = Vec::new();
        for case in value.cases() {
            let Some(path) = path.given(&case.guard) else { continue };
            let Form::Opaque(opaque) = &case.form else {
                nodes.push((path, Value::of(case.form.clone())));
                continue;
            };
            if self.is_function(opaque.data) {
                return Err(self.treat_as_data(opaque.data));
            }
            for constructor in 0..self.domain.program.data[opaque.data].constructors.len() {
                let mut path = path.clone();
                let fields = self.any_node(opaque, (opaque.data, constructor), &mut path)?;
                let node = Value::of(Form::Built(opaque.data, constructor, fields.parts().into()));
                let measures = self.domain.measure_node((opaque.data, constructor), fields.parts());
                let is_node = opaque.measures.iter().cloned().zip(measures);
                let is_node = Term::all(is_node.map(|(whole, own)| whole.equals(own)));
                nodes.extend(path.given(&is_node).map(|path| (path, node)));
            }
        }
        Ok(nodes)
    }
}
