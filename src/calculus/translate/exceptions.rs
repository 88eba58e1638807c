//! Turns exceptions into results, selectively: one that no handler can stop is a crash on the spot.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::draft::{Handled, Operation, RAISED, RETURNED};
use crate::calculus::spread::{Facts, Neighbours};
use crate::calculus::store::Stateful;
use crate::calculus::term::{
    Arm, Binder, Constructor, Data, DataId, DataKind, Ending, Expr, FunctionId, Program, Term,
    Type, Variable, VariableId,
};

/// The type that wraps a term's value or exception; `None` where an exception is a crash.
type Outcome = Option<DataId>;

struct Translation<'a> {
    data: IndexVec<DataId, Data>,
    variables: &'a mut IndexVec<VariableId, Variable>,
    exception: DataId,
    outcomes: FxHashMap<Type, DataId>,
    /// Not empty for a function that may raise an exception which a handler can stop.
    raises: Facts<()>,
    results: IndexVec<FunctionId, Type>,
    /// The bodies that are still to be translated. That of a `try` goes back where it came from.
    bodies: IndexVec<FunctionId, Term<Operation>>,
}

pub(super) fn remove(
    mut program: Program<Operation>,
    variables: &mut IndexVec<VariableId, Variable>,
    exception: DataId,
) -> Program<Stateful> {
    let raises = crash_where_uncaught(&mut program, exception);
    let mut is_try = index_vec::index_vec![false; program.functions.len()];
    for function in &program.functions {
        function.body.visit(&mut |term| {
            if let Term::Effect(Operation::Catch(body, _), ..) = term {
                is_try[*body] = true;
            }
        });
    }
    let mut translation = Translation {
        data: std::mem::take(&mut program.data),
        variables,
        exception,
        outcomes: FxHashMap::default(),
        raises,
        results: program.functions.iter().map(|function| function.result.clone()).collect(),
        bodies: program.functions.iter_mut().map(|function| function.body.take()).collect(),
    };
    let mut program = program.map_functions(|id, function| {
        function.map_body(|_, function| {
            if is_try[id] {
                return Term::unreachable();
            }
            let (body, outcome) = translation.body(id);
            function.result = outcome.map_or(function.result.clone(), Type::Data);
            body
        })
    });
    program.data = translation.data;
    program
}

/// Replaces each `raise` that no handler can stop, and gives the functions that may still raise.
fn crash_where_uncaught(program: &mut Program<Operation>, exception: DataId) -> Facts<()> {
    let count = program.functions.len();
    let (mut callees, mut callers) = (Neighbours::new(count), Neighbours::new(count));
    let mut handlers = Vec::new();
    for (id, function) in program.functions.iter_enumerated() {
        function.body.visit(&mut |term| match term {
            Term::Call(callee, _) => {
                callees.connect(id, *callee);
                callers.connect(*callee, id);
            }
            Term::Effect(Operation::Catch(body, handled), ..) => {
                callees.connect(id, *body);
                let stopped = match handled {
                    Handled::All => (0..program.data[exception].constructors.len()).collect(),
                    Handled::Constructors(constructors) => constructors.clone(),
                };
                handlers.extend(stopped.into_iter().map(|constructor| (*body, constructor)));
            }
            _ => {}
        });
    }
    let caught = callees.spread(handlers, |_, _| true);
    let mut raising = Vec::new();
    for (id, function) in program.functions.iter_mut_enumerated() {
        function.body.visit_mut(&mut |term| {
            let Term::Effect(Operation::Raise, raised, _) = term else { return };
            match raised[0] {
                Expr::Construct(_, constructor, _) if !caught[id].contains(&constructor) => {
                    *term = Term::Stop(Ending::Crash);
                }
                _ => raising.push((id, ())),
            }
        });
    }
    callers.spread(raising, |function, ()| !caught[function].is_empty())
}

