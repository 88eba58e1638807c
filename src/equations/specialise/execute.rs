//! Runs a weakest precondition on symbolic values, from the entry of a node to the next calls of
//! recursive functions.

use super::Specialiser;
use super::path::{Path, Pause};
use super::value::{Environment, Value};
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::calculus::term::{Expr, FunctionId, VariableId};
use crate::cps::term::Answer;
use crate::equations::choice::Choice;
use crate::equations::flow::Flow;
use crate::horn::program::returns::ReturnId;

/// The steps that a call gets to return without a choice, before it becomes a node.
const DIRECT_STEPS: usize = 3_000;

/// A uniform choice among this many numbers is always enumerated.
const FEW_OUTCOMES: usize = 6;

/// One among this many is enumerated if its number is passed on to a node.
const SEVERAL_OUTCOMES: usize = 32;

/// One among this many is enumerated if its number is divided.
const MANY_OUTCOMES: usize = 256;

/// A caller that waits for a result.
#[derive(Clone)]
pub(super) struct Frame {
    pub site: ReturnId,
    pub saved: Environment,
}

/// Where a run is.
#[derive(Clone)]
pub(super) struct Control<'a> {
    function: FunctionId,
    answer: &'a Answer,
    environment: Environment,
    stack: Vec<Frame>,
}

/// A call or a return.
struct Transfer<'a> {
    /// With none, the one operand is the result.
    callee: Option<FunctionId>,
    operands: &'a [Expr],
    /// What gets the result, unless the function's own caller does.
    site: Option<ReturnId>,
}

/// What follows for the integers of a range.
enum Spread {
    /// A flow for each, from the least.
    Each(Vec<Flow>),
    /// One flow over a variable.
    Over(Variable, Flow),
}

