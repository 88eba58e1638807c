//! Prints the terms of one function, and names its variables.

use std::cell::RefCell;

use index_vec::IndexVec;
use itertools::Itertools;
use pretty::RcDoc;
use rustc_hash::FxHashMap;

use super::Printer;
use super::layout::{
    Doc, Form, Precedence, application, at_least, atom, binding, conditional, identifier, indented,
    parenthesised,
};
use crate::calculus::names::UniqueNames;
use crate::calculus::term::{
    Arm, Binder, Ending, Expr, Function, Term, Type, Variable, VariableId,
};

pub(crate) struct Code<'a> {
    pub(super) printer: &'a Printer<'a>,
    function: &'a Function,
    pub(super) variables: &'a IndexVec<VariableId, Variable>,
    uses: IndexVec<VariableId, usize>,
    /// Given in the order of printing, so that a variable that is never shown takes no name.
    names: RefCell<(FxHashMap<VariableId, String>, UniqueNames)>,
    /// The terms that print in place of the only use of their variable.
    inlined: RefCell<FxHashMap<VariableId, Form>>,
}

impl Printer<'_> {
    /// `variables` may extend the function's own, and none of them gets a name in `reserved`.
    pub fn code<'a>(
        &'a self,
        function: &'a Function,
        variables: &'a IndexVec<VariableId, Variable>,
        reserved: &[&str],
    ) -> Code<'a> {
        let mut uses = function.uses();
        // The further variables are used in code that this printer does not see.
        uses.resize(variables.len(), usize::MAX);
        let mut taken = UniqueNames::default();
        let mut callees: Vec<_> = reserved.to_vec();
        function.body.for_each_callee(&mut |each| callees.push(&self.program.functions[each].name));
        callees.sort_unstable();
        callees.dedup();
        callees.into_iter().for_each(|name| _ = taken.claim(name));
        let names = RefCell::new((FxHashMap::default(), taken));
        Code { printer: self, function, variables, uses, names, inlined: RefCell::default() }
    }
}

impl Code<'_> {
    pub fn variable(&self, id: VariableId) -> String {
        let variable = &self.variables[id];
        match self.uses[id] {
            0 if variable.ty.is_unit() => "()".into(),
            0 if variable.is_temporary() => "_".into(),
            _ => {
                let (names, taken) = &mut *self.names.borrow_mut();
                let wanted = if variable.is_temporary() { "v" } else { &variable.name };
                identifier(names.entry(id).or_insert_with(|| taken.claim(wanted)))
            }
        }
    }

    pub fn parameters(&self) -> String {
        let names: Vec<_> =
            self.function.parameters.iter().map(|&each| self.variable(each)).collect();
        if names.is_empty() { "()".into() } else { names.join(" ") }
    }

    pub fn binder(&self, binder: &Binder) -> String {
        match binder {
            Binder::Ignore => "()".into(),
            Binder::Variable(variable) => self.variable(*variable),
            Binder::Tuple(parts) => {
                format!("({})", parts.iter().map(|part| self.binder(part)).join(", "))
            }
        }
    }

    /// A match, whose arms have bodies of any kind.
    pub fn cases<Body>(
        &self,
        subject: &Expr,
        arms: &[Arm<Body>],
        default: Option<&Body>,
        print_body: impl Fn(&Body) -> Doc,
    ) -> Doc {
        let head = RcDoc::text("match ").append(self.expr(subject, Precedence::Or)).append(" with");
        let arms = arms.iter().map(|arm| (self.pattern(subject, arm), &arm.body));
        let arms = arms.chain(default.map(|body| (RcDoc::text("_"), body)));
        arms.fold(head, |doc, (pattern, body)| {
            let arm = RcDoc::text("| ").append(pattern).append(" ->");
            doc.append(RcDoc::hardline()).append(arm.append(indented(print_body(body))).group())
        })
    }

    /// A variable where it is used: its name, or the term that is printed in its place.
    pub(super) fn use_of(&self, id: VariableId) -> Form {
        let inlined = self.inlined.borrow_mut().remove(&id);
        inlined.unwrap_or_else(|| atom(self.variable(id)))
    }

    pub fn term(&self, term: &Term) -> Doc {
        self.term_form(term).0
    }

    fn term_form(&self, term: &Term) -> Form {
        match term {
            Term::Return(value) => self.expr_form(value),
            Term::Call(callee, arguments) => {
                (self.call(*callee, arguments), Precedence::Application)
            }
            Term::Effect(effect, arguments, _) => {
                application(RcDoc::text(effect.name()), self.forms(arguments))
            }
            Term::Stop(Ending::Accept) => application(RcDoc::text("accept"), Vec::new()),
            Term::Stop(Ending::Reject) => application(RcDoc::text("reject"), Vec::new()),
            Term::Stop(Ending::Crash) => application(RcDoc::text("crash"), Vec::new()),
            Term::Stop(Ending::Exit) => {
                application(RcDoc::text("exit"), vec![atom("0".to_owned())])
            }
            Term::If(test, yes, no) => {
                conditional(self.expr_form(test), self.term_form(yes), self.term_form(no))
            }
            Term::Match(subject, arms, default) => {
                let closed = |body: &Term| match ends_in_match(body) {
                    true => parenthesised(self.term(body)),
                    false => self.term(body),
                };
                (self.cases(subject, arms, default.as_deref(), closed), Precedence::Open)
            }
            Term::Let(binder, value, body) => self.sequence(binder, value, body),
        }
    }

    fn sequence(&self, binder: &Binder, value: &Term, body: &Term) -> Form {
        let waiting = self.inlined.borrow().len();
        let form = self.term_form(value);
        // What has no effect may move anywhere, but it may have taken in something that has one.
        let may_move = matches!(value, Term::Return(_)) && self.inlined.borrow().len() == waiting;
        if let Binder::Variable(variable) = *binder
            && (self.variables[variable].is_temporary()
                || self.variables[variable].ty == Type::State)
            && self.uses[variable] == 1
            && !matches!(value, Term::Let(..) | Term::Match(..))
            && (may_move || is_needed_first(variable, body))
        {
            self.inlined.borrow_mut().insert(variable, form);
            return self.term_form(body);
        }
        let first = match self.binder(binder) {
            unit if unit == "()" => at_least(form, Precedence::Or).append(";"),
            pattern => binding(&pattern, form.0),
        };
        (first.append(RcDoc::hardline()).append(self.term(body)), Precedence::Open)
    }
}

/// Whether a term evaluates a variable before it does anything else.
fn is_needed_first(variable: VariableId, term: &Term) -> bool {
    fn always_uses(variable: VariableId, expr: &Expr) -> bool {
        match expr {
            Expr::Variable(used) => *used == variable,
            Expr::Tuple(parts) | Expr::Construct(_, _, parts) | Expr::Operation(_, parts) => {
                parts.iter().any(|part| always_uses(variable, part))
            }
            Expr::Field(first, _) | Expr::If(first, ..) => always_uses(variable, first),
            _ => false,
        }
    }
    match term {
        Term::Let(_, value, _) => is_needed_first(variable, value),
        _ => term.expressions().iter().any(|expr| always_uses(variable, expr)),
    }
}

fn ends_in_match(term: &Term) -> bool {
    match term {
        Term::Let(_, _, body) => ends_in_match(body),
        other => matches!(other, Term::Match(..)),
    }
}
