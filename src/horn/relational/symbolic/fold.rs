//! The program's own folds as measures.
//!
//! A pure function from one recursive value to a scalar is a measure if it looks at the outermost
//! node only, and reaches the children only through such functions. It then always returns.

use super::Domain;
use super::measure::{Measure, Site};
use super::shape::Shape;
use super::value::{Environment, Form, Value};
use crate::calculus::term::{Arm, DataId, FunctionId, Type};
use crate::cps::term::{Answer, Continuation};
use crate::horn::names::Names;
use crate::logic::term::{Sort, Term};

/// How many steps the value of a fold at one node may take.
const STEPS: usize = 300;

impl Domain<'_> {
    /// Makes a measure of every function that can be one.
    pub fn add_folds(&mut self) {
        let candidates = self.program.functions.indices();
        let mut folds: Vec<_> = candidates.filter_map(|id| Some((id, self.folded(id)?))).collect();
        folds.retain(|&(_, data)| self.group_of[data].is_some_and(|it| !self.has_huge_nodes(it)));
        // Folds may call each other, so all are assumed to be measures until one proves not to be.
        loop {
            let mut trial = self.clone();
            for &(id, data) in &folds {
                let Some(group) = self.measured_group(data) else { continue };
                trial.groups[group].measures.push(Measure::Fold(id));
            }
            let before = folds.len();
            folds.retain(|&(id, data)| trial.is_defined_at_each_node(id, data));
            if folds.len() == before {
                *self = trial;
                return;
            }
        }
    }

    /// The result of a call, if the function is a measure.
    pub fn fold(&self, id: FunctionId, arguments: &[Value]) -> Option<Term> {
        let data = self.folded(id)?;
        let index = self.measures(data).iter().position(|it| *it == Measure::Fold(id))?;
        Some(self.measure(data, &arguments[0]).swap_remove(index))
    }

    /// The type that a function takes apart, if its signature is that of a fold.
    fn folded(&self, id: FunctionId) -> Option<DataId> {
        let (function, definition) = (&self.program.functions[id], &self.cps.definitions[id]);
        let &[parameter] = &function.parameters[..] else { return None };
        let Type::Data(data) = function.variables[parameter].ty else { return None };
        let is_scalar = matches!(function.result, Type::Bool | Type::Int | Type::Real);
        (definition.pure && definition.recursive && is_scalar && self.measured[data])
            .then_some(data)
    }

    pub(super) fn fold_sort(&self, id: FunctionId) -> Sort {
        match self.general(&self.program.functions[id].result) {
            Shape::Scalar(sort) => sort,
            _ => Sort::Int,
        }
    }

    fn is_defined_at_each_node(&self, id: FunctionId, data: DataId) -> bool {
        (0..self.program.data[data].constructors.len()).all(|constructor| {
            let site = (data, constructor);
            let fields = self.fresh(&self.node_shape(site), "", &mut Names::default());
            self.run_fold(id, site, &fields).is_some()
        })
    }

    /// The fold of a node whose children are opaque; 0 for another type of the group.
    pub(super) fn fold_node(&self, id: FunctionId, site: Site, fields: &[Value]) -> Term {
        if self.folded(id) != Some(site.0) {
            return Term::zero(&self.fold_sort(id));
        }
        // The fold is known to be defined on fields in their general shape, inner lists included.
        let shape = self.node_shape(site);
        let terms = self.flatten(&Value::Tuple(fields.into()), &shape).terms;
        let general = self.unrefined(&shape, terms);
        self.run_fold(id, site, &general).expect("a measure is defined at each node")
    }

    fn run_fold(&self, id: FunctionId, (data, constructor): Site, fields: &Value) -> Option<Term> {
        let node = Value::of(Form::Built(data, constructor, fields.parts().into()));
        Some(Folder { domain: self, steps: 0 }.enter(id, vec![node])?.scalar())
    }
}

/// Evaluates pure code to one value, with a conditional term for each test.
struct Folder<'a> {
    domain: &'a Domain<'a>,
    steps: usize,
}

/// A function's body that is being run.
struct Frame {
    function: FunctionId,
    environment: Environment,
}

impl Folder<'_> {
    fn enter(&mut self, function: FunctionId, arguments: Vec<Value>) -> Option<Value> {
        let parameters = &self.domain.program.functions[function].parameters;
        let mut frame = Frame { function, environment: Environment::new(parameters, arguments) };
        self.run(&self.domain.cps.definitions[function].body, &mut frame)
    }

    /// A recursive function may only be a fold of a child.
    fn call(&mut self, id: FunctionId, arguments: Vec<Value>) -> Option<Value> {
        if !self.domain.cps.definitions[id].recursive {
            return self.enter(id, arguments);
        }
        let is_child = arguments.first()?.cases().iter().all(|case| case.form.tag().is_none());
        if is_child { self.domain.fold(id, &arguments).map(Value::Scalar) } else { None }
    }

    fn run(&mut self, answer: &Answer, frame: &mut Frame) -> Option<Value> {
        self.steps += 1;
        if self.steps > STEPS {
            return None;
        }
        let (domain, environment) = (self.domain, &mut frame.environment);
        match answer {
            Answer::Continue(target, value) => {
                self.resume(*target, domain.evaluate(value, environment), frame)
            }
            Answer::Call(id, arguments, target) => {
                let result = self.call(*id, domain.evaluate_each(arguments, environment))?;
                self.resume(*target, result, frame)
            }
            Answer::LetContinuation { rest, .. } => self.run(rest, frame),
            Answer::Let(binder, value, rest) => {
                environment.bind(binder, domain.evaluate(value, environment));
                self.run(rest, frame)
            }
            Answer::LetCall(binder, id, arguments, rest) => {
                let result = self.call(*id, domain.evaluate_each(arguments, environment))?;
                environment.bind(binder, result);
                self.run(rest, frame)
            }
            Answer::If(test, then, otherwise) => {
                let test = domain.term(test, environment);
                let then = self.run(then, frame)?;
                Some(Value::select(&test, &then, &self.run(otherwise, frame)?))
            }
            Answer::Match(subject, arms, default) => {
                let subject = domain.evaluate(subject, environment);
                self.run_match(&subject, arms, default.as_deref(), frame)
            }
            _ => None,
        }
    }

    fn run_match(
        &mut self,
        subject: &Value,
        arms: &[Arm<Answer>],
        default: Option<&Answer>,
        frame: &mut Frame,
    ) -> Option<Value> {
        let mut result: Option<Value> = None;
        for case in subject.cases() {
            let Form::Built(_, constructor, fields) = &case.form else { return None };
            let body = match arms.iter().find(|arm| arm.constructor == *constructor) {
                Some(arm) => {
                    frame.environment.set_each(&arm.fields, fields);
                    &arm.body
                }
                None => default?,
            };
            let here = self.run(body, frame)?;
            result = Some(match &result {
                Some(others) => Value::select(&case.guard, &here, others),
                None => here,
            });
        }
        result
    }

    fn resume(&mut self, target: Continuation, value: Value, frame: &mut Frame) -> Option<Value> {
        let returns = &self.domain.returns;
        let Some(id) = returns.of(frame.function, target) else { return Some(value) };
        let site = returns.get(id);
        frame.environment.bind(site.binder, value);
        self.run(site.body, frame)
    }
}
