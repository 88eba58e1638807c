//! Prints the expressions and terms of one function.

use std::cell::RefCell;

use index_vec::IndexVec;
use pretty::RcDoc;
use rustc_hash::FxHashMap;

use super::{Doc, Printer, enclose, identifier, indented, parenthesised};
use crate::calculus::names::UniqueNames;
use crate::calculus::term::{
    Arm, Binder, DataId, DataKind, Effect, Ending, Expr, Function, FunctionId, Operator, Term,
    Type, Variable, VariableId,
};
use crate::calculus::typing::type_of;
use crate::types::show::{show_float, show_string};

/// How tightly a form holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    /// `let`, `match` and `;`, which take all that follows.
    Open,
    If,
    Or,
    And,
    Comparison,
    Cons,
    Sum,
    Product,
    Application,
    Atom,
}

type Form = (Doc, Precedence);

pub(crate) struct Code<'a> {
    printer: &'a Printer<'a>,
    function: &'a Function,
    variables: &'a IndexVec<VariableId, Variable>,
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
        let mut uses = index_vec::index_vec![0; function.variables.len()];
        uses.resize(variables.len(), usize::MAX);
        function.body.for_each_use(&mut |variable| uses[variable] += 1);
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
                format!(
                    "({})",
                    parts.iter().map(|part| self.binder(part)).collect::<Vec<_>>().join(", ")
                )
            }
        }
    }

    /// The pattern of an arm of a match on `subject`.
    pub fn pattern<Body>(&self, subject: &Expr, arm: &Arm<Body>) -> Doc {
        let Type::Data(data) = self.type_of(subject) else { return RcDoc::text("_") };
        let fields = arm.fields.iter().map(|&field| atom(self.variable(field))).collect();
        self.construct(data, arm.constructor, fields).0
    }

    /// An expression, in parentheses if it holds together less tightly than `context` asks.
    pub fn expr(&self, expr: &Expr, context: Precedence) -> Doc {
        at_least(self.expr_form(expr), context)
    }

    pub fn call(&self, callee: FunctionId, arguments: &[Expr]) -> Doc {
        let mut arguments = self.forms(arguments);
        let head = match self.printer.is_hidden(callee) {
            true => at_least(arguments.remove(0), Precedence::Application),
            false => RcDoc::text(identifier(&self.printer.program.functions[callee].name)),
        };
        application(head, arguments).0
    }

    pub fn term(&self, term: &Term) -> Doc {
        self.term_form(term).0
    }

    fn type_of(&self, expr: &Expr) -> Type {
        type_of(&self.printer.program.data, self.variables, expr)
    }

    fn forms(&self, exprs: &[Expr]) -> Vec<Form> {
        exprs.iter().map(|expr| self.expr_form(expr)).collect()
    }

    fn expr_form(&self, expr: &Expr) -> Form {
        let number = |text: String| match text.starts_with('-') {
            true => (RcDoc::text(text), Precedence::Sum),
            false => atom(text),
        };
        match expr {
            Expr::Variable(id) => {
                let inlined = self.inlined.borrow_mut().remove(id);
                inlined.unwrap_or_else(|| atom(self.variable(*id)))
            }
            Expr::Bool(value) => atom(value.to_string()),
            Expr::Int(value) => number(value.to_string()),
            Expr::Real(value) => number(show_float(value)),
            Expr::Atom(id) => atom(show_string(&self.printer.program.atoms[*id])),
            Expr::State(state) => atom(self.printer.states[*state as usize].clone()),
            Expr::Tuple(parts) => tuple(self.forms(parts)),
            Expr::Construct(data, constructor, fields) => match self.elements(expr) {
                Some(elements) => (enclose("[", elements, ";", "]"), Precedence::Atom),
                None => self.construct(*data, *constructor, self.forms(fields)),
            },
            Expr::Field(whole, index) => {
                let label = match self.type_of(whole) {
                    Type::Data(data) => match &self.printer.program.data[data].kind {
                        DataKind::Record(labels) => labels[*index].clone(),
                        _ => index.to_string(),
                    },
                    _ => index.to_string(),
                };
                (self.expr(whole, Precedence::Atom).append(format!(".{label}")), Precedence::Atom)
            }
            Expr::Operation(operator, operands) => self.operation(*operator, operands),
            Expr::If(test, yes, no) => match (self.expr_form(test), &**yes, &**no) {
                (test, _, Expr::Bool(false)) => {
                    infix(test, "&&", self.expr_form(yes), Precedence::And, Precedence::And)
                }
                (test, Expr::Bool(true), _) => {
                    infix(test, "||", self.expr_form(no), Precedence::Or, Precedence::Or)
                }
                (test, ..) => conditional(test, self.expr_form(yes), self.expr_form(no)),
            },
        }
    }

    /// The elements of a list that is written out to its end.
    fn elements(&self, mut list: &Expr) -> Option<Vec<Doc>> {
        let mut elements = Vec::new();
        loop {
            let Expr::Construct(data, _, fields) = list else { return None };
            match (&self.printer.program.data[*data].kind, fields.as_slice()) {
                (DataKind::List, [head, tail]) => {
                    elements.push(head);
                    list = tail;
                }
                (DataKind::List, _) => {
                    return Some(
                        elements.iter().map(|each| self.expr(each, Precedence::Or)).collect(),
                    );
                }
                _ => return None,
            }
        }
    }

    fn construct(&self, data: DataId, constructor: usize, mut fields: Vec<Form>) -> Form {
        let name = RcDoc::text(self.printer.constructor(data, constructor));
        match &self.printer.program.data[data].kind {
            DataKind::Record(labels) => {
                let fields = labels.iter().zip(fields).map(|(label, value)| {
                    RcDoc::text(format!("{label} = ")).append(at_least(value, Precedence::Or))
                });
                (enclose("{ ", fields, ";", " }"), Precedence::Atom)
            }
            _ if fields.is_empty() => (name, Precedence::Atom),
            DataKind::List => {
                let head = (at_least(fields.remove(0), Precedence::Sum), Precedence::Atom);
                infix(head, "::", fields.remove(0), Precedence::Cons, Precedence::Cons)
            }
            _ if fields.len() == 1 || self.printer.implicit[data].is_some() => {
                application(name, fields)
            }
            _ => application(name, vec![tuple(fields)]),
        }
    }

    fn operation(&self, operator: Operator, operands: &[Expr]) -> Form {
        use Operator::*;
        let dot = if self.type_of(&operands[operands.len() - 1]) == Type::Real { "." } else { "" };
        let (symbol, level, operands) = match (operator, operands) {
            (Not, [Expr::Operation(Equal, both)]) => {
                ("<>".into(), Precedence::Comparison, &both[..])
            }
            (Add, _) => (format!("+{dot}"), Precedence::Sum, operands),
            (Subtract, _) => (format!("-{dot}"), Precedence::Sum, operands),
            (Multiply, _) => (format!("*{dot}"), Precedence::Product, operands),
            (Quotient | Divide, _) => (format!("/{dot}"), Precedence::Product, operands),
            (Remainder, _) => ("mod".into(), Precedence::Product, operands),
            (Equal, _) => ("=".into(), Precedence::Comparison, operands),
            (Less, _) => ("<".into(), Precedence::Comparison, operands),
            (LessEqual, _) => ("<=".into(), Precedence::Comparison, operands),
            (Negate, _) => (format!("~-{dot}"), Precedence::Application, operands),
            (RealOfInt, _) => ("float".into(), Precedence::Application, operands),
            (IntOfReal, _) => ("int_of_float".into(), Precedence::Application, operands),
            (Not, _) => ("not".into(), Precedence::Application, operands),
            (Step, _) => ("step".into(), Precedence::Application, operands),
            (Payment, _) => ("payment".into(), Precedence::Application, operands),
            (IsAccepting, _) => ("accepting".into(), Precedence::Application, operands),
            (IsDead, _) => ("dead".into(), Precedence::Application, operands),
        };
        let mut forms = self.forms(operands);
        let right = match level {
            Precedence::Application => return application(RcDoc::text(symbol), forms),
            Precedence::Comparison => Precedence::Cons,
            Precedence::Sum => Precedence::Product,
            _ => Precedence::Application,
        };
        infix(forms.remove(0), &symbol, forms.remove(0), level, right)
    }

    fn term_form(&self, term: &Term) -> Form {
        match term {
            Term::Return(value) => self.expr_form(value),
            Term::Call(callee, arguments) => {
                (self.call(*callee, arguments), Precedence::Application)
            }
            Term::Effect(effect, arguments, _) => {
                application(RcDoc::text(effect_name(*effect)), self.forms(arguments))
            }
            Term::Stop(Ending::Accept) => application(RcDoc::text("accept"), Vec::new()),
            Term::Stop(Ending::Reject) => application(RcDoc::text("reject"), Vec::new()),
            Term::Stop(Ending::Crash) => application(RcDoc::text("crash"), Vec::new()),
            Term::If(test, yes, no) => {
                conditional(self.expr_form(test), self.term_form(yes), self.term_form(no))
            }
            Term::Match(subject, arms, default) => {
                let mut doc = RcDoc::text("match ")
                    .append(self.expr(subject, Precedence::Or))
                    .append(" with");
                let arms = arms.iter().map(|arm| (self.pattern(subject, arm), &arm.body));
                for (pattern, body) in
                    arms.chain(default.iter().map(|body| (RcDoc::text("_"), &**body)))
                {
                    let body = if ends_in_match(body) {
                        parenthesised(self.term(body))
                    } else {
                        self.term(body)
                    };
                    let arm =
                        RcDoc::text("| ").append(pattern).append(" ->").append(indented(body));
                    doc = doc.append(RcDoc::hardline()).append(arm.group());
                }
                (doc, Precedence::Open)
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
            pattern => RcDoc::text(format!("let {pattern} ="))
                .append(indented(form.0))
                .append(RcDoc::line())
                .append("in")
                .group(),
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

fn effect_name(effect: Effect) -> &'static str {
    match effect {
        Effect::Flip => "flip",
        Effect::Uniform => "uniform_int",
        Effect::Choose => "choose",
        Effect::AnyInt => "any_int",
        Effect::Reward => "reward",
        Effect::Emit => "emit",
    }
}

fn atom(text: String) -> Form {
    (RcDoc::text(text), Precedence::Atom)
}

fn at_least((doc, level): Form, context: Precedence) -> Doc {
    if level < context { parenthesised(doc) } else { doc }
}

fn tuple(parts: Vec<Form>) -> Form {
    let parts = parts.into_iter().map(|part| at_least(part, Precedence::Or));
    (enclose("(", parts, ",", ")"), Precedence::Atom)
}

fn application(head: Doc, mut arguments: Vec<Form>) -> Form {
    if arguments.is_empty() {
        arguments.push(atom("()".into()));
    }
    let arguments = arguments.into_iter().map(|each| indented(at_least(each, Precedence::Atom)));
    (head.append(RcDoc::concat(arguments)).group(), Precedence::Application)
}

fn infix(left: Form, symbol: &str, right: Form, level: Precedence, on_right: Precedence) -> Form {
    let left = at_least(left, level).append(format!(" {symbol}"));
    (left.append(RcDoc::line()).append(at_least(right, on_right)).group(), level)
}

fn conditional(test: Form, yes: Form, no: Form) -> Form {
    let side = |(doc, level): Form, chains: bool| match level {
        Precedence::If if chains => RcDoc::space().append(doc),
        Precedence::Open | Precedence::If => {
            RcDoc::text(" begin").append(indented(doc)).append(RcDoc::line()).append("end")
        }
        _ => indented(doc).group(),
    };
    let doc = RcDoc::text("if ")
        .append(at_least(test, Precedence::Or))
        .append(" then")
        .append(side(yes, false))
        .append(RcDoc::line())
        .append("else")
        .append(side(no, true));
    (doc.group(), Precedence::If)
}
