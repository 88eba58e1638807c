//! Removes administrative redexes: names for names, tuples built to be taken apart, known branches.

use index_vec::IndexVec;

use super::term::{Arm, Binder, Expr, Function, Program, Term, Variable, VariableId};

pub(crate) fn simplify(program: &mut Program) {
    program.functions.iter_mut().for_each(simplify_function);
}

fn simplify_function(function: &mut Function) {
    let known = function.variables.iter().map(|each| each.ty.is_unit().then(Expr::unit)).collect();
    let is_used = index_vec::index_vec![false; function.variables.len()];
    let mut simplifier = Simplifier { variables: &mut function.variables, known, is_used };
    function.body = simplifier.term(function.body.take());
}

struct Simplifier<'a> {
    variables: &'a mut IndexVec<VariableId, Variable>,
    /// The atomic expression that stands for a variable.
    known: IndexVec<VariableId, Option<Expr>>,
    /// Whether a term that has been simplified may use a variable.
    is_used: IndexVec<VariableId, bool>,
}

impl Simplifier<'_> {
    fn term(&mut self, mut term: Term) -> Term {
        for expr in term.expressions_mut() {
            expr.visit_mut(&mut |part| match part {
                Expr::Variable(variable) => match &self.known[*variable] {
                    Some(value) => *part = value.clone(),
                    None => self.is_used[*variable] = true,
                },
                _ => part.refold(),
            });
        }
        match term {
            Term::If(Expr::Bool(test), yes, no) => self.term(if test { *yes } else { *no }),
            Term::If(test, yes, no) => match (self.term(*yes), self.term(*no)) {
                (Term::Return(yes), Term::Return(no)) if yes == no => Term::Return(yes),
                (Term::Stop(yes), Term::Stop(no)) if yes == no => Term::Stop(yes),
                (yes, no) => Term::branch(test, yes, no),
            },
            Term::Match(Expr::Construct(_, constructor, values), arms, default) => {
                match arms.into_iter().find(|arm| arm.constructor == constructor) {
                    Some(Arm { fields, body, .. }) => {
                        let binder =
                            Binder::Tuple(fields.into_iter().map(Binder::Variable).collect());
                        self.bind(binder, Term::Return(Expr::Tuple(values)), body)
                    }
                    None => default.map_or_else(Term::unreachable, |body| self.term(*body)),
                }
            }
            Term::Match(subject, arms, default) => {
                Term::map_arms(subject, arms, default, |body| self.term(body))
            }
            Term::Let(binder, value, body) => {
                let mut value = self.term(*value);
                let mut exits = value.exits(|_| false);
                if exits.len() > 1 {
                    return self.bind(binder, value, *body);
                }
                // With one way out, the rest can move there. With none, it never runs.
                if let Some(exit) = exits.pop() {
                    *exit = self.bind(binder, exit.take(), *body);
                }
                value
            }
            leaf => leaf,
        }
    }

    /// A `Let` whose value has been simplified.
    fn bind(&mut self, binder: Binder, value: Term, body: Term) -> Term {
        let Term::Return(value) = value else {
            return match self.term(body) {
                Term::Return(result) if binder.is_rebuilt_by(&result, self.variables) => value,
                body => Term::bind(binder, value, body),
            };
        };
        let mut definitions = Vec::new();
        self.split(binder, value, &mut definitions);
        let body = self.term(body);
        definitions.into_iter().rev().fold(body, |body, (binder, value)| {
            let mut is_used = false;
            binder.for_each_variable(&mut |variable| is_used |= self.is_used[variable]);
            match body {
                Term::Return(result) if binder.is_rebuilt_by(&result, self.variables) => {
                    Term::Return(value)
                }
                body if is_used => Term::bind(binder, Term::Return(value), body),
                body => body,
            }
        })
    }

    /// Binds part by part. An atomic value is remembered, and any other is left in `definitions`.
    fn split(&mut self, binder: Binder, value: Expr, definitions: &mut Vec<(Binder, Expr)>) {
        match (binder, value) {
            (Binder::Tuple(binders), Expr::Tuple(values)) => {
                for (binder, value) in binders.into_iter().zip(values) {
                    self.split(binder, value, definitions);
                }
            }
            (Binder::Variable(variable), value) if value.is_atomic() => {
                if let Expr::Variable(other) = value
                    && self.variables[other].is_temporary()
                {
                    self.variables[other].name = self.variables[variable].name.clone();
                }
                self.known[variable] = Some(value);
            }
            definition => definitions.push(definition),
        }
    }
}
