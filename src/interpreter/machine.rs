//! Evaluates a program step by step. What remains to be done is a stack on the heap, to which a
//! tail call adds nothing.

use std::rc::Rc;

use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use super::environment::Environment;
use super::frame::{Counting, Frame, Selection, State, operand};
use super::mutable::Writer;
use super::primitive::{self, Abrupt};
use super::value::{Data, Value};
use super::world::{Running, World};
use super::{Outcome, show};
use crate::base::source::Span;
use crate::base::value::Value as Plain;
use crate::types::tree::{
    BindingId, BuiltinException, CONS, Constructor, Expr, ExprKind, Item, NIL, Program, RECORD,
    Type,
};

/// The memory that is set aside for a frame, for what it keeps alive, and for the stack to grow.
const FRAME_BYTES: usize = 8 * size_of::<(Frame<'static>, Span)>();
/// A long list or tuple costs one more step for so many operands.
const OPERANDS_PER_STEP: u64 = 8;

/// Runs the program on its free inputs.
pub(super) fn run(program: &Program, inputs: &[Plain], world: &mut World<'_>) -> Outcome {
    watch(program, inputs, world, |_, _| Ok(()))
}

/// The same, with a look before each step, which may end the run.
pub(super) fn watch<'p>(
    program: &'p Program,
    inputs: &[Plain],
    world: &mut World<'_>,
    mut look: impl FnMut(&Machine<'p, '_, '_>, &State<'p>) -> Running<()>,
) -> Outcome {
    let mut machine = Machine {
        program,
        world,
        globals: index_vec![None; program.bindings.len()],
        frames: Vec::new(),
        operands: Vec::new(),
        writer: Writer::default(),
        site: Span::new(program.library, 0..0),
    };
    machine.run(inputs, &mut look).err().unwrap_or(Outcome::Terminated)
}

pub(super) struct Machine<'p, 'w, 'a> {
    program: &'p Program,
    pub world: &'w mut World<'a>,
    /// The inputs and the top-level variables.
    globals: IndexVec<BindingId, Option<Value<'p>>>,
    /// Each with the `site` to go back to.
    pub frames: Vec<(Frame<'p>, Span)>,
    pub operands: Vec<Value<'p>>,
    writer: Writer<'p>,
    /// The innermost expression of the user's own that is being evaluated.
    site: Span,
}

impl<'p> Machine<'p, '_, '_> {
    fn run(
        &mut self,
        inputs: &[Plain],
        look: &mut impl FnMut(&Machine<'p, '_, '_>, &State<'p>) -> Running<()>,
    ) -> Running<()> {
        let mut free = inputs.iter();
        for input in &self.program.inputs {
            let value = input.fixed.as_ref().or_else(|| free.next()).ok_or(Outcome::Cut)?;
            self.globals[input.binding] = Some(Value::input(value));
        }
        self.world.judge_prefix()?;
        self.program.items.iter().try_for_each(|item| self.define(item, look))
    }

    fn define(
        &mut self,
        item: &'p Item,
        look: &mut impl FnMut(&Machine<'p, '_, '_>, &State<'p>) -> Running<()>,
    ) -> Running<()> {
        match item {
            Item::Recursive(functions) => {
                for (binding, function) in functions {
                    self.globals[*binding] = Some(Value::Closure(function, Environment::default()));
                }
            }
            Item::Let(pattern, expression) => {
                let mut bound = Environment::default();
                if !self.complete(expression, look)?.matches(pattern, &mut bound)? {
                    let failure = Value::failure(BuiltinException::MatchFailure);
                    return Err(self.crash(&failure, pattern.span));
                }
                // An or-pattern may have bound a variable twice, and the innermost counts.
                for (binding, value) in bound.variables() {
                    self.globals[binding].get_or_insert_with(|| value.clone());
                }
            }
        }
        Ok(())
    }

    pub fn crash(&self, exception: &Value<'p>, span: Span) -> Outcome {
        Outcome::Crashed(show::exception(exception, self.program), span)
    }

