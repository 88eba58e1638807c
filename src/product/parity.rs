//! Gives `emit` its meaning under a parity automaton: mark the transition's priority, and step.
//!
//! Invariant: a run that never stops makes infinitely many marks, and the least that recurs is even
//! just if its word is accepted. Such a run stays in one recursion for ever, so each that may not
//! return marks silence on entry, with a priority that any event outranks. No run is cut short at a
//! sink of the automaton, since `assume` may still drop it.

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::synchronise::{STATE, Term, Variables, state_variable};
use crate::base::source::Span;
use crate::calculus::store::Stateful;
use crate::calculus::term::{
    self, Binder, Effect, Ending, Expr, FunctionId, Operator, Program, StringId, Type, Variable,
};
use crate::calculus::termination::always_returns;
use crate::spec::automaton::{Automaton, Tail};

pub(super) struct Marker<'a> {
    pub automaton: &'a Automaton,
    pub event_of: &'a IndexVec<StringId, Option<usize>>,
}

impl Marker<'_> {
    pub fn program(&self, program: Program) -> Program<Stateful> {
        let (start, may_spin) = (program.start, may_spin(&program));
        program.map_functions(|id, function| {
            function.map_body(|body, function| {
                let (variables, place) = (&mut function.variables, function.span);
                let mut body = body.map_effects(&mut |effect, mut arguments, span| match effect {
                    Effect::Emit => self.emit(arguments.remove(0), variables, span),
                    Effect::Reward => Term::unit(),
                    _ => Term::Effect(Stateful::Effect(effect), arguments, span),
                });
                body.visit_mut(&mut |term| match term {
                    Term::Stop(Ending::Crash) => *term = self.stop(Tail::Crash, variables, place),
                    Term::Stop(Ending::Exit) => *term = self.stop(Tail::End, variables, place),
                    _ => {}
                });
                if id == start {
                    let state =
                        Term::Effect(Stateful::Allocate(STATE), vec![Expr::State(0)], place);
                    then(state, then(body, self.stop(Tail::End, variables, place)))
                } else if may_spin[id] {
                    then(self.silence(variables, place), body)
                } else {
                    body
                }
            })
        })
    }

    /// Goes on with whether `tail` for ever is accepted now. It reads the state only if that matters.
    fn judging(
        &self,
        tail: Tail,
        variables: &mut Variables,
        span: Span,
        rest: impl FnOnce(Expr) -> Term,
    ) -> Term {
        let verdicts = self.automaton.states.iter().map(|state| state.accepts(tail));
        if let Ok(everywhere) = verdicts.dedup().exactly_one() {
            return rest(Expr::Bool(everywhere));
        }
        let state = variables.push(state_variable());
        let verdict = Expr::Operation(Operator::Accepts(tail), vec![Expr::Variable(state)]);
        Term::bind_variable(state, read(span), rest(verdict))
    }

    fn stop(&self, tail: Tail, variables: &mut Variables, span: Span) -> Term {
        self.judging(tail, variables, span, |is_accepted| {
            Term::branch(is_accepted, Term::Stop(Ending::Accept), Term::Stop(Ending::Reject))
        })
    }

    fn silence(&self, variables: &mut Variables, span: Span) -> Term {
        let transitions = self.automaton.states.iter().flat_map(|state| &state.transitions);
        let above = transitions.map(|transition| transition.priority + 1).max().unwrap_or(0);
        let [even, odd] = [above.next_multiple_of(2), above | 1].map(|it| Expr::Int(it.into()));
        self.judging(Tail::Silent, variables, span, |is_accepted| {
            mark(Expr::conditional(is_accepted, even, odd), span)
        })
    }

    /// Even an event that changes no state is marked: it is not silence.
    fn emit(&self, emitted: Expr, variables: &mut Variables, span: Span) -> Term {
        let states = &self.automaton.states;
        let columns = match emitted {
            Expr::String(string) => self.event_of[string].map_or(0..0, |column| column..column + 1),
            _ => 0..states[0].transitions.len(),
        };
        let transitions = || {
            let rows = states.iter().map(|state| &state.transitions[columns.clone()]).zip(0..);
            rows.flat_map(|(row, from)| row.iter().map(move |transition| (from, transition)))
        };
        let moves = transitions().any(|(from, transition)| transition.to != from);
        let constant = transitions().map(|(_, it)| it.priority).dedup().exactly_one().ok();
        let constant = constant.map(|priority| Expr::Int(priority.into()));
        if let (false, Some(priority)) = (moves, &constant) {
            return mark(priority.clone(), span);
        }
        let event = variables.push(Variable::temporary(Type::String));
        let before = variables.push(state_variable());
        let look_up = |table| Expr::Operation(table, Expr::variables(&[before, event]));
        let mut term = mark(constant.unwrap_or_else(|| look_up(Operator::Priority)), span);
        if moves {
            term = then(
                term,
                Term::Effect(Stateful::Write(STATE), vec![look_up(Operator::Step)], span),
            );
        }
        Term::bind_variable(
            event,
            Term::Return(emitted),
            Term::bind_variable(before, read(span), term),
        )
    }
}

/// For each function, whether it is recursive and not proved to return when its other callees do.
fn may_spin(program: &Program) -> IndexVec<FunctionId, bool> {
    let mut may_spin = index_vec![false; program.functions.len()];
    for members in program.call_components() {
        if program.is_recursive(&members) && !always_returns(program, &members) {
            members.into_iter().for_each(|member| may_spin[member] = true);
        }
    }
    may_spin
}

/// Makes just those runs count that did not.
pub(super) fn complement(program: &mut Program) {
    for function in &mut program.functions {
        function.body.visit_mut(&mut |term| match term {
            term::Term::Stop(ending @ Ending::Accept) => *ending = Ending::Reject,
            term::Term::Stop(ending) => *ending = Ending::Accept,
            term::Term::Effect(Effect::Mark, priority, _) => raise(&mut priority[0]),
            _ => {}
        });
    }
}

fn raise(priority: &mut Expr) {
    match priority {
        Expr::If(_, yes, no) => [yes, no].into_iter().for_each(|side| raise(side)),
        _ => *priority = Expr::operation(Operator::Add, [priority.clone(), Expr::int(1)]),
    }
}

fn mark(priority: Expr, span: Span) -> Term {
    Term::Effect(Stateful::Effect(Effect::Mark), vec![priority], span)
}

fn read(span: Span) -> Term {
    Term::Effect(Stateful::Read(STATE), Vec::new(), span)
}

fn then(first: Term, second: Term) -> Term {
    Term::bind(Binder::Ignore, first, second)
}
