//! Writes out all that the evaluation of an expression can see, so that two moments can be compared.
//!
//! It is a walk in a fixed order, in which each allocated value gets a number when it is first met.
//! So two configurations are equal just if they are the same up to a renaming of their mutable state.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::environment::Environment;
use super::machine::Machine;
use super::value::Value;
use crate::base::number::Integer;
use crate::base::real::Real;
use crate::types::tree::{BindingId, Case, Expr, ExprKind, Item, Primitive, Tag};

#[derive(PartialEq, Eq)]
pub(super) struct Configuration(Vec<Token>);

impl Configuration {
    pub fn size(&self) -> usize {
        self.0.len()
    }
}

#[derive(PartialEq, Eq)]
enum Token {
    /// `()`, or a value that no run may look at.
    Blank,
    Bool(bool),
    Int(Integer),
    Float(Rc<Real>),
    String(Arc<[u8]>),
    /// The allocated value with this number.
    Met(usize),
    /// Each of these is followed by its parts.
    Data {
        constructor: usize,
        parts: usize,
    },
    Mutable {
        parts: usize,
    },
    Tagged(Tag, bool),
    Primitive(Primitive, bool),
    Closure {
        code: *const Expr,
        parts: usize,
    },
}

/// Takes configurations of one program.
#[derive(Default)]
pub(super) struct Recorder {
    /// The variables that each expression mentions.
    mentions: FxHashMap<*const Expr, Vec<BindingId>>,
}

impl Recorder {
    /// The configuration in which the machine is about to evaluate this expression.
    pub fn record<'p>(
        &mut self,
        machine: &Machine<'p, '_, '_>,
        expression: &'p Expr,
        environment: &Environment<'p>,
    ) -> Configuration {
        let (mut tokens, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut pending = vec![Value::Closure(expression, environment.clone())];
        while let Some(value) = pending.pop() {
            if let Some(address) = address(&value) {
                let fresh = numbers.len();
                let number = *numbers.entry(address).or_insert(fresh);
                if number != fresh {
                    tokens.push(Token::Met(number));
                    continue;
                }
            }
            let height = pending.len();
            match &value {
                Value::Tagged(_, held) | Value::Primitive(_, held) => {
                    pending.extend(held.clone().map(Value::Data));
                }
                Value::Closure(code, environment) => {
                    let mentions = self.mentions.entry(*code).or_insert_with(|| mentions(code));
                    let look_up = |&binding| machine.look_up(binding, environment);
                    pending.extend(mentions.iter().filter_map(look_up));
                }
                _ => pending.extend((0..value.part_count()).map(|position| value.part(position))),
            }
            tokens.push(token(value, pending.len() - height));
        }
        Configuration(tokens)
    }
}

fn address(value: &Value<'_>) -> Option<(*const (), *const Expr)> {
    match value {
        Value::Data(data) => Some((Rc::as_ptr(data).cast(), std::ptr::null())),
        Value::Mutable(mutable) => Some((Rc::as_ptr(mutable).cast(), std::ptr::null())),
        Value::Closure(code, environment) => Some((environment.address(), *code)),
        _ => None,
    }
}

fn token(value: Value<'_>, parts: usize) -> Token {
    match value {
        Value::Unit | Value::Unknown(_) => Token::Blank,
        Value::Bool(truth) => Token::Bool(truth),
        Value::Int(number) => Token::Int(number),
        Value::Float(number) => Token::Float(number),
        Value::String(text) => Token::String(text),
        Value::Data(data) => Token::Data { constructor: data.constructor, parts },
        Value::Mutable(_) => Token::Mutable { parts },
        Value::Tagged(tag, argument) => Token::Tagged(tag.clone(), argument.is_some()),
        Value::Primitive(primitive, given) => Token::Primitive(primitive, given.is_some()),
        Value::Closure(code, _) => Token::Closure { code, parts },
    }
}

/// Those that the expression binds itself are among them, but in no environment of it.
fn mentions(expression: &Expr) -> Vec<BindingId> {
    let (mut found, mut pending) = (Vec::new(), vec![expression]);
    while let Some(expression) = pending.pop() {
        match &expression.kind {
            ExprKind::Literal(_) | ExprKind::Primitive(_) => {}
            ExprKind::Variable(binding, _) => found.push(*binding),
            ExprKind::Function(cases) => pending.extend(inside(cases)),
            ExprKind::Apply(function, arguments) => {
                pending.extend(arguments.iter().chain([&**function]));
            }
            ExprKind::Block(items, result) => {
                for item in items {
                    match item {
                        Item::Let(_, value) => pending.push(value),
                        Item::Recursive(all) => pending.extend(all.iter().map(|(_, code)| code)),
                    }
                }
                pending.push(result);
            }
            ExprKind::If(condition, yes, no) => {
                pending.extend([condition, yes, no].map(|it| &**it))
            }
            ExprKind::Match(subject, returned, raised) => {
                pending.extend(inside(returned).chain(inside(raised)).chain([&**subject]));
            }
            ExprKind::Try(body, cases) => pending.extend(inside(cases).chain([&**body])),
            ExprKind::Tuple(parts)
            | ExprKind::Construct(_, parts)
            | ExprKind::List(parts)
            | ExprKind::Array(parts) => pending.extend(parts),
            ExprKind::Tagged(_, argument) => pending.extend(argument.as_deref()),
            ExprKind::Field(inner, _) | ExprKind::Assert(inner) => pending.push(inner),
            ExprKind::While(condition, body) => pending.extend([&**condition, body]),
            ExprKind::For { from, to, body, .. } => pending.extend([&**from, to, body]),
        }
    }
    found.sort();
    found.dedup();
    found
}

fn inside(cases: &[Case]) -> impl Iterator<Item = &Expr> {
    cases.iter().flat_map(|case| case.guard.iter().chain([&case.body]))
}
