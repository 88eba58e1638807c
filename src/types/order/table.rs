//! Finds the visits of a `Hashtbl` whose order may matter, as OCaml's is not that of the keys.
//!
//! Every visit gets a warning unless it is written as a sum, a maximum, a copy or the like.

use rustc_hash::FxHashMap;

use super::effect::{Effect, Effects};
use super::place::{Owner, Place, library_name};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::types::tree::{
    BindingId, CONS, Expr, ExprKind, Item, LIST, Literal, PatternKind, Primitive, Program, Type,
};

/// Every visit in the library goes through one of these.
pub(super) const VISITS: [&str; 4] =
    ["Hashtbl.iter", "Hashtbl.fold", "Hashtbl.to_seq", "Hashtbl.filter_map_inplace"];

pub(super) struct Visit {
    pub span: Span,
    /// Whether all that depends on the order is that of the elements of the result.
    pub only_permutes: bool,
}

impl Visit {
    /// `None` if the order cannot matter to a call whose function arguments have these effects.
    pub fn of(call: &Expr, effects: &Effects, catches: bool, program: &Program) -> Option<Self> {
        let visit = |only_permutes| Some(Self { span: call.span, only_permutes });
        let mut totals = Totals { program, operators: FxHashMap::default(), key: None };
        for effect in effects.iter() {
            match effect {
                Effect::Write(Place { owner: Owner::Variable(total), .. }) => {
                    totals.operators.insert(total, None);
                }
                Effect::Emit | Effect::Draw | Effect::Choose | Effect::Exit | Effect::Write(_) => {
                    return visit(false);
                }
                Effect::Raise(_) if catches => return visit(false),
                _ => {}
            }
        }
        let gives_unit = program.types[call.ty] == Type::UNIT;
        if gives_unit && totals.operators.is_empty() {
            return None;
        }
        let Some(callback) = callback(call, program) else { return visit(!gives_unit) };
        let (parameters, body) = unfold(callback);
        totals.key = parameters.first().copied().flatten();
        match parameters[..] {
            [_, _] if gives_unit && totals.only_updates(body) => None,
            [_, _, Some(total)] if totals.operators.is_empty() => {
                totals.operators.insert(total, None);
                match totals.combines(body, total) {
                    true if totals.operators[&total] == Some(Operator::Cons) => visit(true),
                    true => None,
                    false => visit(false),
                }
            }
            _ => visit(false),
        }
    }

    pub fn warning(&self) -> Diagnostic {
        Diagnostic::new("this visits a `Hashtbl` in the order of its keys")
            .at(self.span, "OCaml's order depends on the hashes")
            .help("if the order matters, sort the bindings, or use a `Map`")
    }
}

/// The function that a call passes.
fn callback<'e>(call: &'e Expr, program: &Program) -> Option<&'e Expr> {
    let ExprKind::Apply(function, arguments) = &call.kind else { return None };
    let is_function = |argument: &&Expr| matches!(program.types[argument.ty], Type::Arrow(..));
    callback(function, program).or_else(|| arguments.iter().find(is_function))
}

/// The parameters of `fun a b … -> body`, each if it is a name, and the body.
fn unfold(mut function: &Expr) -> (Vec<Option<BindingId>>, &Expr) {
    let mut parameters = Vec::new();
    while let ExprKind::Function(cases) = &function.kind
        && let [case] = &cases[..]
        && case.guard.is_none()
    {
        parameters.push(match case.pattern.kind {
            PatternKind::Bind(binding) => Some(binding),
            _ => None,
        });
        function = &case.body;
    }
    (parameters, function)
}

/// Any two updates by one of these commute, those by `Cons` up to the order of a list.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Operator {
    Sum,
    Product,
    Least,
    Greatest,
    Set(bool),
    Cons,
}

/// What a visit accumulates in.
struct Totals<'p> {
    program: &'p Program,
    /// Each variable, with the one operator that updates it once that is known.
    operators: FxHashMap<BindingId, Option<Operator>>,
    /// The parameter for the key.
    key: Option<BindingId>,
}

