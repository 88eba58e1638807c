//! Predicates through which values pass, one for each shape that turns up.

use indexmap::{IndexMap, IndexSet};

use super::calls::ContextId;
use super::path::{Outcomes, Path};
use super::{Generator, Halt, Task};
use crate::calculus::term::{DataId, FunctionId, Type};
use crate::horn::clause::{Atom, PredicateId};
use crate::logic::names::Names;
use crate::logic::term::{Term, Variable};
use crate::symbolic::shape::{Alternative, Shape};
use crate::symbolic::value::{Refinement, TemplateId, Value};

index_vec::define_index_type! { pub(super) struct FamilyId = u32; }
index_vec::define_index_type! { pub(super) struct PortId = u32; }

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Side {
    Arguments,
    Result,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    /// The calls of a function in one context.
    Call(ContextId),
    /// The tail calls that one call leads to. They all return to that family.
    Loop(ContextId, FamilyId),
    /// The applications of a closure that has a function type.
    Apply,
    Return,
}

/// The predicates for one side of a function.
pub(super) struct Family {
    pub name: String,
    pub function: FunctionId,
    pub purpose: Purpose,
    /// The variables in scope, which every predicate of the family takes first.
    pub context: Vec<Variable>,
    /// Within how many function types it lies.
    pub depth: usize,
    pub ports: IndexMap<Vec<Shape>, PortId>,
    /// The tasks to run again when it gets a new port.
    pub readers: IndexSet<Task>,
}

/// A predicate on a context, then on a tuple of one shape, then on the counters of rewards.
#[derive(Clone)]
pub(super) struct Port {
    pub predicate: PredicateId,
    pub shape: Shape,
    /// The type of each measured position, in whose scope are the context and the whole tuple.
    pub templates: Vec<Option<TemplateId>>,
    /// For the arguments of a function: their family, and that of the results.
    pub call: Option<(FamilyId, FamilyId)>,
}

/// A port that some values may take.
pub(super) struct Sent {
    port: PortId,
    /// The path on which they do.
    path: Path,
    /// The context and their layout.
    scope: Vec<Term>,
}

/// What a path learns from a port.
pub(super) struct Received {
    pub value: Value,
    /// The context and the value's layout.
    pub scope: Vec<Term>,
    pub counters: Vec<Term>,
}

impl Family {
    pub fn new(
        name: String,
        function: FunctionId,
        purpose: Purpose,
        context: Vec<Variable>,
        depth: usize,
    ) -> Self {
        let (ports, readers) = (IndexMap::new(), IndexSet::new());
        Self { name, function, purpose, context, depth, ports, readers }
    }
}

impl Purpose {
    /// Whether the function's body is run on the values of each port.
    pub fn runs_body(self) -> bool {
        matches!(self, Self::Call(_) | Self::Loop(..))
    }

    pub fn side(self) -> Side {
        if self == Self::Return { Side::Result } else { Side::Arguments }
    }

    /// What its predicates are called, and their counters.
    fn names(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Call(_) | Self::Apply => ("call", &["excess"]),
            Self::Loop(..) => ("loop", &["excess.old", "earned"]),
            Self::Return => ("return", &["earned"]),
        }
    }

    fn counters(self, path: &Path) -> Vec<Term> {
        match self {
            Self::Call(_) | Self::Apply => vec![path.total()],
            Self::Loop(..) => vec![path.before.clone(), path.earned.clone()],
            Self::Return => vec![path.earned.clone()],
        }
    }
}