    /// Evaluates a top-level expression to the end.
    fn complete(
        &mut self,
        expression: &'p Expr,
        look: &mut impl FnMut(&Machine<'p, '_, '_>, &State<'p>) -> Running<()>,
    ) -> Running<Value<'p>> {
        let most_frames = self.world.budget.memory() / FRAME_BYTES;
        let mut state = State::Evaluate(expression, Environment::default());
        while self.frames.len() <= most_frames {
            self.world.spend(1)?;
            look(self, &state)?;
            state = match state {
                State::Evaluate(expression, environment) => {
                    self.evaluate(expression, environment)?
                }
                State::Return(value) => match self.pop() {
                    Some(frame) => self.resume(frame, value)?,
                    None => return Ok(value),
                },
                State::Raise(exception, span) => self.unwind(exception, span)?,
            };
        }
        Err(Outcome::Cut)
    }

    pub fn push(&mut self, frame: Frame<'p>) {
        self.frames.push((frame, self.site));
    }

    pub fn pop(&mut self) -> Option<Frame<'p>> {
        let (frame, site) = self.frames.pop()?;
        self.site = site;
        Some(frame)
    }

    /// Notes a place as the `site`, unless it is in the library.
    pub fn visit(&mut self, span: Span) {
        if span.source != self.program.library {
            self.site = span;
        }
    }

    pub fn fail(&self, exception: BuiltinException) -> State<'p> {
        State::Raise(Value::failure(exception), self.site)
    }

    pub fn look_up(&self, binding: BindingId, environment: &Environment<'p>) -> Option<Value<'p>> {
        self.globals[binding].clone().or_else(|| environment.get(binding))
    }

    /// The value of an expression that needs no steps of its own.
    fn immediate(&self, expression: &'p Expr, environment: &Environment<'p>) -> Option<Value<'p>> {
        match &expression.kind {
            ExprKind::Literal(literal) => Some(Value::literal(literal)),
            ExprKind::Variable(binding, _) => self.look_up(*binding, environment),
            ExprKind::Primitive(primitive) => Some(Value::Primitive(*primitive, None)),
            ExprKind::Function(_) => Some(Value::Closure(expression, environment.clone())),
            _ => None,
        }
    }

    fn evaluate(
        &mut self,
        expression: &'p Expr,
        environment: Environment<'p>,
    ) -> Running<State<'p>> {
        if let Some(value) = self.immediate(expression, &environment) {
            return Ok(State::Return(value));
        }
        self.visit(expression.span);
        let (subject, cases, handlers) = match &expression.kind {
            ExprKind::Block(items, result) => return Ok(self.block(items, result, environment)),
            ExprKind::Match(subject, cases, handlers) => (subject, cases.as_slice(), handlers),
            ExprKind::Try(subject, handlers) => (subject, [].as_slice(), handlers),
            _ => return self.gather(expression, 0, environment),
        };
        let height = self.operands.len();
        self.push(Frame::Match { cases, handlers, height, environment: environment.clone() });
        Ok(State::Evaluate(subject, environment))
    }

    pub fn block(
        &mut self,
        mut items: &'p [Item],
        result: &'p Expr,
        mut environment: Environment<'p>,
    ) -> State<'p> {
        while let Some((item, rest)) = items.split_first() {
            match item {
                Item::Recursive(functions) => environment.bind_recursive(functions),
                Item::Let(pattern, value) => {
                    self.push(Frame::Let {
                        pattern,
                        rest,
                        result,
                        environment: environment.clone(),
                    });
                    return State::Evaluate(value, environment);
                }
            }
            items = rest;
        }
        State::Evaluate(result, environment)
    }

    /// Evaluates the operands of an expression, of which `count` are on the stack already.
    pub fn gather(
        &mut self,
        expression: &'p Expr,
        mut count: usize,
        environment: Environment<'p>,
    ) -> Running<State<'p>> {
        while let Some(next) = operand(expression, count) {
            let Some(value) = self.immediate(next, &environment) else {
                self.push(Frame::Operand {
                    expression,
                    position: count,
                    environment: environment.clone(),
                });
                return Ok(State::Evaluate(next, environment));
            };
            self.operands.push(value);
            count += 1;
        }
        self.world.spend(count as u64 / OPERANDS_PER_STEP)?;
        self.combine(expression, count, environment)
    }

    fn take_operand(&mut self) -> Value<'p> {
        self.operands.pop().expect("each operand is pushed before it is taken")
    }

    /// Goes on with an expression whose `count` operands are on the stack.
    fn combine(
        &mut self,
        expression: &'p Expr,
        count: usize,
        environment: Environment<'p>,
    ) -> Running<State<'p>> {
        let first = self.operands.len() - count;
        Ok(State::Return(match &expression.kind {
            ExprKind::Apply(..) => {
                self.operands[first..].reverse();
                let function = self.take_operand();
                return self.apply(function, count - 1);
            }
            ExprKind::If(_, yes, no) => {
                let branch = if self.take_operand().is_true() { yes } else { no };
                return Ok(State::Evaluate(branch, environment));
            }
            ExprKind::While(_, body) if self.operands[first].is_true() => {
                self.take_operand();
                self.push(Frame::Repeat(expression, environment.clone()));
                return Ok(State::Evaluate(body, environment));
            }
            ExprKind::Assert(_) if !self.operands[first].is_true() => {
                return Ok(self.fail(BuiltinException::AssertFailure));
            }
            &ExprKind::For { counter, upward, ref body, .. } => {
                let last = self.take_operand().as_int()?.clone();
                let first = self.take_operand().as_int()?.clone();
                let counting = Counting { counter, last, upward, body, environment };
                return Ok(self.iterate(Box::new(counting), first));
            }
            ExprKind::Tuple(_) if count > 0 => Value::tuple(self.operands.drain(first..)),
            ExprKind::Construct(constructor, _) => {
                let Type::Named(declaration, _) = self.program.types[expression.ty] else {
                    unreachable!("the program is well typed")
                };
                let declared = &self.program.declarations[declaration].constructors[*constructor];
                let Constructor { identity, is_local, .. } = *declared;
                let fields = self.operands.drain(first..).collect();
                Value::Data(Rc::new(Data { constructor: *constructor, identity, is_local, fields }))
            }
            ExprKind::Array(_) => Value::mutable(self.operands.drain(first..).collect()),
            ExprKind::Tagged(tag, _) => {
                let argument = (count > 0).then(|| Data::new(RECORD, [self.take_operand()]));
                Value::Tagged(tag, argument)
            }
            ExprKind::List(_) => (self.operands.drain(first..))
                .rfold(Value::data(NIL, []), |tail, head| Value::data(CONS, [head, tail])),
            ExprKind::Field(_, position) => self.take_operand().part(*position),
            // `()`, the end of a `while`, and an `assert` that holds.
            _ => {
                self.operands.truncate(first);
                Value::Unit
            }
        }))
    }

    /// Applies a function to the `count` arguments on the stack, of which the first is on top.
    pub fn apply(&mut self, function: Value<'p>, mut count: usize) -> Running<State<'p>> {
        let (primitive, given) = match function {
            Value::Closure(expression, environment) => {
                let ExprKind::Function(cases) = &expression.kind else {
                    unreachable!("only functions are closed")
                };
                let argument = self.take_operand();
                self.await_function(count - 1);
                self.visit(expression.span);
                return self.select(Selection::new(cases, argument, environment));
            }
            Value::Primitive(primitive, given) => (primitive, given),
            _ => unreachable!("the program is well typed"),
        };
        let mut arguments: SmallVec<[Value<'p>; 3]> = SmallVec::new();
        if let Some(given) = given {
            arguments.extend(given.fields.iter().cloned());
        }
        while arguments.len() < primitive.arity() {
            if count == 0 {
                let given = Data::new(RECORD, arguments);
                return Ok(State::Return(Value::Primitive(primitive, Some(given))));
            }
            arguments.push(self.take_operand());
            count -= 1;
        }
        let result =
            primitive::apply(primitive, &arguments, &mut self.writer, self.world, self.site);
        self.await_function(count);
        match result {
            Ok(value) => Ok(State::Return(value)),
            Err(Abrupt::Raise(exception)) => Ok(State::Raise(exception, self.site)),
            Err(Abrupt::End(outcome)) => Err(outcome),
        }
    }

    /// Has the next value applied to the arguments that are left, if any are.
    fn await_function(&mut self, arguments_left: usize) {
        if arguments_left > 0 {
            self.push(Frame::Arguments(arguments_left));
        }
    }
}
