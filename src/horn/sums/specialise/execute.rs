//! Runs a weakest precondition on symbolic values, from the entry of a node to the next calls of
//! recursive functions.

use super::Specialiser;
use super::evaluate::{Path, Pause};
use super::value::{Environment, Value};
use crate::algebra::atom::Atom;
use crate::algebra::polynomial::Polynomial;
use crate::calculus::term::{Expr, FunctionId, VariableId};
use crate::cps::term::Answer;
use crate::horn::sums::flow::Flow;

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
    pub site: usize,
    pub saved: Environment,
}

#[derive(Clone)]
pub(super) struct Control<'a> {
    pub function: FunctionId,
    pub answer: &'a Answer,
    pub environment: Environment,
    pub stack: Vec<Frame>,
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
        let mut refined = |atoms: &[Atom], label: Option<String>| match path.region.and(atoms) {
            Some(region) => {
                let learnt = path.learnt.iter().cloned().chain(label).collect();
                self.attempt(&Path { region, learnt }, step).map(Box::new)
            }
            None => Ok(Box::new(Flow::Bottom)),
        };
        match first {
            Ok(Next::Done(flow)) => Ok(flow),
            Err(Pause::Fork(atom)) => {
                let then = refined(std::slice::from_ref(&atom), None)?;
                let otherwise = refined(&[atom.negated()], None)?;
                Ok(Flow::Branch(atom, then, otherwise))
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
                self.evaluator.evaluate(value, environment, path)?.bind(binder, environment);
                rest
            }
            Answer::If(test, then, otherwise) => {
                if self.evaluator.evaluate(test, environment, path)?.tag() == 1 {
                    then
                } else {
                    otherwise
                }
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
                        environment.extend(arm.fields.iter().copied().zip(fields.iter().cloned()));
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
                let mut choices = Vec::new();
                for (weight, answer) in
                    [(chance.clone(), heads), (&Polynomial::one() - &chance, tails)]
                {
                    if !weight.is_zero() {
                        choices
                            .push((weight, self.run(Control { answer, ..control.clone() }, path)?));
                    }
                }
                Flow::Mix(choices)
            }
            Answer::Uniform(drawn, low, high, answer) => {
                let range = (number(low)?, number(high)?);
                self.uniform(*drawn, range, &Control { answer, ..control }, path)?
            }
            Answer::Earn(amount, answer) => Flow::Earn(
                number(amount)?,
                Box::new(self.run(Control { answer, ..control }, path)?),
            ),
            Answer::Choose(..) | Answer::AnyInt(..) => {
                return Err(Pause::unable("the program makes a nondeterministic choice"));
            }
            _ => return self.transfer(control, path),
        };
        Ok(Next::Done(flow))
    }

    /// Takes a call or a return.
    fn transfer(&mut self, mut control: Control<'a>, path: &Path) -> Result<Next<'a>, Pause> {
        let Some((target, site)) = self.destination(&control) else {
            return Ok(Next::Done(Flow::Bottom));
        };
        let mut values =
            self.evaluator.evaluate_all(target.operands, &control.environment, path)?;
        let result = match target.callee {
            None => values.pop(),
            Some(callee) if self.cps.definitions[callee].recursive => {
                self.compute(callee, values.clone(), path, &mut { DIRECT_STEPS })
            }
            Some(_) => None,
        };
        if let Some(site) = site {
            control.stack.push(Frame { site, saved: control.environment });
        }
        match (result, target.callee) {
            (Some(result), _) => self.deliver(result, control.stack, path),
            (None, Some(callee)) if self.cps.definitions[callee].recursive => {
                self.call(callee, &values, control.stack, path).map(Next::Done)
            }
            (None, Some(callee)) => Ok(Next::Run(self.enter(callee, values, control.stack))),
            (None, None) => unreachable!("a continuation gets one value"),
        }
    }

    /// What a call or a return evaluates, and the site that gets the result, if it is a local one.
    fn destination(&self, control: &Control<'a>) -> Option<(Target<'a>, Option<usize>)> {
        let local = |next| self.sites.of(control.function, next);
        Some(match control.answer {
            Answer::Continue(next, value) => {
                (Target { callee: None, operands: std::slice::from_ref(value) }, local(*next))
            }
            Answer::Call(callee, operands, next) => {
                (Target { callee: Some(*callee), operands }, local(*next))
            }
            Answer::LetCall(_, callee, operands, rest) => {
                (Target { callee: Some(*callee), operands }, Some(self.sites.before(rest)))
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
        let parameters = self.cps.product.program.functions[function].parameters.iter().copied();
        let answer = &self.cps.definitions[function].body;
        Control { function, answer, environment: parameters.zip(arguments).collect(), stack }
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
        let site = self.sites.get(frame.site);
        result.bind(site.binder, &mut frame.saved);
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
            let (target, site) = self.destination(&control)?;
            let mut values =
                self.evaluator.evaluate_all(target.operands, &control.environment, path).ok()?;
            let result = match target.callee {
                Some(callee) => self.compute(callee, values, path, steps)?,
                None => values.pop()?,
            };
            let Some(site) = site else { return Some(result) };
            control = self.resume(Frame { site, saved: control.environment }, result, Vec::new());
        }
    }

    fn uniform(
        &mut self,
        drawn: VariableId,
        (low, high): (Polynomial, Polynomial),
        rest: &Control<'a>,
        path: &Path,
    ) -> Result<Flow, Pause> {
        let with = |value| {
            let mut control = rest.clone();
            control.environment.insert(drawn, Value::Number(value));
            control
        };
        let size = &(&high - &low) + &Polynomial::one();
        let count = size
            .as_constant()
            .and_then(|it| usize::try_from(it.numerator()).ok())
            .unwrap_or(usize::MAX);
        if count > FEW_OUTCOMES {
            let label = self
                .evaluator
                .scope
                .label(&self.cps.definitions[rest.function].variables[drawn].name);
            let index = self.evaluator.local(&label, true);
            let range = Atom::between(&low, index, &high);
            let Some(region) = path.region.and(&range) else { return Ok(Flow::Bottom) };
            let flow =
                self.run(with(index.into()), &Path { region, learnt: path.learnt.clone() })?;
            let is_passed_on =
                flow.calls().any(|call| call.arguments.iter().any(|it| it.mentions(index)));
            let has_locals = flow.parts().any(|part| matches!(part, Flow::Know { .. }));
            if !(is_passed_on && count <= SEVERAL_OUTCOMES || has_locals && count <= MANY_OUTCOMES)
            {
                return Ok(Flow::Uniform { index, low, high, rest: Box::new(flow) });
            }
        }
        let choice = |offset| {
            Ok((size.reciprocal(), self.run(with(&low + &Polynomial::constant(offset)), path)?))
        };
        (0..count).map(choice).collect::<Result<_, _>>().map(Flow::Mix)
    }
}

struct Target<'a> {
    /// With none, the one operand is the result.
    callee: Option<FunctionId>,
    operands: &'a [Expr],
}
