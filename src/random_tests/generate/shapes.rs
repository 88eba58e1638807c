//! Random data types, which may hold each other directly, in lists and in options.

use std::fmt;

use indexmap::IndexSet;
use itertools::Itertools;

use super::tape::Tape;
use crate::base::value::Value;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Int,
    String,
    /// One of the program's own types.
    Declared(usize),
    List(Box<Shape>),
    Option(Box<Shape>),
}

impl Shape {
    fn list(self) -> Self {
        Self::List(Box::new(self))
    }

    fn option(self) -> Self {
        Self::Option(Box::new(self))
    }

    /// How a constructor of this type is written, in a pattern or an expression.
    pub fn spell(&self, constructor: usize, fields: &[String]) -> String {
        match (self, fields) {
            (Self::List(_), []) => "[]".into(),
            (Self::List(_), _) => format!("({})", fields.join(" :: ")),
            (Self::Option(_), []) => "None".into(),
            (Self::Option(_), _) => format!("(Some {})", fields[0]),
            (_, []) => format!("C{constructor}_{self}"),
            _ => format!("(C{constructor}_{self} ({}))", fields.join(", ")),
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int => write!(out, "int"),
            Self::String => write!(out, "string"),
            Self::Declared(number) => write!(out, "t{number}"),
            Self::List(inner) => write!(out, "{inner} list"),
            Self::Option(inner) => write!(out, "{inner} option"),
        }
    }
}

/// The fields of each constructor. Those of the first hold no data, so that a value can end.
pub(super) type Constructors = Vec<Vec<Shape>>;

/// The data types of one program.
pub(super) struct Types {
    declared: Vec<Constructors>,
    /// The type of the value that is built and folded, then each data type inside it.
    pub folded: IndexSet<Shape>,
}

impl Types {
    pub fn random(tape: &mut Tape) -> Self {
        let first = Shape::Declared(0);
        let subject = tape.pick(&[
            first.clone().list(),
            first.clone().list(),
            first,
            Shape::Int.list().list(),
            Shape::Int.list().option().list(),
            Shape::String.list(),
        ]);
        let count = 1 + usize::from(tape.one_in(3));
        let declared = (0..count).map(|_| random_constructors(tape, count)).collect();
        let mut types = Self { declared, folded: IndexSet::from([subject]) };
        let mut next = 0;
        while let Some(shape) = types.folded.get_index(next) {
            let fields = types.constructors(shape).concat().into_iter();
            types
                .folded
                .extend(fields.filter(|field| !matches!(field, Shape::Int | Shape::String)));
            next += 1;
        }
        types
    }

    pub fn subject(&self) -> &Shape {
        &self.folded[0]
    }

    pub fn constructors(&self, shape: &Shape) -> Constructors {
        match shape {
            Shape::Int | Shape::String => Vec::new(),
            Shape::Declared(number) => self.declared[*number].clone(),
            Shape::List(inner) => vec![Vec::new(), vec![(**inner).clone(), shape.clone()]],
            Shape::Option(inner) => vec![Vec::new(), vec![(**inner).clone()]],
        }
    }

    /// Some constructor with its fields, which is the first one only where the value has to end.
    pub fn pick_constructor(
        &self,
        tape: &mut Tape,
        shape: &Shape,
        depth: usize,
    ) -> (usize, Vec<Shape>) {
        let mut constructors = self.constructors(shape);
        let number = if depth == 0 { 0 } else { 1 + tape.below(constructors.len() - 1) };
        (number, constructors.swap_remove(number))
    }

    /// A value for an input, whose strings are among those given.
    pub fn sample(&self, tape: &mut Tape, shape: &Shape, strings: &[&str], depth: usize) -> Value {
        match shape {
            Shape::Int => Value::Int(tape.pick(&[1, 0, -1, 3]).into()),
            Shape::String => Value::String(tape.pick(strings).to_owned()),
            _ => {
                let (number, fields) = self.pick_constructor(tape, shape, depth);
                let sample = |field| self.sample(tape, field, strings, depth.saturating_sub(1));
                Value::Construct(number, fields.iter().map(sample).collect())
            }
        }
    }
}

impl fmt::Display for Types {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (number, constructors) in self.declared.iter().enumerate() {
            let ty = Shape::Declared(number);
            write!(out, "{} {ty} =", if number == 0 { "type" } else { "and" })?;
            for (constructor, fields) in constructors.iter().enumerate() {
                let of = if fields.is_empty() { "" } else { " of " };
                write!(out, " | {}{of}{}", ty.spell(constructor, &[]), fields.iter().join(" * "))?;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}

fn random_constructors(tape: &mut Tape, types: usize) -> Constructors {
    let leaf = match tape.below(6) {
        0..=3 => vec![Shape::Int],
        4 => vec![Shape::String],
        _ => Vec::new(),
    };
    let mut constructors = vec![leaf];
    for _ in 0..=tape.below(2) {
        constructors.push(match tape.below(3) {
            // Such a tree has more leaves than inner nodes, unlike a list.
            0 => vec![Shape::Declared(tape.below(types)); 3],
            _ => (0..=tape.below(3)).map(|_| random_field(tape, types)).collect(),
        });
    }
    if tape.one_in(2) {
        constructors.push(vec![Shape::Declared(0).list()]);
    }
    constructors
}

fn random_field(tape: &mut Tape, types: usize) -> Shape {
    let declared = Shape::Declared(tape.below(types));
    match tape.below(8) {
        0..=2 => declared,
        3 => declared.list(),
        4 => declared.option(),
        5 => Shape::Int.list(),
        _ => Shape::Int,
    }
}
