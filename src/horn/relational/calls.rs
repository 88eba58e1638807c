//! Calls: inlined, or through the predicates of the callee's instance.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::execute::{Use, VALUE_PARTS, WIDTH};
use super::path::{Outcomes, Path};
use super::ports::{Family, FamilyId, PortId, Purpose, Received};
use super::{Generator, Halt, Task};
use crate::calculus::term::{DataKind, FunctionId, Role};
use crate::logic::term::{Term, Variable};
use crate::symbolic::value::{Form, Value};

/// How many copies of functions context sensitivity may make.
const CONTEXTS: usize = 100;

/// A cycle is better cut at one of the user's functions, so a dispatcher may be inlined within
/// itself this often.
const DISPATCHER_REPEATS: usize = 3;

index_vec::define_index_type! {
    /// One copy of the functions of a component of the call graph.
    pub(super) struct ContextId = u32;
}

/// A place in a body with the calls that were inlined to get there, by the addresses of their nodes.
pub(super) type CallSite = Vec<usize>;

#[derive(Default)]
pub(super) struct Instances {
    /// Each context's component, and the context from which it is entered.
    contexts: IndexVec<ContextId, (usize, Option<ContextId>)>,
    entered: FxHashMap<(usize, Option<ContextId>, CallSite), ContextId>,
    /// By function, context and, for a loop, the family to which it returns.
    families: FxHashMap<(FunctionId, ContextId, Option<FamilyId>), FamilyId>,
}

/// The task that is running, and how far it has inlined.
pub(super) struct Activation {
    pub task: Task,
    context: Option<ContextId>,
    /// In a loop: the family to which it returns, and the scope of the call that began it.
    iteration: Option<(FamilyId, Vec<Term>)>,
    inlined: Vec<Inlined>,
    /// How many closures are being checked against a function type.
    pub checking: usize,
}

struct Inlined {
    function: FunctionId,
    site: usize,
    /// The closures in its arguments. Inlining goes on only while they get fewer.
    closures: usize,
}

impl Activation {
    pub fn of(task: Task) -> Self {
        Self { task, context: None, iteration: None, inlined: Vec::new(), checking: 0 }
    }

    pub fn site(&self, innermost: usize) -> CallSite {
        self.inlined.iter().map(|call| call.site).chain([innermost]).collect()
    }

    /// Whether a run of the program passes this place at most once.
    pub fn runs_once(&self) -> bool {
        self.task == Task::Start && self.checking == 0
    }
}

/// A call, and how its outcomes will be used.
#[derive(Clone, Copy)]
pub(super) struct Call {
    pub callee: FunctionId,
    /// Tells it from the other calls in the same body.
    pub site: usize,
    pub usage: Use,
}

