//! Follows the executor from the entry of a node to the next calls of recursive functions.

use super::Specialiser;
use super::choices::Origin;
use super::path::{Path, Pause};
use crate::algebra::inequality::Inequality;
use crate::calculus::term::FunctionId;
use crate::equations::flow::Flow;
use crate::logic::cases::Case;
use crate::symbolic::execute::{Backend, Control, Environment, Event, Target};
use crate::symbolic::returns::ReturnId;
use crate::symbolic::value::{Form, Value};

/// The steps that a call gets to return without a choice, before it becomes a node.
const DIRECT_STEPS: usize = 3_000;

/// A caller that waits for a result.
#[derive(Clone)]
pub(super) struct Frame {
    pub site: ReturnId,
    pub saved: Environment,
}

/// What a step leads to.
pub(super) enum Next<'a> {
    Run(Control<'a>, Vec<Frame>),
    Done(Flow),
}

impl<'a> Specialiser<'a> {
    /// Takes a step on each path on which it can be taken, and runs on from there.
    ///
    /// The only errors are [`Pause::Restart`] and [`Pause::Stop`].
    pub(super) fn attempt(
        &mut self,
        path: &Path,
        step: &dyn Fn(&mut Self, &Path) -> Result<Next<'a>, Pause>,
    ) -> Result<Flow, Pause> {
        self.count_step()?;
        let first = step(self, path);
        let mut refined = |facts: &[Inequality], label: Option<String>| match path.within(facts) {
            Some(mut longer) => {
                longer.learnt.extend(label);
                self.attempt(&longer, step).map(Box::new)
            }
            None => Ok(Box::new(Flow::Bottom)),
        };
        match first {
            Ok(Next::Done(flow)) => Ok(flow),
            Err(Pause::Fork(guard)) => {
                let then = refined(std::slice::from_ref(&guard), None)?;
                let otherwise = refined(&[guard.negated()], None)?;
                Ok(Flow::Branch(guard, then, otherwise))
            }
            Err(Pause::Learn { label, fresh, facts }) => {
                Ok(Flow::Know { rest: refined(&facts, Some(label))?, fresh, facts })
            }
            Err(Pause::Impossible) => Ok(Flow::Bottom),
            Err(halt) => Err(halt),
            Ok(Next::Run(control, stack)) => self.run(control, &stack, path),
        }
    }

    pub(super) fn run(
        &mut self,
        mut control: Control<'a>,
        stack: &[Frame],
        path: &Path,
    ) -> Result<Flow, Pause> {
        while let Ok(None) = control.step(self.domain, &mut self.evaluator.on(path)) {}
        self.attempt(path, &|this, path| this.step(control.clone(), stack, path))
    }

    fn step(
        &mut self,
        mut control: Control<'a>,
        stack: &[Frame],
        path: &Path,
    ) -> Result<Next<'a>, Pause> {
        let reading = &mut self.evaluator.on(path);
        let go_on = |control| Ok(Next::Run(control, stack.to_vec()));
        let waiting = |control: &Control, target: Target| {
            let frame = target.map(|site| Frame { site, saved: control.environment.clone() });
            stack.iter().cloned().chain(frame).collect()
        };
        let Some(event) = control.step(self.domain, reading)? else { return go_on(control) };
        let here = Origin { control: &control, stack, path };
        let flow = match event {
            Event::Reject => Flow::Bottom,
            Event::Accept => Flow::Accept,
            Event::Return(result, target) => {
                return self.deliver(result, waiting(&control, target), path);
            }
            Event::Call(callee, arguments, target) => {
                return self.invoke(callee, &arguments, waiting(&control, target), path);
            }
            Event::Test(..) => unreachable!("a path decides each bool"),
            Event::Match(subject) => {
                let Some(Form::Opaque(opaque)) = subject.cases().first().map(|it| &it.form) else {
                    return Err(Pause::Impossible);
                };
                return go_on(control.matched(&reading.unfold(opaque)?).ok_or(Pause::Impossible)?);
            }
            Event::Choice(Some(chance), ways) => {
                let chance = reading.number(&chance)?;
                self.flip(chance, ways, here)?
            }
            Event::Choice(None, ways) => self.choose(ways, here)?,
            Event::Draw(draw) => {
                let range = match &draw.range {
                    Some([low, high]) => Some([reading.number(low)?, reading.number(high)?]),
                    None => None,
                };
                match range {
                    Some(range) if draw.is_random => self.uniform(&draw, range, here)?,
                    _ => self.choose_int(&draw, range, here)?,
                }
            }
            Event::Earn(amount, rest) => {
                Flow::Earn(reading.number(&amount)?, Box::new(self.follow(rest, here)?))
            }
            Event::Mark(priority, rest) => {
                let priority =
                    priority.as_number().and_then(|it| u32::try_from(it.numerator()).ok());
                let priority = priority.ok_or(Pause::unable("a priority is not a constant"))?;
                Flow::Mark(priority, Box::new(self.follow(rest, here)?))
            }
        };
        Ok(Next::Done(flow))
    }

    /// Inlines a call, or finds its result, or else leaves it to a node.
    fn invoke(
        &mut self,
        callee: FunctionId,
        arguments: &[Value],
        stack: Vec<Frame>,
        path: &Path,
    ) -> Result<Next<'a>, Pause> {
        let (domain, reading) = (self.domain, &mut self.evaluator.on(path));
        if !domain.cps.definitions[callee].recursive {
            return Ok(Next::Run(Control::enter(domain, callee, arguments), stack));
        }
        let result = match domain.compute(callee, arguments, reading, DIRECT_STEPS) {
            None => domain
                .fold(callee, arguments)
                .map(|it| reading.result(Value::Scalar(it)))
                .transpose()?,
            computed => computed,
        };
        match result {
            Some(result) => self.deliver(result, stack, path),
            None => self.call(callee, arguments, &stack, path).map(Next::Done),
        }
    }

    /// Hands a result to the innermost caller, or ends the summary that is being made.
    pub(super) fn deliver(
        &mut self,
        result: Value,
        mut stack: Vec<Frame>,
        path: &Path,
    ) -> Result<Next<'a>, Pause> {
        let Some(Frame { site, saved }) = stack.pop() else {
            return self.finish(&result, path).map(Next::Done);
        };
        Ok(Next::Run(Control::resume(self.domain, site, &saved, result), stack))
    }
}
