//! The steps of a body. Bindings, and tests whose outcome is plain, are taken here. All else is an
//! [`Event`] for a back end.

use rpds::RedBlackTreeMap;

use super::Domain;
use super::returns::ReturnId;
use super::value::{Case, Form, Value};
use crate::calculus::term::{Binder, FunctionId, VariableId};
use crate::cps::term::Answer;
use crate::logic::term::Term;

/// The values of one function's variables. It is persistent, since each branch takes a copy.
pub(crate) type Environment = RedBlackTreeMap<VariableId, Value>;

/// The say that a back end has in the values of a step.
pub(crate) trait Backend {
    /// Why a step cannot be taken.
    type Halt;

    /// The result of an operation, in the form in which it is to be used.
    fn result(&mut self, value: Value) -> Result<Value, Self::Halt> {
        Ok(value)
    }

    /// The same for the value of a whole expression.
    fn operand(&mut self, value: Value) -> Result<Value, Self::Halt> {
        Ok(value)
    }
}

/// Where a run is within a function.
#[derive(Clone)]
pub(crate) struct Control<'a> {
    pub function: FunctionId,
    pub answer: &'a Answer,
    pub environment: Environment,
}

/// What gets a result. `None` is the function's own caller.
pub(crate) type Target = Option<ReturnId>;

