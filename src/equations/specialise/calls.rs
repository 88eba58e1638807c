//! Calls of recursive functions and returns from summaries, and what to give up when they have too
//! many shapes.

use super::execute::Frame;
use super::path::{Path, Pause};
use super::widen::Owner;
use super::{Key, Specialiser};
use crate::calculus::term::{FunctionId, VariableId};
use crate::equations::flow::{Flow, Jump, NodeId, OutcomeId, Resumption, Tuple};
use crate::symbolic::shape::Shape;
use crate::symbolic::value::Value;

/// With more callers of one component than this on the stack, it is the stack that grows.
const WAITING_CALLERS: usize = 2;

impl Specialiser<'_> {
    /// A call of a recursive function.
    pub(super) fn call(
        &mut self,
        callee: FunctionId,
        arguments: &[Value],
        stack: &[Frame],
        path: &Path,
    ) -> Result<Flow, Pause> {
        let definition = &self.domain.cps.definitions[callee];
        if !self.summarised.contains(&definition.component) {
            return self.jump(callee, arguments, stack, self.pass.group, path).map(Flow::Jump);
        }
        let result = self.domain.program.functions[callee].result.clone();
        let (group, _) = self.groups.insert_full((definition.component, result));
        let call = self.jump(callee, arguments, &[], Some(group), path)?;
        if stack.is_empty() && self.pass.group == Some(group) {
            return Ok(Flow::Jump(call));
        }
        let resumptions = self.resumptions(group, stack, path)?;
        let certain = definition.pure.then(|| self.evaluator.fresh("outcome"));
        Ok(Flow::Await { call, certain, resumptions })
    }

    /// What the callers do with each outcome that a group is known to have.
    fn resumptions(
        &mut self,
        group: usize,
        stack: &[Frame],
        path: &Path,
    ) -> Result<Vec<Resumption>, Pause> {
        let mut resumptions = Vec::new();
        for (position, (owner, shape)) in self.outcomes.clone().into_iter().enumerate() {
            if owner != group {
                continue;
            }
            let mut tuple = Tuple::default();
            let result = self.evaluator.on(path).parameter(&shape, "result", &mut tuple)?;
            let Some(path) = path.within(&tuple.facts) else { continue };
            let rest = self
                .attempt(&path, &|this, path| this.deliver(result.clone(), stack.to_vec(), path))?;
            let outcome = OutcomeId::new(position);
            resumptions.push(Resumption { outcome, results: tuple.variables, rest });
        }
        Ok(resumptions)
    }

    /// The node for the shapes of these arguments and callers, with the numbers that fill them.
    fn jump(
        &mut self,
        function: FunctionId,
        values: &[Value],
        frames: &[Frame],
        group: Option<usize>,
        path: &Path,
    ) -> Result<Jump, Pause> {
        let mut numbers = Vec::new();
        let mut split = |function: FunctionId, variable: VariableId, value: &Value| {
            let ty = &self.domain.cps.definitions[function].variables[variable].ty;
            let owner = Owner::Variable(function, variable);
            self.shaper.split(value, ty, owner, &mut self.evaluator.on(path), &mut numbers)
        };
        let parameters = self.domain.program.functions[function].parameters.iter();
        let arguments = parameters.zip(values).map(|(it, value)| split(function, *it, value));
        let arguments: Vec<Shape> = arguments.collect::<Result<_, _>>()?;
        let mut stack = Vec::new();
        for frame in frames {
            let caller = self.domain.returns.get(frame.site).function;
            let read = self.domain.returns.reads(frame.site);
            let live = frame.saved.iter().filter(|(variable, _)| read.contains(*variable));
            let saved = live.map(|(it, value)| Ok((*it, split(caller, *it, value)?)));
            stack.push((frame.site, saved.collect::<Result<_, Pause>>()?));
        }
        let node = self.node_for(Key { function, arguments, stack, group }, frames)?;
        Ok(Jump { node, arguments: numbers })
    }

    /// The node of a key, unless the stack grows or there are too many shapes.
    fn node_for(&mut self, key: Key, frames: &[Frame]) -> Result<NodeId, Pause> {
        let component = self.domain.cps.definitions[key.function].component;
        let depth = self.components(frames).filter(|&it| it == component).count();
        let call = (key.function, key.arguments.clone());
        if depth > *self.pass.depths.entry(call).or_insert(depth) {
            return Err(self.summarise(component));
        }
        let (position, _) = self.pass.keys.insert_full(key);
        if self.shaper.is_crowded() || position > self.node_limit {
            return Err(self.give_way(frames));
        }
        Ok(NodeId::new(position + 1))
    }

    /// A return from a summarised call.
    pub(super) fn finish(&mut self, result: &Value, path: &Path) -> Result<Flow, Pause> {
        let Some(group) = self.pass.group else { return Ok(Flow::Bottom) };
        let (_, ty) = &self.groups[group];
        let mut numbers = Vec::new();
        let reading = &mut self.evaluator.on(path);
        let shape = self.shaper.split(result, ty, Owner::Result(group), reading, &mut numbers)?;
        if self.shaper.is_crowded() {
            return Err(self.give_way(&[]));
        }
        let (outcome, _) = self.outcomes.insert_full((group, shape));
        Ok(Flow::Return(OutcomeId::new(outcome), numbers))
    }

    /// The component of the call graph of each caller.
    fn components(&self, frames: &[Frame]) -> impl Iterator<Item = usize> {
        let callers = frames.iter().map(|frame| self.domain.returns.get(frame.site).function);
        callers.map(|caller| self.domain.cps.definitions[caller].component)
    }

    fn summarise(&mut self, component: usize) -> Pause {
        self.summarised.insert(component);
        self.shaper.forget_widths();
        Pause::Restart
    }

    /// Gives up some precision, because there are too many shapes.
    pub(super) fn give_way(&mut self, frames: &[Frame]) -> Pause {
        let is_stacked = |component: &usize| {
            self.components(frames).filter(|it| it == component).count() > WAITING_CALLERS
        };
        let growing =
            self.components(frames).find(|it| is_stacked(it) && !self.summarised.contains(it));
        match growing {
            Some(component) => self.summarise(component),
            None if self.shaper.widen() => Pause::Restart,
            None => Pause::unable("the program has too many cases to write down as equations"),
        }
    }
}
