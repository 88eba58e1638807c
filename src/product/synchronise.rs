//! Gives `emit` its new meaning: step the automaton, and pay the transition's reward.

use index_vec::IndexVec;

use crate::base::objective::{Objective, Target};
use crate::base::source::Span;
use crate::calculus::store::{SlotId, Stateful};
use crate::calculus::term::{
    self, Binder, Effect, Ending, Expr, Operator, Program, StringId, Type, Variable, VariableId,
};
use crate::spec::automaton::{Automaton, State, Tail};

pub(super) type Term = term::Term<Stateful>;
pub(super) type Variables = IndexVec<VariableId, Variable>;

/// The one slot of the store, which holds the automaton's state.
pub(super) const STATE: SlotId = SlotId::from_raw_unchecked(0);

pub(super) fn state_variable() -> Variable {
    Variable { name: "y".into(), ty: Type::State }
}

/// What an event can do from a state in which a run goes on. Only that much code is written for it.
#[derive(Clone, Copy, Default)]
struct Consequences {
    moves: bool,
    pays: bool,
    rejects: bool,
    accepts: bool,
}

impl Consequences {
    fn or(self, other: Self) -> Self {
        Self {
            moves: self.moves || other.moves,
            pays: self.pays || other.pays,
            rejects: self.rejects || other.rejects,
            accepts: self.accepts || other.accepts,
        }
    }
}

pub(super) struct Synchroniser<'a> {
    automaton: &'a Automaton,
    objective: Objective,
    prefix: bool,
    of_string: IndexVec<StringId, Consequences>,
    of_any: Consequences,
}

impl<'a> Synchroniser<'a> {
    pub fn new(
        automaton: &'a Automaton,
        event_of: &IndexVec<StringId, Option<usize>>,
        objective: Objective,
        prefix: bool,
    ) -> Self {
        let mut new = Self {
            automaton,
            objective,
            prefix,
            of_string: IndexVec::new(),
            of_any: Consequences::default(),
        };
        new.of_string = (event_of.iter())
            .map(|event| event.map(|event| new.consequences(event)).unwrap_or_default())
            .collect();
        let events = 0..automaton.states[0].transitions.len();
        new.of_any = events.map(|event| new.consequences(event)).fold(new.of_any, Consequences::or);
        new
    }

    /// How a run ends on getting to a state, if it does.
    fn ending_at(&self, state: &State) -> Option<Ending> {
        match state {
            _ if self.objective.target == Target::Crash => None,
            State { dead: true, .. } => Some(Ending::Reject),
            State { accepting: true, .. } if self.prefix => Some(Ending::Accept),
            _ => None,
        }
    }

    fn consequences(&self, event: usize) -> Consequences {
        let states = &self.automaton.states;
        (states.iter().enumerate())
            .filter(|(_, state)| self.ending_at(state).is_none())
            .map(|(from, state)| {
                let transition = &state.transitions[event];
                let ending = self.ending_at(&states[transition.to as usize]);
                Consequences {
                    moves: transition.to as usize != from,
                    pays: self.objective.pays_reward() && !transition.reward.is_zero(),
                    rejects: ending == Some(Ending::Reject),
                    accepts: ending == Some(Ending::Accept),
                }
            })
            .fold(Consequences::default(), Consequences::or)
    }

    pub fn program(&self, program: Program) -> Program<Stateful> {
        let start = program.start;
        let crash =
            if self.objective.target == Target::Crash { Ending::Accept } else { Ending::Reject };
        program.map_functions(|id, function| {
            function.map_body(|body, function| {
                let variables = &mut function.variables;
                let mut body = body.map_effects(&mut |effect, mut arguments, span| match effect {
                    Effect::Emit => self.emit(arguments.remove(0), variables, span),
                    Effect::Reward if !self.objective.pays_reward() => Term::unit(),
                    _ => Term::Effect(Stateful::Effect(effect), arguments, span),
                });
                body.visit_mut(&mut |term| match term {
                    Term::Stop(ending @ Ending::Crash) => *ending = crash,
                    Term::Stop(Ending::Exit) => *term = self.judge(variables, function.span),
                    _ => {}
                });
                if id == start { self.whole_run(body, variables, function.span) } else { body }
            })
        })
    }