pub(crate) enum Event<'a> {
    Reject,
    Accept,
    Return(Value, Target),
    Call(FunctionId, Vec<Value>, Target),
    /// The first way if the test holds, and else the second.
    Test(Term, [&'a Answer; 2]),
    /// Of a value whose constructor is open. [`Control::matched`] goes on.
    Match(Value),
    /// One of two ways: the first with this probability or, with none, by a nondeterministic choice.
    Choice(Option<Term>, [&'a Answer; 2]),
    Draw(Draw<'a>),
    Earn(Term, &'a Answer),
    /// A priority, which matters only to a run that never ends.
    Mark(Term, &'a Answer),
}

/// A choice of an integer. [`Control::drawn`] goes on.
pub(crate) struct Draw<'a> {
    pub name: &'a str,
    /// The least and the greatest outcome.
    pub range: Option<[Term; 2]>,
    /// Whether all outcomes are equally likely, or else the choice is nondeterministic.
    pub is_random: bool,
    variable: VariableId,
    rest: &'a Answer,
}

impl<'a> Control<'a> {
    /// The beginning of a function's body.
    pub fn enter(domain: &Domain<'a>, function: FunctionId, arguments: &[Value]) -> Self {
        let parameters = domain.program.functions[function].parameters.iter().copied();
        let environment = parameters.zip(arguments.iter().cloned()).collect();
        Self { function, answer: &domain.cps.definitions[function].body, environment }
    }

    /// What follows when a result arrives at a site, whose function's variables have been saved.
    pub fn resume(domain: &Domain<'a>, site: ReturnId, saved: &Environment, result: Value) -> Self {
        let site = domain.returns.get(site);
        let mut control =
            Self { function: site.function, answer: site.body, environment: saved.clone() };
        control.bind(site.binder, result);
        control
    }

    /// Goes on by one of the ways of an event.
    pub fn at(&self, answer: &'a Answer) -> Self {
        Self { answer, ..self.clone() }
    }

    pub fn drawn(&self, draw: &Draw<'a>, outcome: Term) -> Self {
        let environment = self.environment.insert(draw.variable, Value::Scalar(outcome));
        Self { function: self.function, answer: draw.rest, environment }
    }

    /// The position of the arm that the present match takes for a node, unless it is the default.
    pub fn arm_for(&self, node: &Form) -> Option<usize> {
        let Answer::Match(_, arms, _) = self.answer else { return None };
        arms.iter().position(|arm| Some(arm.constructor) == node.tag())
    }

    /// Enters the present match with a node. `None` if it has no arm for it.
    pub fn matched(&self, node: &Form) -> Option<Self> {
        let (Answer::Match(_, arms, default), Form::Built(.., fields)) = (self.answer, node) else {
            return None;
        };
        let Some(arm) = self.arm_for(node).map(|position| &arms[position]) else {
            return Some(self.at(default.as_deref()?));
        };
        let mut control = self.at(&arm.body);
        for (&variable, field) in arm.fields.iter().zip(fields.iter()) {
            control.environment.insert_mut(variable, field.clone());
        }
        Some(control)
    }

    fn bind(&mut self, binder: &Binder, value: Value) {
        match binder {
            Binder::Ignore => {}
            Binder::Variable(variable) => self.environment.insert_mut(*variable, value),
            Binder::Tuple(binders) => {
                for (binder, part) in binders.iter().zip(value.parts()) {
                    self.bind(binder, part.clone());
                }
            }
        }
    }

    /// Takes the next step, or says what it is. Only `Ok(None)` has moved the control.
    pub fn step<B: Backend>(
        &mut self,
        domain: &Domain<'a>,
        backend: &mut B,
    ) -> Result<Option<Event<'a>>, B::Halt> {
        let mut values = Vec::new();
        for expr in self.answer.expressions() {
            let value = domain.evaluate(expr, &self.environment, backend)?;
            values.push(backend.operand(value)?);
        }
        let term = |position: usize| values[position].scalar();
        let target = |continuation| domain.returns.of(self.function, continuation);
        let draw = |&variable: &VariableId, range, is_random, rest| {
            let name = &domain.cps.definitions[self.function].variables[variable].name;
            Event::Draw(Draw { name, range, is_random, variable, rest })
        };
        let event = match self.answer {
            Answer::Bottom => Event::Reject,
            Answer::Accept => Event::Accept,
            Answer::Continue(next, _) => Event::Return(values.remove(0), target(*next)),
            Answer::Call(callee, _, next) => Event::Call(*callee, values, target(*next)),
            Answer::LetCall(_, callee, ..) => {
                Event::Call(*callee, values, domain.returns.bound_by(self.answer))
            }
            Answer::LetContinuation { rest, .. } => return Ok(self.go_to(rest)),
            Answer::Let(binder, _, rest) => {
                self.bind(binder, values.remove(0));
                return Ok(self.go_to(rest));
            }
            Answer::If(_, then, otherwise) => match term(0).as_bool() {
                Some(holds) => return Ok(self.go_to(if holds { then } else { otherwise })),
                None => Event::Test(term(0), [then, otherwise]),
            },
            Answer::Match(..) => match values[0].cases() {
                [Case { form: node @ Form::Built(..), .. }] => {
                    let Some(arm) = self.matched(node) else { return Ok(Some(Event::Reject)) };
                    *self = arm;
                    return Ok(None);
                }
                _ => Event::Match(values.remove(0)),
            },
            Answer::Flip(_, heads, tails) => Event::Choice(Some(term(0)), [heads, tails]),
            Answer::Choose(first, second) => Event::Choice(None, [first, second]),
            Answer::Uniform(it, .., rest) => draw(it, Some([term(0), term(1)]), true, rest),
            Answer::ChooseInt(it, .., rest) => draw(it, Some([term(0), term(1)]), false, rest),
            Answer::AnyInt(it, rest) => draw(it, None, false, rest),
            Answer::Earn(_, rest) => Event::Earn(term(0), rest),
            Answer::Mark(_, rest) => Event::Mark(term(0), rest),
        };
        Ok(Some(event))
    }

    fn go_to(&mut self, answer: &'a Answer) -> Option<Event<'a>> {
        self.answer = answer;
        None
    }
}

/// Evaluates calls to one value, with a conditional term for each test that stays open.
struct Computation<'d, 'a, B> {
    domain: &'d Domain<'a>,
    backend: &'d mut B,
    steps_left: usize,
}

impl<'a> Domain<'a> {
    /// The result of a call that returns on every path, with no effect and within so many steps.
    /// It looks into an opaque value only by way of its folds.
    pub fn compute(
        &self,
        function: FunctionId,
        arguments: &[Value],
        backend: &mut impl Backend,
        steps: usize,
    ) -> Option<Value> {
        Computation { domain: self, backend, steps_left: steps }.call(function, arguments)
    }
}

impl<'a, B: Backend> Computation<'_, 'a, B> {
    fn call(&mut self, function: FunctionId, arguments: &[Value]) -> Option<Value> {
        match self.domain.fold_of_opaque(function, arguments) {
            Some(result) => self.backend.result(Value::Scalar(result)).ok(),
            None => self.run(Control::enter(self.domain, function, arguments)),
        }
    }

    fn run(&mut self, mut control: Control<'a>) -> Option<Value> {
        loop {
            self.steps_left = self.steps_left.checked_sub(1)?;
            let Some(event) = control.step(self.domain, self.backend).ok()? else { continue };
            let (result, target) = match event {
                Event::Return(result, target) => (result, target),
                Event::Call(callee, arguments, target) => (self.call(callee, &arguments)?, target),
                Event::Test(test, [then, otherwise]) => {
                    let then = self.run(control.at(then))?;
                    return Some(Value::select(&test, &then, &self.run(control.at(otherwise))?));
                }
                Event::Match(subject) => {
                    let (first, others) = subject.cases().split_first()?;
                    let mut result = self.run(control.matched(&first.form)?)?;
                    for Case { guard, form } in others {
                        result = Value::select(guard, &self.run(control.matched(form)?)?, &result);
                    }
                    return Some(result);
                }
                _ => return None,
            };
            let Some(site) = target else { return Some(result) };
            control = Control::resume(self.domain, site, &control.environment, result);
        }
    }
}