impl Totals<'_> {
    fn agrees(&mut self, total: BindingId, operator: Operator) -> bool {
        self.operators
            .get_mut(&total)
            .is_some_and(|known| *known.get_or_insert(operator) == operator)
    }

    /// Whether an expression is simple, and does not mention a total.
    fn is_apart(&self, expression: &Expr) -> bool {
        let all = |parts: &[Expr]| parts.iter().all(|part| self.is_apart(part));
        match &expression.kind {
            ExprKind::Literal(_) | ExprKind::Primitive(_) | ExprKind::Tagged(_, None) => true,
            ExprKind::Variable(binding, _) => !self.operators.contains_key(binding),
            ExprKind::Apply(function, arguments) => self.is_apart(function) && all(arguments),
            ExprKind::Tuple(parts) | ExprKind::Construct(_, parts) | ExprKind::List(parts) => {
                all(parts)
            }
            ExprKind::If(test, yes, no) => [test, yes, no].iter().all(|part| self.is_apart(part)),
            ExprKind::Field(inner, _) | ExprKind::Assert(inner) => self.is_apart(inner),
            _ => false,
        }
    }

    /// Whether an expression gives `total` as it is, or combined with something apart from it.
    fn combines(&mut self, expression: &Expr, total: BindingId) -> bool {
        let is_total = |part: &Expr| match &part.kind {
            ExprKind::Apply(read, cell)
                if matches!(read.kind, ExprKind::Primitive(Primitive::ReadCell)) =>
            {
                variable(&cell[0]) == Some(total)
            }
            _ => variable(part) == Some(total),
        };
        let truth = |part: &Expr| match part.kind {
            ExprKind::Literal(Literal::Bool(truth)) => Some(truth),
            _ => None,
        };
        match &expression.kind {
            _ if is_total(expression) => true,
            ExprKind::Literal(Literal::Bool(truth)) => self.agrees(total, Operator::Set(*truth)),
            // `total || …` and `total && …`
            ExprKind::If(test, yes, no) if is_total(test) => match (truth(yes), truth(no)) {
                (Some(true), _) => self.is_apart(no) && self.agrees(total, Operator::Set(true)),
                (_, Some(false)) => self.is_apart(yes) && self.agrees(total, Operator::Set(false)),
                _ => false,
            },
            ExprKind::If(test, yes, no) => {
                self.is_apart(test) && self.combines(yes, total) && self.combines(no, total)
            }
            ExprKind::Construct(CONS, parts)
                if matches!(self.program.types[expression.ty], Type::Named(LIST, _)) =>
            {
                self.is_apart(&parts[0])
                    && is_total(&parts[1])
                    && self.agrees(total, Operator::Cons)
            }
            ExprKind::Apply(function, operands) => {
                let [left, right] = &operands[..] else { return false };
                let name =
                    library_name(self.program, function).and_then(|it| it.rsplit('.').next());
                let (operator, is_symmetric) = match (&function.kind, name) {
                    (ExprKind::Primitive(Primitive::Add), _) => (Operator::Sum, true),
                    (ExprKind::Primitive(Primitive::Subtract), _) => (Operator::Sum, false),
                    (ExprKind::Primitive(Primitive::Multiply), _) => (Operator::Product, true),
                    (_, Some("min")) => (Operator::Least, true),
                    (_, Some("max")) => (Operator::Greatest, true),
                    _ => return false,
                };
                let (inner, other) =
                    if is_symmetric && self.is_apart(left) { (right, left) } else { (left, right) };
                self.is_apart(other) && self.agrees(total, operator) && self.combines(inner, total)
            }
            _ => false,
        }
    }

    /// Whether all that a statement does to the totals commutes with itself.
    fn only_updates(&mut self, statement: &Expr) -> bool {
        match &statement.kind {
            _ if self.is_apart(statement) => true,
            ExprKind::If(test, yes, no) => {
                self.is_apart(test) && self.only_updates(yes) && self.only_updates(no)
            }
            ExprKind::Block(items, last) => {
                let updates =
                    |item: &Item| matches!(item, Item::Let(_, it) if self.only_updates(it));
                items.iter().all(updates) && self.only_updates(last)
            }
            ExprKind::Apply(function, arguments) => {
                let Some(total) = variable(&arguments[0]) else { return false };
                match (&function.kind, library_name(self.program, function), &arguments[1..]) {
                    (ExprKind::Primitive(Primitive::WriteCell), _, [value]) => {
                        self.combines(value, total)
                            && self.operators.get(&total) != Some(&Some(Operator::Cons))
                    }
                    (_, Some("incr" | "decr"), []) => self.agrees(total, Operator::Sum),
                    (_, Some("Hashtbl.add" | "Hashtbl.replace"), [key, value]) => {
                        self.key.is_some() && variable(key) == self.key && self.is_apart(value)
                    }
                    _ => false,
                }
            }
            _ => false,
        }
    }
}

fn variable(expression: &Expr) -> Option<BindingId> {
    let ExprKind::Variable(binding, _) = expression.kind else { return None };
    Some(binding)
}

/// Whether this is a call that forgets the order of a list, also one by way of `|>`.
pub(super) fn forgets_order(expression: &Expr, program: &Program) -> bool {
    match &expression.kind {
        ExprKind::Apply(function, _) => {
            let forgets = |name: &str| {
                name.strip_prefix("List.").is_some_and(|it| it.contains("sort") || it == "length")
            };
            library_name(program, function).is_some_and(forgets) || forgets_order(function, program)
        }
        ExprKind::Block(items, result) => {
            let is_piped = |item: &Item| super::analysis::named_operand(item).is_some();
            items.iter().all(is_piped) && forgets_order(result, program)
        }
        _ => false,
    }
}
