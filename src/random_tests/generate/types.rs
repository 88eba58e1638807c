//! The types of random programs, and the declarations that all of them start with.

use std::fmt;

use super::tape::Tape;

pub(super) const DECLARATIONS: &str = "\
type colour = Red | Green of int | Blue
type point = { x : int; seen : bool }
type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree
type rose = Tip of int | Fork of rose list | Wood of grove
and grove = Bare | Plant of rose * grove
exception Stop
exception Code of int
let id x = x
let twice f x = f (f x)
let compose f g x = f (g x)
let swap (a, b) = (b, a)
let rec nest n f x = if n <= 0 then x else nest (n - 1) f (f x)
let rec fold_tree f acc = function
  | Leaf -> acc
  | Node (l, v, r) -> let a = fold_tree f acc l in let b = f a v in fold_tree f b r
let rec fold_rose f acc = function
  | Tip v -> f acc v
  | Fork roses -> List.fold_left (fold_rose f) acc roses
  | Wood grove -> fold_grove f acc grove
and fold_grove f acc = function
  | Bare -> acc
  | Plant (rose, rest) -> fold_grove f (fold_rose f acc rose) rest
let update cell f = let old = !cell in let next = f old in cell := next
";

#[derive(Clone, PartialEq)]
pub(super) enum Type {
    Unit,
    Int,
    Bool,
    Float,
    String,
    Colour,
    Point,
    /// Mutually recursive with `Grove`, and with its own lists.
    Rose,
    Grove,
    List(Box<Type>),
    Option(Box<Type>),
    Tree(Box<Type>),
    Pair(Box<Type>, Box<Type>),
    Arrow(Box<Type>, Box<Type>),
}

impl Type {
    pub fn random(tape: &mut Tape, depth: usize) -> Self {
        let inner = |tape: &mut Tape| Box::new(Self::random(tape, depth - 1));
        match tape.below(if depth == 0 { 10 } else { 20 }) {
            0..=3 => Self::Int,
            4 => Self::Bool,
            5 => Self::Unit,
            6 => Self::Float,
            7 => Self::String,
            8 => Self::Colour,
            9 => Self::Point,
            10 | 11 => Self::List(inner(tape)),
            12 => Self::Option(inner(tape)),
            13 => Self::Tree(inner(tape)),
            14 => Self::Pair(inner(tape), inner(tape)),
            15 => Self::Rose,
            16 => Self::Grove,
            _ => Self::Arrow(inner(tape), inner(tape)),
        }
    }

    pub fn list(&self) -> Self {
        Self::List(Box::new(self.clone()))
    }

    pub fn to(&self, result: &Self) -> Self {
        Self::Arrow(Box::new(self.clone()), Box::new(result.clone()))
    }

    pub fn has_function(&self) -> bool {
        match self {
            Self::Arrow(..) => true,
            Self::List(inner) | Self::Option(inner) | Self::Tree(inner) => inner.has_function(),
            Self::Pair(first, second) => first.has_function() || second.has_function(),
            _ => false,
        }
    }

    /// The arguments that take a value of this type to one of type `goal`.
    pub fn arguments_to(&self, goal: &Self) -> Option<Vec<Self>> {
        match self {
            _ if self == goal => Some(Vec::new()),
            Self::Arrow(parameter, rest) => {
                Some([vec![(**parameter).clone()], rest.arguments_to(goal)?].concat())
            }
            _ => None,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unit => write!(out, "unit"),
            Self::Int => write!(out, "int"),
            Self::Bool => write!(out, "bool"),
            Self::Float => write!(out, "float"),
            Self::String => write!(out, "string"),
            Self::Colour => write!(out, "colour"),
            Self::Point => write!(out, "point"),
            Self::Rose => write!(out, "rose"),
            Self::Grove => write!(out, "grove"),
            Self::List(inner) => write!(out, "{inner} list"),
            Self::Option(inner) => write!(out, "{inner} option"),
            Self::Tree(inner) => write!(out, "{inner} tree"),
            Self::Pair(first, second) => write!(out, "({first} * {second})"),
            Self::Arrow(parameter, result) => write!(out, "({parameter} -> {result})"),
        }
    }
}