    fn whole_run(&self, body: Term, variables: &mut Variables, span: Span) -> Term {
        let initial = &self.automaton.states[0];
        if let Some(ending) = self.ending_at(initial) {
            return Term::Stop(ending);
        }
        let judge = self.judge(variables, span);
        let allocate = Term::Effect(Stateful::Allocate(STATE), vec![Expr::State(0)], span);
        Term::bind(Binder::Ignore, allocate, Term::bind(Binder::Ignore, body, judge))
    }

    /// Ends a run that has terminated.
    fn judge(&self, variables: &mut Variables, span: Span) -> Term {
        if self.prefix || self.objective.target == Target::Crash {
            Term::Stop(Ending::Reject)
        } else if self.automaton.states.iter().all(|state| state.accepting || state.dead) {
            Term::Stop(Ending::Accept)
        } else {
            let last = variables.push(state_variable());
            let rejected = Term::Stop(Ending::Reject);
            let judge = stop_if(Operator::Accepts(Tail::End), last, Ending::Accept, rejected);
            Term::bind_variable(last, Term::Effect(Stateful::Read(STATE), Vec::new(), span), judge)
        }
    }

    fn emit(&self, emitted: Expr, variables: &mut Variables, span: Span) -> Term {
        let consequences = match emitted {
            Expr::String(string) => self.of_string[string],
            _ => self.of_any,
        };
        if !consequences.moves && !consequences.pays {
            return Term::unit();
        }
        let event = variables.push(Variable::temporary(Type::String));
        let (before, after) = (variables.push(state_variable()), variables.push(state_variable()));
        let look_up = |table| Expr::Operation(table, Expr::variables(&[before, event]));
        let mut term = Term::unit();
        if consequences.moves {
            term = Term::Effect(Stateful::Write(STATE), vec![Expr::Variable(after)], span);
            if consequences.accepts {
                term = stop_if(Operator::Accepts(Tail::End), after, Ending::Accept, term);
            }
            if consequences.rejects {
                term = stop_if(Operator::IsDead, after, Ending::Reject, term);
            }
            term = Term::bind_variable(after, Term::Return(look_up(Operator::Step)), term);
        }
        if consequences.pays {
            let reward = Stateful::Effect(Effect::Reward);
            let pay = Term::Effect(reward, vec![look_up(Operator::Payment)], span);
            term = Term::bind(Binder::Ignore, pay, term);
        }
        let read = Term::Effect(Stateful::Read(STATE), Vec::new(), span);
        Term::bind_variable(event, Term::Return(emitted), Term::bind_variable(before, read, term))
    }
}

fn stop_if(test: Operator, state: VariableId, ending: Ending, otherwise: Term) -> Term {
    Term::branch(Expr::Operation(test, vec![Expr::Variable(state)]), Term::Stop(ending), otherwise)
}

/// Has each function but `start` write the state back unchanged, which defeats selectivity.
#[cfg(test)]
pub(super) fn touch_state_everywhere(program: &mut Program<Stateful>) {
    for (_, function) in
        program.functions.iter_mut_enumerated().filter(|(id, _)| *id != program.start)
    {
        let state = function.variables.push(state_variable());
        let read = Term::Effect(Stateful::Read(STATE), Vec::new(), function.span);
        let write =
            Term::Effect(Stateful::Write(STATE), vec![Expr::Variable(state)], function.span);
        function.body = Term::bind_variable(
            state,
            read,
            Term::bind(Binder::Ignore, write, function.body.take()),
        );
    }
}
