//! The one-pass translation of a function's body. A continuation gets a name only where it is
//! passed to a function or reached from two places, so there are no administrative redexes.

use index_vec::IndexVec;

use super::Definition;
use super::purity::Class;
use super::term::{Answer, Continuation};
use crate::calculus::term::{
    Arm, Binder, Effect, Ending, Expr, FunctionId, Program, Term, Type, Variable, VariableId,
};

pub(super) fn define(
    program: &Program,
    id: FunctionId,
    classes: &IndexVec<FunctionId, Class>,
) -> Definition {
    let function = &program.functions[id];
    let Class { pure, recursive, component } = classes[id];
    let mut converter = Converter {
        program,
        classes,
        pure,
        variables: function.variables.clone(),
        uses: function.uses(),
        continuations: 0,
    };
    let body = converter.term(&function.body, Context::Named(Continuation::Return));
    Definition { pure, recursive, component, variables: converter.variables, body }
}

/// What happens to the value of the term that is being translated.
#[derive(Clone, Copy)]
enum Context<'a> {
    Named(Continuation),
    /// The value is bound for a term, whose own value goes on to the outer context.
    Bind(&'a Binder, &'a Term, &'a Context<'a>),
}

struct Converter<'a> {
    program: &'a Program,
    classes: &'a IndexVec<FunctionId, Class>,
    pure: bool,
    variables: IndexVec<VariableId, Variable>,
    uses: IndexVec<VariableId, usize>,
    continuations: u32,
}