impl Translation<'_> {
    fn body(&mut self, function: FunctionId) -> (Term<Stateful>, Outcome) {
        let outcome = self.outcome_of(function);
        let body = self.bodies[function].take();
        (self.term(body, outcome), outcome)
    }

    fn outcome_of(&mut self, function: FunctionId) -> Outcome {
        (!self.raises[function].is_empty()).then(|| self.outcome(self.results[function].clone()))
    }

    fn outcome(&mut self, value: Type) -> DataId {
        *self.outcomes.entry(value.clone()).or_insert_with(|| {
            let constructors = [("Returned", value), ("Raised", Type::Data(self.exception))]
                .map(|(name, field)| Constructor { name: name.into(), fields: vec![field] });
            let constructors = constructors.into();
            self.data.push(Data { name: "outcome".into(), kind: DataKind::Variant, constructors })
        })
    }

    fn field(&mut self, outcome: DataId, constructor: usize) -> VariableId {
        let ty = self.data[outcome].constructors[constructor].fields[0].clone();
        self.variables.push(Variable::temporary(ty))
    }

    fn term(&mut self, term: Term<Operation>, outcome: Outcome) -> Term<Stateful> {
        match term {
            Term::Return(value) => Term::Return(match outcome {
                Some(outcome) => Expr::Construct(outcome, RETURNED, vec![value]),
                None => value,
            }),
            Term::Stop(ending) => Term::Stop(ending),
            Term::Effect(Operation::Raise, exception, _) => raise(exception, outcome),
            Term::Effect(Operation::Stateful(effect), arguments, span) => {
                self.wrap(Term::Effect(effect, arguments, span), outcome)
            }
            Term::Effect(other, ..) => unreachable!("{other:?} has been removed"),
            Term::Call(callee, arguments) => {
                let call = Term::Call(callee, arguments);
                match (self.outcome_of(callee), outcome) {
                    (None, _) => self.wrap(call, outcome),
                    (Some(_), Some(_)) => call,
                    (Some(inner), None) => {
                        let value = self.field(inner, RETURNED);
                        self.unwrap(call, inner, value, Term::Return(Expr::Variable(value)), None)
                    }
                }
            }
            Term::If(test, yes, no) => {
                Term::branch(test, self.term(*yes, outcome), self.term(*no, outcome))
            }
            Term::Match(subject, arms, default) => {
                Term::map_arms(subject, arms, default, |body| self.term(body, outcome))
            }
            Term::Let(binder, value, body) => self.sequence(binder, *value, *body, outcome),
        }
    }

    fn sequence(
        &mut self,
        binder: Binder,
        mut value: Term<Operation>,
        body: Term<Operation>,
        outcome: Outcome,
    ) -> Term<Stateful> {
        if let Term::Effect(Operation::Catch(attempt, _), ..) = value {
            return self.catch(attempt, body, outcome);
        }
        if outcome.is_none() || !self.may_raise(&value) {
            return Term::bind(binder, self.term(value, None), self.term(body, outcome));
        }
        if !matches!(value, Term::Call(..)) {
            let mut exits = value.exits(|effect| *effect == Operation::Raise);
            if exits.len() <= 1 {
                // The rest can move to the only way out, so that no result has to be wrapped.
                if let Some(exit) = exits.pop() {
                    *exit = Term::bind(binder, exit.take(), body);
                }
                return self.term(value, outcome);
            }
        }
        let inner = self.outcome(binder.ty(self.variables));
        let value = self.term(value, Some(inner));
        let body = self.term(body, outcome);
        if let Binder::Variable(variable) = binder {
            return self.unwrap(value, inner, variable, body, outcome);
        }
        let whole = self.field(inner, RETURNED);
        let body = Term::bind(binder, Term::Return(Expr::Variable(whole)), body);
        self.unwrap(value, inner, whole, body, outcome)
    }

    fn catch(
        &mut self,
        attempt: FunctionId,
        choice: Term<Operation>,
        outcome: Outcome,
    ) -> Term<Stateful> {
        let Term::Match(Expr::Variable(result), mut arms, None) = choice else {
            unreachable!("a match follows each catch");
        };
        match self.body(attempt) {
            (attempt, Some(inner)) => {
                self.variables[result].ty = Type::Data(inner);
                let choice = Term::Match(Expr::Variable(result), arms, None);
                Term::bind_variable(result, attempt, self.term(choice, outcome))
            }
            (attempt, None) => {
                let Arm { fields, body, .. } = arms.swap_remove(RETURNED);
                Term::bind_variable(fields[0], attempt, self.term(body, outcome))
            }
        }
    }

    fn may_raise(&self, term: &Term<Operation>) -> bool {
        let mut found = false;
        term.visit(&mut |part| {
            found |= match part {
                Term::Call(callee, _) => !self.raises[*callee].is_empty(),
                other => matches!(other, Term::Effect(Operation::Raise, ..)),
            };
        });
        found
    }

    /// A term that cannot raise, where an outcome may be expected.
    fn wrap(&mut self, term: Term<Stateful>, outcome: Outcome) -> Term<Stateful> {
        let Some(outcome) = outcome else { return term };
        let value = self.field(outcome, RETURNED);
        let returned = Expr::Construct(outcome, RETURNED, vec![Expr::Variable(value)]);
        Term::bind_variable(value, term, Term::Return(returned))
    }

    /// Goes on with `value` if the term returns, and passes its exception on if not.
    fn unwrap(
        &mut self,
        term: Term<Stateful>,
        inner: DataId,
        value: VariableId,
        rest: Term<Stateful>,
        outer: Outcome,
    ) -> Term<Stateful> {
        let result = self.variables.push(Variable::temporary(Type::Data(inner)));
        let exception = self.field(inner, RAISED);
        let pass_on = raise(vec![Expr::Variable(exception)], outer);
        let arms = vec![
            Arm { constructor: RETURNED, fields: vec![value], body: rest },
            Arm { constructor: RAISED, fields: vec![exception], body: pass_on },
        ];
        Term::bind_variable(result, term, Term::Match(Expr::Variable(result), arms, None))
    }
}

fn raise(exception: Vec<Expr>, outcome: Outcome) -> Term<Stateful> {
    match outcome {
        Some(outcome) => Term::Return(Expr::Construct(outcome, RAISED, exception)),
        None => Term::Stop(Ending::Crash),
    }
}
