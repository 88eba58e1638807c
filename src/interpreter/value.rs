//! The values of a running program, and how patterns match them.

use std::cell::RefCell;
use std::rc::Rc;

use smallvec::SmallVec;

use super::environment::Environment;
use crate::base::number::{Integer, Rational};
use crate::base::value::Value as Plain;
use crate::types::tree::{
    BuiltinException, EXCEPTION, Expr, Literal, Pattern, PatternKind, Primitive, Program, RECORD,
};

pub(super) type Values<'p> = SmallVec<[Value<'p>; 2]>;

#[derive(Clone)]
pub(super) enum Value<'p> {
    Unit,
    Bool(bool),
    Int(Integer),
    Float(Rc<Rational>),
    String(Rc<str>),
    Data(Rc<Data<'p>>),
    Cell(Rc<RefCell<Value<'p>>>),
    /// A function expression, and the variables that it sees.
    Closure(&'p Expr, Environment<'p>),
    /// A primitive, and the first of its two arguments once that is given.
    Primitive(Primitive, Option<Rc<Value<'p>>>),
}

/// A constructor with its fields. A tuple is held like a record.
pub(super) struct Data<'p> {
    pub constructor: usize,
    pub fields: Values<'p>,
}

impl<'p> Value<'p> {
    pub fn data(constructor: usize, fields: impl IntoIterator<Item = Self>) -> Self {
        Self::Data(Rc::new(Data { constructor, fields: fields.into_iter().collect() }))
    }

    pub fn tuple(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::data(RECORD, parts)
    }

    pub fn float(number: Rational) -> Self {
        Self::Float(Rc::new(number))
    }

    pub fn literal(literal: &Literal) -> Self {
        match literal {
            Literal::Bool(truth) => Self::Bool(*truth),
            Literal::Int(number) => Self::Int(number.clone()),
            Literal::Float(number) => Self::float(number.clone()),
            Literal::Char(code) => Self::Int((*code).into()),
            Literal::String(text) => Self::String(String::from_utf8_lossy(text).into()),
        }
    }

    pub fn input(plain: &Plain) -> Self {
        match plain {
            Plain::Bool(truth) => Self::Bool(*truth),
            Plain::Int(number) => Self::Int(number.clone()),
            Plain::Real(number) => Self::float(number.clone()),
            Plain::String(text) => Self::String(text.as_str().into()),
            Plain::Tuple(parts) if parts.is_empty() => Self::Unit,
            Plain::Tuple(parts) => Self::tuple(parts.iter().map(Self::input)),
            Plain::Construct(tag, fields) => Self::data(*tag, fields.iter().map(Self::input)),
        }
    }

    pub fn invalid_argument(message: &str) -> Self {
        Self::data(BuiltinException::InvalidArgument as usize, [Self::String(message.into())])
    }

    /// `Assert_failure` or `Match_failure`.
    pub fn failure(exception: BuiltinException) -> Self {
        let zero = || Self::Int(Integer::ZERO);
        Self::data(exception as usize, [Self::tuple([Self::String("".into()), zero(), zero()])])
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Self::Bool(true))
    }

    pub fn is_zero(&self) -> bool {
        match self {
            Self::Int(number) => number.is_zero(),
            Self::Float(number) => number.is_zero(),
            _ => false,
        }
    }

    pub fn as_int(&self) -> &Integer {
        let Self::Int(number) = self else { unreachable!("the program is well typed") };
        number
    }

    pub fn as_data(&self) -> &Data<'p> {
        let Self::Data(data) = self else { unreachable!("the program is well typed") };
        data
    }

    /// Whether this fits the pattern. If so, `environment` has gained the pattern's variables.
    pub fn matches(&self, pattern: &Pattern, environment: &mut Environment<'p>) -> bool {
        let mut all = |parts: &[Pattern], data: &Data<'p>| {
            data.fields.iter().zip(parts).all(|(field, part)| field.matches(part, environment))
        };
        match (&pattern.kind, self) {
            (PatternKind::Wildcard, _) | (PatternKind::Tuple(_), Self::Unit) => true,
            (PatternKind::Tuple(parts), _) => all(parts, self.as_data()),
            (PatternKind::Construct(constructor, parts), _) => {
                self.as_data().constructor == *constructor && all(parts, self.as_data())
            }
            (PatternKind::Bind(binding), _) => {
                environment.bind(*binding, self.clone());
                true
            }
            (PatternKind::Alias(inner, binding), _) => {
                environment.bind(*binding, self.clone());
                self.matches(inner, environment)
            }
            // The right side binds again whatever the left bound before it failed.
            (PatternKind::Or(left, right), _) => {
                self.matches(left, environment) || self.matches(right, environment)
            }
            (PatternKind::Literal(Literal::Bool(wanted)), Self::Bool(truth)) => truth == wanted,
            (PatternKind::Literal(Literal::Int(wanted)), Self::Int(number)) => number == wanted,
            (PatternKind::Literal(Literal::Float(wanted)), Self::Float(number)) => {
                **number == *wanted
            }
            (PatternKind::Literal(Literal::String(wanted)), Self::String(text)) => {
                text.as_bytes() == wanted
            }
            _ => unreachable!("the program is well typed"),
        }
    }

    /// An exception in OCaml's syntax. A field that is large or holds a function or a cell is `_`.
    pub fn show_exception(&self, program: &Program) -> String {
        const MOST_NODES: usize = 200;
        let Data { constructor, fields } = self.as_data();
        let exceptions = &program.declarations[EXCEPTION];
        let placeless = [BuiltinException::AssertFailure, BuiltinException::MatchFailure];
        if placeless.iter().any(|&exception| exception as usize == *constructor) {
            return exceptions.show(*constructor, &[]);
        }
        let types = &exceptions.constructors[*constructor].fields;
        let fields = fields.iter().zip(types).map(|(field, &ty)| {
            let mut nodes_left = MOST_NODES;
            let plain = field.plain(&mut nodes_left);
            plain.map_or_else(|| "_".to_owned(), |plain| program.show_value(&plain, ty))
        });
        exceptions.show(*constructor, &fields.collect::<Vec<_>>())
    }

    fn plain(&self, nodes_left: &mut usize) -> Option<Plain> {
        *nodes_left = nodes_left.checked_sub(1)?;
        Some(match self {
            Self::Unit => Plain::Tuple(Vec::new()),
            Self::Bool(truth) => Plain::Bool(*truth),
            Self::Int(number) => Plain::Int(number.clone()),
            Self::Float(number) => Plain::Real((**number).clone()),
            Self::String(text) => Plain::String(text.to_string()),
            Self::Data(data) => {
                let fields = data.fields.iter().map(|field| field.plain(nodes_left));
                Plain::Construct(data.constructor, fields.collect::<Option<_>>()?)
            }
            Self::Cell(_) | Self::Closure(..) | Self::Primitive(..) => return None,
        })
    }
}

impl Drop for Data<'_> {
    fn drop(&mut self) {
        if !self.fields.is_empty() {
            release(std::mem::take(&mut self.fields));
        }
    }
}

/// Drops values in a loop, where the compiler's own code would recurse along a long list or a
/// chain of closures.
pub(super) fn release(mut pending: Values<'_>) {
    while let Some(value) = pending.pop() {
        match value {
            Value::Data(data) => {
                if let Some(mut data) = Rc::into_inner(data) {
                    pending.append(&mut data.fields);
                }
            }
            Value::Cell(cell) => pending.extend(Rc::into_inner(cell).map(RefCell::into_inner)),
            Value::Closure(_, mut environment) => environment.unlink(&mut pending),
            Value::Primitive(_, first) => pending.extend(first.and_then(Rc::into_inner)),
            _ => {}
        }
    }
}
