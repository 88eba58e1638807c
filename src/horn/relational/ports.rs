//! Predicates through which values pass, one for each shape that turns up.

use indexmap::{IndexMap, IndexSet};

use super::calls::ContextId;
use super::execute::VALUE_PARTS;
use super::path::{Outcomes, Path};
use super::symbolic::GroupId;
use super::symbolic::shape::{Alternative, Detail, Piece, Shape, Splitting, combinations};
use super::symbolic::value::{Refinement, TemplateId, Value};
use super::{Generator, Halt, TOO_LARGE, Task};
use crate::calculus::term::{DataId, DataKind, FunctionId, Role, Type};
use crate::horn::clause::{Atom, PredicateId};
use crate::horn::names::Names;
use crate::logic::term::{Term, Variable};

index_vec::define_index_type! { pub(super) struct FamilyId = u32; }
index_vec::define_index_type! { pub(super) struct PortId = u32; }

/// How many shapes a family may have before it gives up detail.
const SHAPES: usize = 32;

/// How often a constructor may occur within itself before its type counts as unbounded.
const CLOSURE_NESTING: usize = 3;
const DATA_NESTING: usize = 5;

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

/// Several values, each in one shape.
type Row = Piece<Vec<Value>, Vec<Shape>>;

/// What a path learns from a port.
pub(super) struct Received {
    pub value: Value,
    /// The context and the value's layout.
    pub scope: Vec<Term>,
    pub counters: Vec<Term>,
}

