//! The program's own folds as measures.
//!
//! A pure function from one recursive value to a scalar is a measure if it looks at the outermost
//! node only, and reaches the children only through such functions. It then always returns. One with
//! more parameters, such as `mem x`, is a measure for each fixed value of the others.

use itertools::Itertools;

use super::Domain;
use super::measure::{Measure, Site};
use super::shape::Shape;
use super::value::{Environment, Form, Value};
use crate::calculus::term::{Arm, DataId, FunctionId, Type};
use crate::cps::term::{Answer, Continuation};
use crate::horn::names::Names;
use crate::logic::term::{Sort, Term, Variable};

/// How many steps the value of a fold at one node may take.
const STEPS: usize = 300;

/// How many parts the other arguments of a fold may have.
const FIXED_PARTS: usize = 32;

/// A function with all its arguments fixed but the one that it takes apart.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fold {
    pub function: FunctionId,
    /// The layout of the other arguments. In a measure it has no variables but ghosts.
    pub fixed: Vec<Term>,
}

/// The parameters of a function that may be a fold.
struct Signature {
    /// Of the one that it takes apart.
    position: usize,
    data: DataId,
    /// The others, as a tuple.
    fixed: Shape,
}

impl Domain<'_> {
    /// Makes a measure of each function of one parameter and each of `applied` that can be one.
    pub fn add_folds(&mut self, applied: &[Fold]) {
        let functions = self.program.functions.iter_enumerated();
        let unary = functions.filter(|(_, function)| function.parameters.len() == 1);
        let candidates = unary.map(|(function, _)| Fold { function, fixed: Vec::new() });
        let mut folds: Vec<_> = (candidates.chain(applied.iter().cloned()))
            .filter_map(|fold| Some((self.signature(fold.function)?.data, fold)))
            .collect();
        folds.retain(|&(data, _)| self.group_of[data].is_some_and(|it| !self.has_huge_nodes(it)));
        // Folds may call each other, so all are assumed to be measures until one proves not to be.
        loop {
            let mut trial = self.clone();
            for (data, fold) in &folds {
                let Some(group) = self.measured_group(*data) else { continue };
                trial.groups[group].measures.push(Measure::Fold(fold.clone()));
            }
            let before = folds.len();
            folds.retain(|(data, fold)| trial.is_defined_at_each_node(fold, *data));
            if folds.len() == before {
                *self = trial;
                return;
            }
        }
    }

    /// The variables in the fixed arguments of the folds that are measures.
    pub fn fixed_variables(&self) -> Vec<Variable> {
        let fixed = self.groups.iter().flat_map(|group| &group.measures).flat_map(|it| match it {
            Measure::Fold(fold) => &fold.fixed[..],
            _ => &[],
        });
        fixed.flat_map(Term::free_variables).collect()
    }

    /// The result of a call, if it is a measure.
    pub fn fold(&self, id: FunctionId, arguments: &[Value]) -> Option<Term> {
        let Signature { position, data, .. } = self.signature(id)?;
        let measure = Measure::Fold(self.as_fold(id, arguments)?);
        let index = self.measures(data).iter().position(|it| *it == measure)?;
        Some(self.measure(data, &arguments[position]).swap_remove(index))
    }

    /// The fold that a call would be, if the function has the signature of one.
    pub fn as_fold(&self, function: FunctionId, arguments: &[Value]) -> Option<Fold> {
        let Signature { position, fixed, .. } = self.signature(function)?;
        let mut others = arguments.to_vec();
        others.remove(position);
        Some(Fold { function, fixed: self.flatten(&Value::tuple(others), &fixed).terms })
    }

    fn signature(&self, id: FunctionId) -> Option<Signature> {
        let (function, definition) = (&self.program.functions[id], &self.cps.definitions[id]);
        let is_scalar = matches!(function.result, Type::Bool | Type::Int | Type::Real);
        if !(definition.pure && definition.recursive && is_scalar) {
            return None;
        }
        let shapes = function.parameters.iter().map(|&it| self.general(&function.variables[it].ty));
        let mut shapes: Vec<Shape> = shapes.collect();
        let position = shapes.iter().position(|it| matches!(it, Shape::Measured(_)))?;
        let data = shapes.remove(position).measured().next()?;
        let fixed = Shape::tuple(shapes);
        // Two values with the same layout are the same value only if no part of it is measured.
        let is_exact =
            fixed.descendants().nth(FIXED_PARTS).is_none() && fixed.measured().next().is_none();
        is_exact.then_some(Signature { position, data, fixed })
    }

    pub(super) fn fold_sort(&self, fold: &Fold) -> Sort {
        match self.general(&self.program.functions[fold.function].result) {
            Shape::Scalar(sort) => sort,
            _ => Sort::Int,
        }
    }

    fn is_defined_at_each_node(&self, fold: &Fold, data: DataId) -> bool {
        (0..self.program.data[data].constructors.len())
            .all(|constructor| self.at_any_node(fold, (data, constructor)).is_some())
    }

    /// The fold of a node whose children are opaque; 0 for another type of the group.
    pub(super) fn fold_node(&self, fold: &Fold, site: Site, fields: &[Value]) -> Term {
        if self.signature(fold.function).is_none_or(|it| it.data != site.0) {
            return Term::zero(&self.fold_sort(fold));
        }
        // A run on these very fields could fail where the general one, which was tried, does not.
        let (variables, result) =
            self.at_any_node(fold, site).expect("a measure is defined at each node");
        let terms = self.flatten(&Value::Tuple(fields.into()), &self.node_shape(site)).terms;
        result.instantiate(&variables, &terms)
    }

    /// The variables of a constructor's fields, and the fold of its node in terms of them.
    fn at_any_node(&self, fold: &Fold, site: Site) -> Option<(Vec<Variable>, Term)> {
        let Signature { position, fixed, .. } = self.signature(fold.function)?;
        let mut names = Names::default();
        let variables = Vec::from_iter(self.node_layout(site).iter().map(|it| names.like(it)));
        let fields = self.unrefined(&self.node_shape(site), variables.iter().map(Variable::term));
        let mut arguments = self.unrefined(&fixed, fold.fixed.clone()).parts().to_vec();
        arguments.insert(position, Value::of(Form::Built(site.0, site.1, fields.parts().into())));
        let mut folder = Folder { domain: self, steps: 0, entered: Vec::new() };
        Some((variables, folder.enter(fold.function, arguments)?.scalar()))
    }

    /// The fold as a call without the value that it takes apart, such as `mem k`.
    pub(super) fn fold_name(&self, fold: &Fold) -> String {
        let function = &self.program.functions[fold.function];
        let mut words = vec![function.name.clone()];
        if let Some(Signature { position, fixed, .. }) = self.signature(fold.function) {
            let mut types = function.parameter_types();
            types.remove(position);
            let values = self.unrefined(&fixed, fold.fixed.clone());
            words.extend(types.iter().zip(values.parts()).map(|(ty, it)| self.describe(ty, it)));
        }
        words.join(" ")
    }

    fn describe(&self, ty: &Type, value: &Value) -> String {
        let each = |types: &[Type], values: &[Value]| {
            types.iter().zip(values).map(|(ty, it)| self.describe(ty, it)).join(", ")
        };
        let case = value.cases().iter().find(|it| it.guard == Term::TRUE).map(|it| &it.form);
        match (ty, value, case) {
            (_, Value::Scalar(term), _) => {
                let mut strings = self.program.strings.iter_enumerated();
                let text = strings.find(|&(id, _)| *ty == Type::String && self.string(id) == *term);
                text.map_or_else(|| Names::plain(term), |(_, text)| format!("{text:?}"))
            }
            (Type::Tuple(types), ..) => format!("({})", each(types, value.parts())),
            (_, _, Some(Form::Built(data, constructor, fields))) => {
                let name = &self.program.data[*data].constructors[*constructor].name;
                match each(self.field_types(*data, *constructor), fields) {
                    fields if fields.is_empty() => name.clone(),
                    fields => format!("{name}({fields})"),
                }
            }
            _ => "_".to_owned(),
        }
    }
}

/// Evaluates pure code to one value, with a conditional term for each test.
struct Folder<'a> {
    domain: &'a Domain<'a>,
    steps: usize,
    /// The functions whose bodies are being run.
    entered: Vec<FunctionId>,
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
        self.entered.push(function);
        let result = self.run(&self.domain.cps.definitions[function].body, &mut frame);
        self.entered.pop();
        result
    }

    /// A function may call itself only as a fold of a child.
    fn call(&mut self, id: FunctionId, arguments: Vec<Value>) -> Option<Value> {
        let is_child = |it: &Value| it.cases().iter().all(|case| case.form.tag().is_none());
        if self.domain.signature(id).is_some_and(|it| is_child(&arguments[it.position]))
            && let Some(result) = self.domain.fold(id, &arguments)
        {
            return Some(Value::Scalar(result));
        }
        if self.entered.contains(&id) { None } else { self.enter(id, arguments) }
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
