//! Prints expressions, patterns and calls.

use pretty::RcDoc;

use super::code::Code;
use super::layout::{
    Doc, Form, Precedence, application, at_least, atom, conditional, enclose, identifier, infix,
    tuple,
};
use crate::calculus::term::{Arm, DataId, DataKind, Expr, FunctionId, Operator, Type};
use crate::calculus::typing::type_of;
use crate::spec::automaton::Tail;
use crate::types::show::show_float;

impl Code<'_> {
    /// The pattern of an arm of a match on `subject`.
    pub(super) fn pattern<Body>(&self, subject: &Expr, arm: &Arm<Body>) -> Doc {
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

    fn type_of(&self, expr: &Expr) -> Type {
        type_of(&self.printer.program.data, self.variables, expr)
    }

    pub(super) fn forms(&self, exprs: &[Expr]) -> Vec<Form> {
        exprs.iter().map(|expr| self.expr_form(expr)).collect()
    }

    pub(super) fn expr_form(&self, expr: &Expr) -> Form {
        let number = |text: String| match text.starts_with('-') {
            true => (RcDoc::text(text), Precedence::Sum),
            false => atom(text),
        };
        match expr {
            Expr::Variable(id) => self.use_of(*id),
            Expr::Bool(value) => atom(value.to_string()),
            Expr::Int(value) => number(value.to_string()),
            Expr::Real(value) => number(show_float(value)),
            Expr::String(id) => atom(self.printer.quoted(*id)),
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
            DataKind::Vector if fields.is_empty() => atom("[||]".to_owned()),
            _ if fields.is_empty() => (name, Precedence::Atom),
            // Only the values that runs make have these forms.
            DataKind::Vector | DataKind::Heap => {
                let parts = fields.into_iter().map(|part| at_least(part, Precedence::Or));
                (enclose("[|", parts, ";", "|]"), Precedence::Atom)
            }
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
            (Priority, _) => ("priority".into(), Precedence::Application, operands),
            (Accepts(tail), _) => {
                let table = match tail {
                    Tail::End => "accepting",
                    Tail::Crash => "accepts_crash",
                    Tail::Silent => "accepts_silence",
                };
                (table.into(), Precedence::Application, operands)
            }
            (IsDead, _) => ("dead".into(), Precedence::Application, operands),
            (Builtin(builtin), _) => (builtin.name().into(), Precedence::Application, operands),
            (Access(access, _), _) => {
                (format!("{access:?}").to_lowercase(), Precedence::Application, operands)
            }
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
}