impl Purpose {
    fn side(self) -> Side {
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
    pub(super) fn add_family(
        &mut self,
        name: String,
        (function, purpose): (FunctionId, Purpose),
        context: Vec<Variable>,
        depth: usize,
    ) -> FamilyId {
        let (ports, readers) = (IndexMap::new(), IndexSet::new());
        self.families.push(Family { name, function, purpose, context, depth, ports, readers })
    }

    /// The names and types of the values that pass through a family.
    fn signature(&self, family: FamilyId) -> Vec<(String, Type)> {
        let Family { function, purpose, .. } = self.families[family];
        let function = &self.domain.program.functions[function];
        if purpose == Purpose::Return {
            return vec![("result".to_owned(), function.result.clone())];
        }
        let parameters = function.parameters.iter().map(|&id| &function.variables[id]);
        let skipped = usize::from(purpose == Purpose::Apply);
        parameters.skip(skipped).map(|it| (it.name.to_string(), it.ty.clone())).collect()
    }

    /// Says that these values pass through a family. Returns each port that they may take, with
    /// the path to it and the scope that it gives.
    pub(super) fn send(
        &mut self,
        family: FamilyId,
        context: &[Term],
        values: &[Value],
        path: &Path,
    ) -> Result<Vec<(PortId, Path, Vec<Term>)>, Halt> {
        let mut sent = Vec::new();
        let purpose = self.families[family].purpose;
        let counters = if self.counts_reward() { purpose.counters(path) } else { Vec::new() };
        for piece in self.pieces(family, values)? {
            let Some(path) = path.given(&piece.guard) else { continue };
            let port = self.port(family, piece.shape)?;
            let scope = self.pass(port, context, &Value::tuple(piece.value), &counters, &path)?;
            sent.push((port, path, scope));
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
        path: &Path,
    ) -> Result<Vec<Term>, Halt> {
        let Port { predicate, shape, templates, .. } = self.ports[port].clone();
        let flat = self.domain.flatten(value, &shape);
        let scope = [context, &flat.terms].concat();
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
        path.atoms.push(Atom { predicate: *predicate, arguments: [context, &own].concat() });
        let mut layout = Vec::new();
        self.domain.layout(shape, "", &mut layout);
        let counters = own.split_off(layout.len());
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

    /// The results of a call whose arguments have gone through a port, as far as they are known.
    pub(super) fn results(&mut self, port: PortId, scope: &[Term], path: &Path) -> Outcomes {
        let Some((_, family)) = self.ports[port].call else { return Vec::new() };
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

    fn pieces(&mut self, family: FamilyId, values: &[Value]) -> Result<Vec<Row>, Halt> {
        let Family { function, purpose, .. } = self.families[family];
        let how = Splitting {
            detail: self
                .decisions
                .detail
                .get(&(function, purpose.side()))
                .copied()
                .unwrap_or_default(),
            is_measured: &|group| self.decisions.measured.contains(&group),
            limit: SHAPES,
        };
        // A dispatcher has to see which closure it applies, or it would only pass it on.
        let dispatches = matches!(purpose, Purpose::Call(_) | Purpose::Loop(..))
            && self.domain.program.functions[function].role == Role::Dispatcher;
        let signature = self.signature(family);
        let split =
            |(position, (value, (_, ty))): (usize, (&Value, &(String, Type)))| match dispatches
                && position == 0
            {
                true => self.domain.split_cases(value, how),
                false => self.domain.split(value, ty, how),
            };
        let each: Option<Vec<_>> = values.iter().zip(&signature).enumerate().map(split).collect();
        each.and_then(|each| combinations(&each, SHAPES)).ok_or_else(|| self.give_up_detail(family))
    }

    fn port(&mut self, family: FamilyId, shapes: Vec<Shape>) -> Result<PortId, Halt> {
        if let Some(&port) = self.families[family].ports.get(&shapes) {
            return Ok(port);
        }
        let shape = Shape::tuple(shapes.clone());
        self.admit(&shape)?;
        let Family { function, purpose, depth, .. } = self.families[family];
        let detail = self.decisions.detail.get(&(function, purpose.side()));
        if self.families[family].ports.len() >= SHAPES && detail != Some(&Detail::Types) {
            return Err(self.give_up_detail(family));
        }
        let mut scope = self.families[family].context.clone();
        let mut positions = Vec::new();
        for (shape, (hint, _)) in shapes.iter().zip(self.signature(family)) {
            self.domain.layout(shape, &hint, &mut scope);
            positions.extend(shape.measured().map(|data| (hint.clone(), data)));
        }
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
        let call = match purpose {
            Purpose::Return => None,
            Purpose::Loop(_, results) => Some((family, results)),
            _ => Some((family, self.add_family(name, (function, Purpose::Return), scope, depth))),
        };
        let port = self.ports.push(Port { predicate, shape, templates, call });
        self.families[family].ports.insert(shapes, port);
        self.pending.extend(self.families[family].readers.iter().copied());
        if matches!(purpose, Purpose::Call(_) | Purpose::Loop(..)) {
            self.pending.insert(Task::Body(port));
        }
        Ok(port)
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

    /// Checks that a shape is of a bearable size, and agrees with the decisions on measures.
    pub(super) fn admit(&mut self, shape: &Shape) -> Result<(), Halt> {
        if shape.descendants().nth(VALUE_PARTS).is_some() {
            return Err(TOO_LARGE);
        }
        let mut groups = self.nested_groups(shape, |kind| match kind {
            DataKind::Closure => CLOSURE_NESTING,
            _ => DATA_NESTING,
        });
        groups.extend(shape.measured().filter_map(|data| self.domain.measured_group(data)));
        self.abstracted |= !groups.is_empty();
        if self.start_measuring(groups) { Err(Halt::Restart) } else { Ok(()) }
    }

    fn start_measuring(&mut self, groups: Vec<GroupId>) -> bool {
        let before = self.decisions.measured.len();
        self.decisions.measured.extend(groups);
        self.decisions.measured.len() > before
    }

    /// The groups with a constructor that occurs within itself more often than its kind allows.
    fn nested_groups(&self, shape: &Shape, allowed: impl Fn(&DataKind) -> usize) -> Vec<GroupId> {
        let mut groups = Vec::new();
        let mut pending = vec![(shape, Vec::new())];
        while let Some((shape, mut above)) = pending.pop() {
            if let Shape::Cases(alternatives) = shape
                && let [Alternative::Built(data, constructor, _)] = alternatives[..]
                && let Some(group) = self.domain.measured_group(data)
            {
                above.push((data, constructor));
                let nesting = above.iter().filter(|&&site| site == (data, constructor)).count();
                if nesting > allowed(&self.domain.program.data[data].kind) {
                    groups.push(group);
                    continue;
                }
            }
            pending.extend(shape.children().into_iter().map(|child| (child, above.clone())));
        }
        groups
    }

    /// Makes room in a family that has too many shapes: recursive data is the first suspect.
    fn give_up_detail(&mut self, family: FamilyId) -> Halt {
        let shapes = Shape::tuple(self.families[family].ports.keys().flatten().cloned());
        if self.start_measuring(self.nested_groups(&shapes, |_| 1)) {
            return Halt::Restart;
        }
        let Family { function, purpose, .. } = self.families[family];
        let detail = self.decisions.detail.entry((function, purpose.side())).or_default();
        *detail = match detail {
            Detail::Constructors => Detail::States,
            Detail::States => Detail::Types,
            Detail::Types => return TOO_LARGE,
        };
        Halt::Restart
    }

    /// The variables in the scope of a port, renamed for use beside their later values.
    pub(super) fn old_scope(&self, results: FamilyId) -> Vec<Variable> {
        let old =
            |it: &Variable| Variable::new(format!("{}.old", Names::hint(it)), it.sort.clone());
        let own = self.families[results].context[self.ghosts.len()..].iter().map(old);
        self.ghosts.iter().cloned().chain(own).collect()
    }
}