/// What a step leads to.
pub(super) enum Next<'a> {
    Run(Control<'a>),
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
        let mut refined =
            |inequalities: &[Inequality], label: Option<String>| match path.within(inequalities) {
                Some(mut longer) => {
                    longer.learnt.extend(label);
                    self.attempt(&longer, step).map(Box::new)
                }
                None => Ok(Box::new(Flow::Bottom)),
            };
        match first {
            Ok(Next::Done(flow)) => Ok(flow),
            Err(Pause::Fork(inequality)) => {
                let then = refined(std::slice::from_ref(&inequality), None)?;
                let otherwise = refined(&[inequality.negated()], None)?;
                Ok(Flow::Branch(inequality, then, otherwise))
            }
            Err(Pause::Learn { label, fresh, facts }) => {
                Ok(Flow::Know { rest: refined(&facts, Some(label))?, fresh, facts })
            }
            Err(Pause::Impossible) => Ok(Flow::Bottom),
            Err(halt) => Err(halt),
            Ok(Next::Run(control)) => self.run(control, path),
        }
    }

    pub(super) fn run(&mut self, mut control: Control<'a>, path: &Path) -> Result<Flow, Pause> {
        while let Ok(true) = self.advance(&mut control, path) {}
        self.attempt(path, &|this, path| this.step(control.clone(), path))
    }

    /// Takes a step that stays within the function and has no effect, if the next one is such.
    /// On a pause, the control is as it was.
    fn advance(&mut self, control: &mut Control<'a>, path: &Path) -> Result<bool, Pause> {
        let environment = &mut control.environment;
        control.answer = match control.answer {
            Answer::LetContinuation { rest, .. } => rest,
            Answer::Let(binder, value, rest) => {
                environment.bind(binder, self.evaluator.evaluate(value, environment, path)?);
                rest
            }
            Answer::If(test, then, otherwise) => {
                let holds = self.evaluator.evaluate(test, environment, path)?.is_true();
                if holds { then } else { otherwise }
            }
            Answer::Match(subject, arms, default) => {
                let subject = self.evaluator.evaluate(subject, environment, path)?;
                let Value::Construct(_, constructor, fields) =
                    self.evaluator.unfold(subject, path)?
                else {
                    unreachable!("only data is matched")
                };
                match arms.iter().find(|arm| arm.constructor == constructor) {
                    Some(arm) => {
                        environment.set_each(&arm.fields, &fields);
                        &arm.body
                    }
                    None => default.as_deref().ok_or(Pause::Impossible)?,
                }
            }
            _ => return Ok(false),
        };
        Ok(true)
    }

    fn step(&mut self, mut control: Control<'a>, path: &Path) -> Result<Next<'a>, Pause> {
        if self.advance(&mut control, path)? {
            return Ok(Next::Run(control));
        }
        let mut number = |expr| {
            Ok::<_, Pause>(self.evaluator.evaluate(expr, &control.environment, path)?.number())
        };
        let flow = match control.answer {
            Answer::Accept => Flow::Accept,
            Answer::Flip(chance, heads, tails) => {
                let chance = number(chance)?;
                let sides = [(chance.clone(), heads), (&Polynomial::one() - &chance, tails)];
                let mut choices = Vec::new();
                for (weight, answer) in sides.into_iter().filter(|(it, _)| !it.is_zero()) {
                    choices.push((weight, self.run(Control { answer, ..control.clone() }, path)?));
                }
                Flow::Mix(choices)
            }
            Answer::Uniform(drawn, low, high, answer) => {
                let range = [number(low)?, number(high)?];
                self.uniform(*drawn, range, &Control { answer, ..control }, path)?
            }
            Answer::Choose(first, second) => self.choose([first, second], &control, path)?,
            Answer::ChooseInt(chosen, low, high, answer) => {
                let range = Some([number(low)?, number(high)?]);
                self.choose_int(*chosen, range, &Control { answer, ..control }, path)?
            }
            Answer::AnyInt(chosen, answer) => {
                self.choose_int(*chosen, None, &Control { answer, ..control }, path)?
            }
            Answer::Mark(priority, answer) => {
                let constant = number(priority)?.as_constant();
                let priority = constant.and_then(|it| u32::try_from(it.numerator()).ok());
                let priority = priority.ok_or(Pause::unable("a priority is not a constant"))?;
                Flow::Mark(priority, Box::new(self.run(Control { answer, ..control }, path)?))
            }
            Answer::Earn(amount, answer) => Flow::Earn(
                number(amount)?,
                Box::new(self.run(Control { answer, ..control }, path)?),
            ),
            Answer::Choose(..) | Answer::ChooseInt(..) | Answer::AnyInt(..) => {
                return Err(Pause::unable("the program makes a nondeterministic choice"));
            }
            _ => return self.transfer(control, path),
        };
        Ok(Next::Done(flow))
    }

    /// Takes a call or a return.
    fn transfer(&mut self, mut control: Control<'a>, path: &Path) -> Result<Next<'a>, Pause> {
        let Some(Transfer { callee, operands, site }) = self.transfer_at(&control) else {
            return Ok(Next::Done(Flow::Bottom));
        };
        let mut values = self.evaluator.evaluate_all(operands, &control.environment, path)?;
        if let Some(site) = site {
            control.stack.push(Frame { site, saved: control.environment });
        }
        let Some(callee) = callee else {
            return self.deliver(values.remove(0), control.stack, path);
        };
        if !self.cps.definitions[callee].recursive {
            return Ok(Next::Run(self.enter(callee, values, control.stack)));
        }
        match self.compute(callee, values.clone(), path, &mut { DIRECT_STEPS }) {
            Some(result) => self.deliver(result, control.stack, path),
            None => self.call(callee, &values, &control.stack, path).map(Next::Done),
        }
    }

    /// The next step, if it is a call or a return.
    fn transfer_at(&self, control: &Control<'a>) -> Option<Transfer<'a>> {
        let local = |next| self.returns.of(control.function, next);
        Some(match control.answer {
            Answer::Continue(next, value) => {
                Transfer { callee: None, operands: std::slice::from_ref(value), site: local(*next) }
            }
            Answer::Call(callee, operands, next) => {
                Transfer { callee: Some(*callee), operands, site: local(*next) }
            }
            Answer::LetCall(_, callee, operands, rest) => {
                Transfer { callee: Some(*callee), operands, site: Some(self.returns.before(rest)) }
            }
            _ => return None,
        })
    }

    pub(super) fn enter(
        &self,
        function: FunctionId,
        arguments: Vec<Value>,
        stack: Vec<Frame>,
    ) -> Control<'a> {
        let parameters = &self.cps.product.program.functions[function].parameters;
        let answer = &self.cps.definitions[function].body;
        Control { function, answer, environment: Environment::new(parameters, arguments), stack }
    }

    /// Hands a result to the innermost caller, or ends the summary that is being made.
    pub(super) fn deliver(
        &mut self,
        result: Value,
        mut stack: Vec<Frame>,
        path: &Path,
    ) -> Result<Next<'a>, Pause> {
        match stack.pop() {
            Some(frame) => Ok(Next::Run(self.resume(frame, result, stack))),
            None => self.finish(&result, path).map(Next::Done),
        }
    }

    fn resume(&self, mut frame: Frame, result: Value, stack: Vec<Frame>) -> Control<'a> {
        let site = self.returns.get(frame.site);
        frame.saved.bind(site.binder, result);
        Control { function: site.function, answer: site.body, environment: frame.saved, stack }
    }

    /// The result of a call that returns soon, with no effect and on this one path.
    fn compute(
        &mut self,
        function: FunctionId,
        arguments: Vec<Value>,
        path: &Path,
        steps: &mut usize,
    ) -> Option<Value> {
        let mut control = self.enter(function, arguments, Vec::new());
        loop {
            *steps = steps.checked_sub(1)?;
            if self.advance(&mut control, path).ok()? {
                continue;
            }
            let Transfer { callee, operands, site } = self.transfer_at(&control)?;
            let mut values =
                self.evaluator.evaluate_all(operands, &control.environment, path).ok()?;
            let result = match callee {
                Some(callee) => self.compute(callee, values, path, steps)?,
                None => values.pop()?,
            };
            let Some(site) = site else { return Some(result) };
            control = self.resume(Frame { site, saved: control.environment }, result, Vec::new());
        }
    }

    /// A draw, as a mix of its outcomes or as one flow over a variable.
    fn uniform(
        &mut self,
        drawn: VariableId,
        [low, high]: [Polynomial; 2],
        rest: &Control<'a>,
        path: &Path,
    ) -> Result<Flow, Pause> {
        Ok(match self.spread(drawn, [&low, &high], rest, path)? {
            Spread::Each(flows) => {
                let weight = Polynomial::constant(flows.len()).reciprocal();
                Flow::Mix(flows.into_iter().map(|flow| (weight.clone(), flow)).collect())
            }
            Spread::Over(index, flow) => Flow::Uniform { index, low, high, rest: Box::new(flow) },
        })
    }

    /// `choose`, whose variable is 1 for the first answer.
    fn choose(
        &mut self,
        answers: [&'a Answer; 2],
        control: &Control<'a>,
        path: &Path,
    ) -> Result<Flow, Pause> {
        let variable = self.evaluator.fresh("choice", true);
        self.evaluator.names.show_as_truth(variable);
        let flows = answers.into_iter().rev();
        let flows = flows.map(|answer| self.run(Control { answer, ..control.clone() }, path));
        let rest = Flow::by_value(variable, &Polynomial::ZERO, flows.collect::<Result<_, _>>()?);
        let range = Some([Polynomial::ZERO, Polynomial::one()]);
        let function = self.cps.product.program.functions[control.function].name.clone();
        Ok(Flow::Choose(Choice { variable, range, is_bool: true, function }, Box::new(rest)))
    }

    /// `choose_int` or, with no range, `any_int`.
    fn choose_int(
        &mut self,
        chosen: VariableId,
        range: Option<[Polynomial; 2]>,
        rest: &Control<'a>,
        path: &Path,
    ) -> Result<Flow, Pause> {
        let (variable, flow) = match &range {
            Some([low, high]) => match self.spread(chosen, [low, high], rest, path)? {
                Spread::Each(flows) => {
                    let variable = self.variable_for(chosen, rest);
                    (variable, Flow::by_value(variable, low, flows))
                }
                Spread::Over(variable, flow) => (variable, flow),
            },
            None => {
                let variable = self.variable_for(chosen, rest);
                (variable, self.run(rest.with(chosen, variable.into()), path)?)
            }
        };
        let function = self.cps.product.program.functions[rest.function].name.clone();
        Ok(Flow::Choose(Choice { variable, range, is_bool: false, function }, Box::new(flow)))
    }

    /// Runs on with each integer of a range as the value of `bound`.
    fn spread(
        &mut self,
        bound: VariableId,
        [low, high]: [&Polynomial; 2],
        rest: &Control<'a>,
        path: &Path,
    ) -> Result<Spread, Pause> {
        let size = &(high - low) + &Polynomial::one();
        let count = size.as_constant().and_then(|it| usize::try_from(it.numerator()).ok());
        let count = count.unwrap_or(usize::MAX);
        if count > FEW_OUTCOMES {
            let index = self.variable_for(bound, rest);
            let Some(in_range) = path.within(&Inequality::between(low, index, high)) else {
                return Ok(Spread::Each(Vec::new()));
            };
            let flow = self.run(rest.with(bound, index.into()), &in_range)?;
            if !is_better_enumerated(&flow, index, count) {
                return Ok(Spread::Over(index, flow));
            }
        }
        let flow = |offset| self.run(rest.with(bound, low + &Polynomial::constant(offset)), path);
        (0..count).map(flow).collect::<Result<_, _>>().map(Spread::Each)
    }

    fn variable_for(&mut self, bound: VariableId, control: &Control) -> Variable {
        self.evaluator.fresh(&self.cps.definitions[control.function].variables[bound].name, true)
    }
}

impl Control<'_> {
    fn with(&self, variable: VariableId, number: Polynomial) -> Self {
        let mut control = self.clone();
        control.environment.set(variable, Value::Number(number));
        control
    }
}

/// Whether a draw among `count` numbers is small enough to spare a sum that has no closed form.
fn is_better_enumerated(rest: &Flow, index: Variable, count: usize) -> bool {
    let is_passed_on = rest.calls().any(|call| call.arguments.iter().any(|it| it.mentions(index)));
    let has_locals = rest.parts().any(|part| matches!(part, Flow::Know { .. }));
    (is_passed_on && count <= SEVERAL_OUTCOMES) || (has_locals && count <= MANY_OUTCOMES)
}
