//! Where the machine goes on: the case that fits, a loop's next round, the frame that a value
//! returns to, and the handler of an exception.

use super::frame::{Counting, Frame, Selection, State};
use super::machine::Machine;
use super::value::Value;
use super::world::Running;
use crate::base::number::Integer;
use crate::base::source::Span;
use crate::types::tree::BuiltinException;

impl<'p> Machine<'p, '_, '_> {
    /// Goes on with the first case whose pattern fits: with its guard, or else its body.
    pub fn select(&mut self, mut selection: Selection<'p>) -> Running<State<'p>> {
        while let Some(case) = selection.cases.first() {
            let mut bound = selection.environment.clone();
            if selection.value.matches(&case.pattern, &mut bound)? {
                let Some(guard) = &case.guard else {
                    return Ok(State::Evaluate(&case.body, bound));
                };
                self.push(Frame::Guard(Box::new(selection), bound.clone()));
                return Ok(State::Evaluate(guard, bound));
            }
            selection.cases = &selection.cases[1..];
        }
        Ok(match selection.raised_at {
            Some(span) => State::Raise(selection.value, span),
            None => self.fail(BuiltinException::MatchFailure),
        })
    }

    /// Runs the body of a `for` loop with this value of its counter, unless that is past the last.
    pub fn iterate(&mut self, counting: Box<Counting<'p>>, current: Integer) -> State<'p> {
        let past = if counting.upward { current > counting.last } else { current < counting.last };
        if past {
            return State::Return(Value::Unit);
        }
        let (body, mut environment) = (counting.body, counting.environment.clone());
        environment.bind(counting.counter, Value::Int(current.clone()));
        self.push(Frame::Count(counting, current));
        State::Evaluate(body, environment)
    }

    pub fn resume(&mut self, frame: Frame<'p>, value: Value<'p>) -> Running<State<'p>> {
        Ok(match frame {
            Frame::Operand { expression, position, environment } => {
                self.operands.push(value);
                self.gather(expression, position + 1, environment)?
            }
            Frame::Arguments(count) => self.apply(value, count)?,
            Frame::Let { pattern, rest, result, mut environment } => {
                if value.matches(pattern, &mut environment)? {
                    self.block(rest, result, environment)
                } else {
                    self.visit(pattern.span);
                    self.fail(BuiltinException::MatchFailure)
                }
            }
            Frame::Match { cases: [], .. } => State::Return(value),
            Frame::Match { cases, environment, .. } => {
                self.select(Selection::new(cases, value, environment))?
            }
            Frame::Guard(selection, bound) if value.is_true() => {
                State::Evaluate(&selection.cases[0].body, bound)
            }
            Frame::Guard(selection, _) => {
                self.select(Selection { cases: &selection.cases[1..], ..*selection })?
            }
            Frame::Repeat(expression, environment) => State::Evaluate(expression, environment),
            Frame::Count(counting, current) => {
                let next =
                    if counting.upward { current + Integer::ONE } else { current - Integer::ONE };
                self.iterate(counting, next)
            }
        })
    }

    pub fn unwind(&mut self, exception: Value<'p>, span: Span) -> Running<State<'p>> {
        while let Some(frame) = self.pop() {
            if let Frame::Match { handlers: cases, height, environment, .. } = frame {
                self.operands.truncate(height);
                return self.select(Selection {
                    cases,
                    value: exception,
                    environment,
                    raised_at: Some(span),
                });
            }
        }
        Err(self.crash(&exception, span))
    }
}