impl Converter<'_> {
    fn term(&mut self, term: &Term, context: Context<'_>) -> Answer {
        match term {
            Term::Return(value) => self.deliver(value.clone(), context),
            Term::Let(binder, first, rest) => match &**rest {
                Term::Return(value) if binder.is_rebuilt_by(value, &self.variables) => {
                    self.term(first, context)
                }
                _ => self.term(first, Context::Bind(binder, rest, &context)),
            },
            Term::Call(callee, arguments) => self.call(*callee, arguments.clone(), context),
            Term::Effect(effect, arguments, _) => self.effect(*effect, arguments, context),
            Term::Stop(Ending::Accept) => Answer::Accept,
            Term::Stop(Ending::Reject | Ending::Crash | Ending::Exit) => Answer::Bottom,
            Term::If(..) | Term::Match(..)
                if matches!(context, Context::Bind(..)) && exits(term) > 1 =>
            {
                self.named(context, |this, name| this.term(term, Context::Named(name)))
            }
            Term::If(test, then, otherwise) => {
                Answer::If(test.clone(), self.boxed(then, context), self.boxed(otherwise, context))
            }
            Term::Match(subject, arms, default) => {
                let arms = arms.iter().map(|arm| Arm {
                    constructor: arm.constructor,
                    fields: arm.fields.clone(),
                    body: self.term(&arm.body, context),
                });
                let arms = arms.collect();
                let default = default.as_ref().map(|body| self.boxed(body, context));
                Answer::Match(subject.clone(), arms, default)
            }
        }
    }

    fn boxed(&mut self, term: &Term, context: Context<'_>) -> Box<Answer> {
        Box::new(self.term(term, context))
    }

    fn deliver(&mut self, value: Expr, context: Context<'_>) -> Answer {
        match context {
            Context::Named(name) => Answer::Continue(name, value),
            // The product has `()` itself wherever a variable of that type would stand.
            Context::Bind(binder, rest, outer) if binder.ty(&self.variables).is_unit() => {
                self.term(rest, *outer)
            }
            Context::Bind(binder, rest, outer) => {
                Answer::Let(binder.clone(), value, self.boxed(rest, *outer))
            }
        }
    }

    /// Gives the context a name, for a term that cannot hold it in place.
    fn named(
        &mut self,
        context: Context<'_>,
        user: impl FnOnce(&mut Self, Continuation) -> Answer,
    ) -> Answer {
        match context {
            Context::Named(name) => user(self, name),
            Context::Bind(binder, body, outer) => {
                let name = self.continuations;
                self.continuations += 1;
                let rest = Box::new(user(self, Continuation::Local(name)));
                let body = self.boxed(body, *outer);
                Answer::LetContinuation { name, binder: binder.clone(), body, rest }
            }
        }
    }

    /// A variable for a value of this type, and the answer that goes on from it.
    fn receive(&mut self, ty: Type, context: Context<'_>) -> (VariableId, Box<Answer>) {
        if let Context::Bind(Binder::Variable(variable), rest, outer) = context {
            return (*variable, self.boxed(rest, *outer));
        }
        let variable = self.variables.push(Variable { name: "result".into(), ty });
        (variable, Box::new(self.deliver(Expr::Variable(variable), context)))
    }

    fn call(&mut self, callee: FunctionId, arguments: Vec<Expr>, context: Context<'_>) -> Answer {
        let own_tail = self.pure && matches!(context, Context::Named(Continuation::Return));
        if !self.classes[callee].pure || own_tail {
            return self.named(context, |_, name| Answer::Call(callee, arguments, name));
        }
        if let Context::Bind(binder, rest, outer) = context {
            return Answer::LetCall(binder.clone(), callee, arguments, self.boxed(rest, *outer));
        }
        let (result, rest) = self.receive(self.program.functions[callee].result.clone(), context);
        Answer::LetCall(Binder::Variable(result), callee, arguments, rest)
    }

    fn effect(&mut self, effect: Effect, arguments: &[Expr], context: Context<'_>) -> Answer {
        let unit = Expr::unit();
        match effect {
            Effect::Flip => {
                self.fork(context, |yes, no| Answer::Flip(arguments[0].clone(), yes, no))
            }
            Effect::Choose => self.fork(context, Answer::Choose),
            Effect::Uniform => {
                let (drawn, rest) = self.receive(Type::Int, context);
                Answer::Uniform(drawn, arguments[0].clone(), arguments[1].clone(), rest)
            }
            Effect::ChooseInt => {
                let (chosen, rest) = self.receive(Type::Int, context);
                Answer::ChooseInt(chosen, arguments[0].clone(), arguments[1].clone(), rest)
            }
            Effect::Mark => {
                Answer::Mark(arguments[0].clone(), Box::new(self.deliver(unit, context)))
            }
            Effect::AnyInt => {
                let (chosen, rest) = self.receive(Type::Int, context);
                Answer::AnyInt(chosen, rest)
            }
            Effect::Reward => {
                Answer::Earn(arguments[0].clone(), Box::new(self.deliver(unit, context)))
            }
            Effect::Emit => self.deliver(unit, context),
        }
    }

    /// A choice of a bool. If the bool is only tested, the branches become the choice's own.
    fn fork(
        &mut self,
        context: Context<'_>,
        join: impl FnOnce(Box<Answer>, Box<Answer>) -> Answer,
    ) -> Answer {
        if let Context::Bind(Binder::Variable(coin), Term::If(test, then, otherwise), outer) =
            context
            && *test == Expr::Variable(*coin)
            && self.uses[*coin] == 1
        {
            if exits(then) + exits(otherwise) <= 1 {
                return join(self.boxed(then, *outer), self.boxed(otherwise, *outer));
            }
            return self.named(*outer, |this, name| {
                let context = Context::Named(name);
                join(this.boxed(then, context), this.boxed(otherwise, context))
            });
        }
        self.named(context, |_, name| {
            let outcome = |value| Box::new(Answer::Continue(name, Expr::Bool(value)));
            join(outcome(true), outcome(false))
        })
    }
}

/// In how many places a term hands over its value: 0, 1, or 2 for more.
fn exits(term: &Term) -> usize {
    let mut found = 0;
    let mut pending = vec![term];
    while found < 2
        && let Some(term) = pending.pop()
    {
        match term {
            Term::Return(_) | Term::Call(..) | Term::Effect(..) => found += 1,
            Term::Stop(_) => {}
            Term::Let(_, _, rest) => pending.push(rest),
            Term::If(..) | Term::Match(..) => pending.extend(term.subterms().into_iter().rev()),
        }
    }
    found
}
