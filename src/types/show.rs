//! Writes types and values in OCaml's syntax.

use indexmap::IndexSet;
use itertools::Itertools;

use super::instance::Instance;
use super::tree::{Constructor, Declaration, LIST, Program, RECORD, Type, TypeId};
use crate::base::number::{Integer, Rational};
use crate::base::value::Value;

/// A type longer than this many bytes ends in `…`.
pub(super) const LONGEST_TYPE: usize = 200;

/// What a type may be without parentheses, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Allowed {
    Arrow,
    Tuple,
    Atom,
}

struct TypeWriter<'a> {
    program: &'a Program,
    variables: IndexSet<u32>,
    text: String,
}

impl TypeWriter<'_> {
    fn write(&mut self, ty: TypeId, allowed: Allowed, depth: usize) {
        if self.text.len().max(depth) > LONGEST_TYPE {
            return;
        }
        let shape = &self.program.types[ty];
        let name = match shape {
            Type::Bool => "bool",
            Type::Int => "int",
            Type::Float => "float",
            Type::String => "string",
            Type::Char => "char",
            Type::Variant => "[> ]",
            Type::Array(_) => "array",
            Type::Cell(_) => "ref",
            Type::Named(declaration, _) => &self.program.declarations[*declaration].name,
            Type::Variable(variable) => &variable_name(self.variables.insert_full(*variable).0),
            Type::Tuple(parts) if parts.is_empty() => "unit",
            Type::Tuple(parts) => {
                return self.join(parts, " * ", Allowed::Atom, allowed > Allowed::Tuple, depth);
            }
            Type::Arrow(..) => {
                let parts = self.parameters_and_result(ty);
                return self.join(&parts, " -> ", Allowed::Tuple, allowed > Allowed::Arrow, depth);
            }
        };
        match shape.parts().as_slice() {
            [] => return self.text.push_str(name),
            [only] => self.write(*only, Allowed::Atom, depth + 1),
            several => self.join(several, ", ", Allowed::Arrow, true, depth),
        }
        self.text.extend([" ", name]);
    }

    fn parameters_and_result(&self, mut ty: TypeId) -> Vec<TypeId> {
        let mut parts = Vec::new();
        while let Type::Arrow(parameter, result) = &self.program.types[ty] {
            parts.push(*parameter);
            ty = *result;
        }
        parts.push(ty);
        parts
    }

    fn join(
        &mut self,
        parts: &[TypeId],
        separator: &str,
        allowed: Allowed,
        enclosed: bool,
        depth: usize,
    ) {
        self.text.extend(enclosed.then_some('('));
        for (position, &part) in parts.iter().enumerate() {
            self.text.extend((position > 0).then_some(separator));
            self.write(part, allowed, depth + 1);
        }
        self.text.extend(enclosed.then_some(')'));
    }
}

pub(super) fn shortened(mut text: String) -> String {
    if text.len() > LONGEST_TYPE {
        text.truncate(text.floor_char_boundary(LONGEST_TYPE));
        text.push('…');
    }
    text
}

pub(super) fn variable_name(index: usize) -> String {
    match ('a'..='z').nth(index) {
        Some(letter) => format!("'{letter}"),
        None => format!("'t{index}"),
    }
}

impl Program {
    pub(super) fn show_type(&self, ty: TypeId) -> String {
        let mut writer =
            TypeWriter { program: self, variables: IndexSet::new(), text: String::new() };
        writer.write(ty, Allowed::Arrow, 0);
        shortened(writer.text)
    }

    /// A value of type `ty`, as both OCaml and `--input` read it.
    pub fn show_value(&self, value: &Value, ty: TypeId) -> String {
        self.show_instance(value, &Instance::new(self, ty))
    }

    fn show_instance(&self, value: &Value, ty: &Instance<'_>) -> String {
        match (value, ty.shape()) {
            (Value::Bool(truth), _) => truth.to_string(),
            (Value::Int(number), _) => number.to_string(),
            (Value::Real(number), _) => show_float(number),
            (Value::String(text), _) => show_string(text),
            (Value::Construct(..), Type::Named(LIST, _)) => self.show_list(value, &ty.parts()[0]),
            (Value::Construct(constructor, fields), Type::Named(declaration, _)) => {
                let fields = self.show_all(fields, &ty.fields(*constructor));
                self.declarations[*declaration].show(*constructor, &fields)
            }
            (Value::Tuple(fields), Type::Named(record, _)) => {
                self.declarations[*record].show(RECORD, &self.show_all(fields, &ty.fields(RECORD)))
            }
            (Value::Tuple(parts) | Value::Construct(_, parts), _) => {
                format!("({})", self.show_all(parts, &ty.parts()).join(", "))
            }
        }
    }

    fn show_all(&self, values: &[Value], types: &[Instance<'_>]) -> Vec<String> {
        values.iter().zip(types).map(|(value, ty)| self.show_instance(value, ty)).collect()
    }

    fn show_list(&self, mut list: &Value, element: &Instance<'_>) -> String {
        let mut elements = Vec::new();
        while let Value::Construct(_, fields) = list
            && let [head, tail] = fields.as_slice()
        {
            elements.push(self.show_instance(head, element));
            list = tail;
        }
        format!("[{}]", elements.join("; "))
    }
}

impl Declaration {
    /// A record or a constructor of this type, from the texts of its fields.
    pub fn show(&self, constructor: usize, fields: &[String]) -> String {
        let record = |labels: &[String]| {
            let mut fields =
                labels.iter().zip(fields).map(|(label, field)| format!("{label} = {field}"));
            format!("{{{}}}", fields.join("; "))
        };
        if let Some(labels) = &self.labels {
            return record(labels);
        }
        let Constructor { name, labels, .. } = &self.constructors[constructor];
        if let Some(labels) = labels {
            return format!("{name} {}", record(labels));
        }
        let is_atom =
            |text: &str| text.starts_with(['(', '[', '{', '"']) || !text.contains([' ', '-']);
        match fields {
            [] => name.clone(),
            [only] if is_atom(only) => format!("{name} {only}"),
            _ => format!("{name} ({})", fields.join(", ")),
        }
    }
}

/// A literal if a short one is exact, and otherwise a quotient.
pub(crate) fn show_float(number: &Rational) -> String {
    const MOST_DECIMALS: usize = 20;
    let scaled = number * Rational::from(Integer::from(10).pow(MOST_DECIMALS));
    if !scaled.is_int() {
        return format!("({}. /. {}.)", number.numerator(), number.denominator());
    }
    let digits = scaled.numerator().to_string();
    let (sign, digits) = digits.split_at(usize::from(digits.starts_with('-')));
    let digits = format!("{digits:0>width$}", width = MOST_DECIMALS + 1);
    let (whole, fraction) = digits.split_at(digits.len() - MOST_DECIMALS);
    format!("{sign}{whole}.{}", fraction.trim_end_matches('0'))
}

pub(crate) fn show_string(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' | '\n' | '\t' | '\r' => quoted.extend(character.escape_default()),
            _ if character.is_control() => quoted.extend(character.escape_unicode()),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}