impl Generator<'_> {
    /// The names and types of the values that pass through a family.
    pub(super) fn signature(&self, family: FamilyId) -> Vec<(String, Type)> {
        let Family { function, purpose, .. } = self.families[family];
        let function = &self.domain.program.functions[function];
        if purpose == Purpose::Return {
            return vec![("result".to_owned(), function.result.clone())];
        }
        let parameters = function.parameters.iter().map(|&id| &function.variables[id]);
        let skipped = usize::from(purpose == Purpose::Apply);
        parameters.skip(skipped).map(|it| (it.name.to_string(), it.ty.clone())).collect()
    }

    /// The outcomes of a call whose arguments pass through a family, as far as they are known.
    pub(super) fn call_family(
        &mut self,
        family: FamilyId,
        context: &[Term],
        arguments: &[Value],
        path: &Path,
    ) -> Result<Outcomes, Halt> {
        let sent = self.send(family, context, arguments, path)?;
        Ok(sent.iter().flat_map(|sent| self.results(sent)).collect())
    }

    /// Says that these values pass through a family.
    pub(super) fn send(
        &mut self,
        family: FamilyId,
        context: &[Term],
        values: &[Value],
        path: &Path,
    ) -> Result<Vec<Sent>, Halt> {
        let mut sent = Vec::new();
        let purpose = self.families[family].purpose;
        let counters = if self.pays_reward() { purpose.counters(path) } else { Vec::new() };
        for piece in self.pieces(family, values)? {
            let Some(mut path) = path.given(&piece.guard) else { continue };
            let port = self.port(family, piece.shape)?;
            let value = Value::tuple(piece.value);
            let scope = self.pass(port, context, &value, &counters, &mut path)?;
            sent.push(Sent { port, path, scope });
        }
        Ok(sent)
    }

    /// Says that a tuple passes through a port, and has the types that the port asks for.
    pub(super) fn pass(
        &mut self,
        port: PortId,
        context: &[Term],
        value: &Value,
        counters: &[Term],
        path: &mut Path,
    ) -> Result<Vec<Term>, Halt> {
        let Port { predicate, shape, templates, .. } = self.ports[port].clone();
        let flat = self.domain.flatten(value, &shape);
        // A measure may use that of a child twice, and atoms are compared as trees.
        let own: Vec<Term> = flat.terms.iter().map(|term| self.abbreviate(term, path)).collect();
        let scope = [context, &own].concat();
        self.conclude(path, Some(Atom { predicate, arguments: [&scope, counters].concat() }));
        for (template, (guard, part)) in templates.into_iter().zip(flat.measured) {
            if let (Some(template), Some(path)) = (template, path.given(&guard)) {
                self.check(&part, &Refinement { template, context: scope[..].into() }, &path)?;
            }
        }
        Ok(scope)
    }

    /// Any tuple that has passed through a port. `inherited` types the positions that it does not.
    pub(super) fn receive(
        &mut self,
        port: PortId,
        context: &[Term],
        inherited: Option<&Refinement>,
        path: &mut Path,
    ) -> Received {
        let Port { predicate, shape, templates, .. } = &self.ports[port];
        let own = &self.predicates[*predicate].parameters[context.len()..];
        let mut own: Vec<Term> = own.iter().map(|it| self.names.like(it).term()).collect();
        let columns = self.domain.columns(shape, "");
        own.iter_mut().zip(&columns).for_each(|(term, column)| *term = column.over(term.clone()));
        path.atoms.push(Atom { predicate: *predicate, arguments: [context, &own].concat() });
        let counters = own.split_off(columns.len());
        let scope = [context, &own].concat();
        let refinement = |(template, data): (&Option<TemplateId>, DataId)| match template {
            Some(template) => Some(Refinement { template: *template, context: scope[..].into() }),
            None => inherited.filter(|it| self.describes(it.template, data)).cloned(),
        };
        let mut refinements = templates.iter().zip(shape.measured()).map(refinement);
        let value = self.domain.assemble(shape, &mut own.into_iter(), &mut refinements);
        path.assume(self.domain.facts(&value));
        Received { value, scope, counters }
    }

    fn results(&mut self, Sent { port, path, scope }: &Sent) -> Outcomes {
        let Some((_, family)) = self.ports[*port].call else { return Vec::new() };
        self.families[family].readers.insert(self.running.task);
        let ports: Vec<PortId> = self.families[family].ports.values().copied().collect();
        let outcome = |port| {
            let mut path = path.clone();
            let Received { value, counters, .. } = self.receive(port, scope, None, &mut path);
            path.earned = Term::sum(counters.into_iter().chain([path.earned]));
            (path, value.parts()[0].clone())
        };
        ports.into_iter().map(outcome).collect()
    }

    fn port(&mut self, family: FamilyId, shapes: Vec<Shape>) -> Result<PortId, Halt> {
        if let Some(&port) = self.families[family].ports.get(&shapes) {
            return Ok(port);
        }
        self.admit(&Shape::tuple(shapes.clone()))?;
        self.make_room(family)?;
        let port = self.new_port(family, &shapes)?;
        let port = self.ports.push(port);
        let Family { ports, readers, purpose, .. } = &mut self.families[family];
        ports.insert(shapes, port);
        self.pending.extend(readers.iter().copied());
        if purpose.runs_body() {
            self.pending.insert(Task::Body(port));
        }
        Ok(port)
    }

    /// Declares the predicates for one shape of a family's values.
    fn new_port(&mut self, family: FamilyId, shapes: &[Shape]) -> Result<Port, Halt> {
        let Family { function, purpose, depth, .. } = self.families[family];
        let mut scope = self.families[family].context.clone();
        let mut positions = Vec::new();
        for (shape, (hint, _)) in shapes.iter().zip(self.signature(family)) {
            scope.extend(self.domain.layout(shape, &hint));
            positions.extend(shape.measured().map(|data| (hint.clone(), data)));
        }
        let shape = Shape::tuple(shapes.iter().cloned());
        let (owner, state) = (&self.families[family].name, self.state_in(&shape));
        let (name, state_after) = match state {
            Some(state) if purpose == Purpose::Return => (owner.clone(), format!("@{state}")),
            Some(state) => (format!("{owner}@{state}"), String::new()),
            None => (owner.clone(), String::new()),
        };
        let (suffix, counters) = purpose.names();
        let parameters = [scope.clone(), self.counters(counters)].concat();
        let predicate = self.declare(format!("{name}.{suffix}{state_after}"), parameters);
        let template = |(hint, data)| self.template(format!("{name}.{hint}"), data, &scope, depth);
        let templates = positions.into_iter().map(template).collect::<Result<_, _>>()?;
        let results = match purpose {
            Purpose::Return => None,
            Purpose::Loop(_, results) => Some(results),
            Purpose::Call(_) | Purpose::Apply => {
                Some(self.families.push(Family::new(name, function, Purpose::Return, scope, depth)))
            }
        };
        Ok(Port { predicate, shape, templates, call: results.map(|results| (family, results)) })
    }

    fn state_in(&self, shape: &Shape) -> Option<&str> {
        let states = &self.domain.cps.product.automaton.states;
        shape.descendants().find_map(|shape| match shape {
            Shape::Cases(alternatives) => match alternatives[..] {
                [Alternative::State(state)] => Some(&*states[state as usize].name),
                _ => None,
            },
            _ => None,
        })
    }

    /// The variables in the scope of a port, renamed for use beside their later values.
    pub(super) fn old_scope(&self, results: FamilyId) -> Vec<Variable> {
        let old =
            |it: &Variable| Variable::new(format!("{}.old", Names::hint(it)), it.sort.clone());
        let own = self.families[results].context[self.ghosts.len()..].iter().map(old);
        self.ghosts.iter().cloned().chain(own).collect()
    }
}