impl Generator<'_> {
    pub(super) fn call(
        &mut self,
        call: Call,
        arguments: &[Value],
        path: &Path,
    ) -> Result<Outcomes, Halt> {
        if let Some(result) = self.domain.fold(call.callee, arguments) {
            return Ok(vec![(path.clone(), Value::Scalar(result))]);
        }
        if let Some(result) = self.domain.unknown(call.callee, arguments) {
            return Ok(vec![(path.clone(), Value::Scalar(result))]);
        }
        self.note_fold(call.callee, arguments);
        if !self.is_dispatcher(call.callee) {
            return self.call_known(call, arguments, path);
        }
        let mut outcomes = Vec::new();
        for case in arguments[0].cases() {
            let Some(path) = path.given(&case.guard) else { continue };
            let arguments = [&[Value::of(case.form.clone())], &arguments[1..]].concat();
            outcomes.extend(match &case.form {
                Form::Opaque(closure) if self.is_function(closure.data) => {
                    self.apply(closure, call.callee, &arguments[1..], &path)?
                }
                Form::Opaque(_) => self.call_instance(call, &arguments, &path)?,
                _ => self.call_known(call, &arguments, &path)?,
            });
        }
        Ok(outcomes)
    }

    pub(super) fn is_dispatcher(&self, function: FunctionId) -> bool {
        self.domain.program.functions[function].role == Role::Dispatcher
    }

    /// Inlines the callee, unless it has predicates or turns out to need them.
    fn call_known(
        &mut self,
        call: Call,
        arguments: &[Value],
        path: &Path,
    ) -> Result<Outcomes, Halt> {
        let Call { callee, site, usage } = call;
        let closures = self.closures_in(arguments)?;
        let earlier = self.running.inlined.iter().filter(|it| it.function == callee);
        let repeats = earlier.filter(|it| it.closures <= closures).count();
        let tolerated = if self.is_dispatcher(callee) { DISPATCHER_REPEATS } else { 0 };
        if repeats > tolerated {
            self.stale |= self.decisions.summarised.insert(callee);
        }
        if self.decisions.summarised.contains(&callee) {
            return self.call_instance(call, arguments, path);
        }
        self.running.inlined.push(Inlined { function: callee, site, closures });
        let outcomes = self.run_function(callee, arguments, path.clone(), usage);
        self.running.inlined.pop();
        outcomes
    }

    fn closures_in(&self, values: &[Value]) -> Result<usize, Halt> {
        let is_closure = |form: &Form| match form {
            Form::Built(data, ..) => self.domain.program.data[*data].kind == DataKind::Closure,
            _ => false,
        };
        Value::tuple(values.to_vec()).count(VALUE_PARTS, is_closure).ok_or(Halt::TooLarge)
    }

    fn call_instance(
        &mut self,
        call: Call,
        arguments: &[Value],
        path: &Path,
    ) -> Result<Outcomes, Halt> {
        let context = self.context_of(call.callee, call.site)?;
        if call.usage.is_last
            && self.running.context == Some(context)
            && let Some((results, scope)) = self.running.iteration.clone()
        {
            let family = self.instance(call.callee, context, Some(results));
            return self.send(family, &scope, arguments, path).map(|_| Vec::new());
        }
        let family = self.instance(call.callee, context, None);
        let ghosts: Vec<Term> = self.ghosts.iter().map(Variable::term).collect();
        self.call_family(family, &ghosts, arguments, path)
    }

    /// The copy of its component that a call enters.
    fn context_of(&mut self, callee: FunctionId, site: usize) -> Result<ContextId, Halt> {
        let component = self.domain.cps.definitions[callee].component;
        let Instances { contexts, entered, .. } = &mut self.instances;
        let mut enclosing = std::iter::successors(self.running.context, |&it| contexts[it].1);
        if let Some(context) = enclosing.find(|&it| contexts[it].0 == component) {
            return Ok(context);
        }
        let (caller, site) = if !self.decisions.precision.contexts {
            (None, Vec::new())
        } else if contexts.len() <= CONTEXTS {
            (self.running.context, self.running.site(site))
        } else {
            self.decisions.precision.contexts = false;
            return Err(Halt::Restart);
        };
        let entry = entered.entry((component, caller, site));
        Ok(*entry.or_insert_with(|| contexts.push((component, caller))))
    }

    fn instance(
        &mut self,
        function: FunctionId,
        context: ContextId,
        returns_to: Option<FamilyId>,
    ) -> FamilyId {
        if let Some(&family) = self.instances.families.get(&(function, context, returns_to)) {
            return family;
        }
        let (purpose, scope) = match returns_to {
            Some(results) => (Purpose::Loop(context, results), self.old_scope(results)),
            None => (Purpose::Call(context), self.ghosts.clone()),
        };
        let name = self.domain.program.functions[function].name.clone();
        let family = self.families.push(Family::new(name, function, purpose, scope, 0));
        self.instances.families.insert((function, context, returns_to), family);
        family
    }

    /// Writes the clauses of a function for the arguments that come through one port.
    pub(super) fn run_body(&mut self, port: PortId) -> Result<(), Halt> {
        let Some((family, results)) = self.ports[port].call else { return Ok(()) };
        let Family { function, purpose, ref context, .. } = self.families[family];
        let outer = context[self.ghosts.len()..].iter().map(|it| self.names.like(it).term());
        let outer: Vec<Term> = self.ghosts.iter().map(Variable::term).chain(outer).collect();
        let (path, Received { value, mut scope, .. }) = self.enter(port, &outer, &Path::new())?;
        let component = self.domain.cps.definitions[function].component;
        match purpose {
            Purpose::Loop(context, _) => {
                self.running.context = Some(context);
                self.running.iteration = Some((results, outer.clone()));
                scope = outer;
            }
            Purpose::Call(context) => {
                self.running.context = Some(context);
                if self.decisions.precision.loops && self.decisions.iterative.contains(&component) {
                    let iteration = self.instance(function, context, Some(results));
                    return self.send(iteration, &scope, value.parts(), &path).map(drop);
                }
            }
            Purpose::Apply | Purpose::Return => {}
        }
        let usage = Use { is_last: true, width: WIDTH };
        for (path, result) in self.run_function(function, value.parts(), path, usage)? {
            self.send(results, &scope, &[result], &path)?;
        }
        Ok(())
    }

    /// Begins a call whose arguments come through a port, on top of what a path knows.
    pub(super) fn enter(
        &mut self,
        port: PortId,
        context: &[Term],
        known: &Path,
    ) -> Result<(Path, Received), Halt> {
        let mut path = known.clone();
        let received = self.receive(port, context, None, &mut path);
        if let Some(before) = received.counters.first() {
            path.before = before.clone();
            path.earned = match received.counters.get(1) {
                Some(earned) => earned.clone(),
                None => self.amount(&Term::int(0))?,
            };
        }
        Ok((path, received))
    }
}
