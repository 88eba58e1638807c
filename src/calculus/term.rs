//! The calculus: simply typed, call by value, with every function lifted to the top.
//!
//! A function value is a data value whose constructor names the code and holds the captured
//! variables; applying it calls its type's dispatcher. Cells are passed as parameters and results,
//! and an exception that can be caught is a result. So later stages see first-order code only.

use std::sync::Arc;

use index_vec::IndexVec;

use crate::base::builtin::Builtin;
use crate::base::number::{Integer, Rational};
use crate::base::source::Span;
use crate::spec::automaton::Tail;

index_vec::define_index_type! { pub(crate) struct FunctionId = u32; }
index_vec::define_index_type! { pub(crate) struct DataId = u32; }
index_vec::define_index_type! { pub(crate) struct StringId = u32; }
index_vec::define_index_type! {
    /// A variable of one function. It is bound in one place only.
    pub(crate) struct VariableId = u32;
}

/// `E` is the set of effect operations, which is larger only in the middle of a translation.
#[derive(Clone, Debug)]
pub(crate) struct Program<E = Effect> {
    pub data: IndexVec<DataId, Data>,
    /// The program's strings, sorted, so that ids compare as the strings do. A free input may be
    /// any other string as well; a program with such an input gets a few spare strings here. So
    /// may the result of a [`Builtin`].
    pub strings: IndexVec<StringId, String>,
    pub functions: IndexVec<FunctionId, Function<E>>,
    /// Runs the top-level items and the entry. Its parameters are the free inputs, in order.
    /// Nothing calls it.
    pub start: FunctionId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Bool,
    Int,
    Real,
    String,
    /// A state of the automaton. Only the product has them.
    State,
    /// Unit is the empty tuple.
    Tuple(Arc<[Type]>),
    Data(DataId),
}

impl Type {
    pub fn unit() -> Self {
        Self::Tuple(Arc::new([]))
    }

    pub fn is_unit(&self) -> bool {
        matches!(self, Self::Tuple(parts) if parts.is_empty())
    }
}

/// A sum of products. It may be recursive, or have no constructor.
#[derive(Clone, Debug)]
pub(crate) struct Data {
    /// No two data types of a program share it.
    pub name: String,
    pub kind: DataKind,
    /// In the order of the source's declaration.
    pub constructors: Vec<Constructor>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum DataKind {
    Variant,
    /// `[]`, then `::` with the head and the tail.
    List,
    /// One constructor, whose fields have these labels.
    Record(Vec<String>),
    /// The functions that can flow to one place, each with what it has captured.
    Closure,
    /// The elements of an array. Like the next two, it is [`BLANK`] or made by an [`Access`].
    Vector,
    /// A class of cells that live in the heap.
    Address,
    /// What all such cells hold. A function that takes it returns it, and only the latest is used.
    Heap,
}

/// The constructor of a vector without elements, of an address that is none, and of the empty heap.
pub(crate) const BLANK: usize = 0;
/// No code builds or matches this constructor. Its field gives the type of a vector's elements, or
/// of what an address leads to.
pub(crate) const CONTENT: usize = 1;

impl Data {
    /// A type of vectors or of addresses.
    pub fn container(kind: DataKind, content: Type) -> Self {
        let name = if kind == DataKind::Vector { "vector" } else { "address" };
        let constructors = [("null", Vec::new()), (name, vec![content])]
            .map(|(name, fields)| Constructor { name: name.into(), fields });
        Self { name: name.into(), kind, constructors: constructors.into() }
    }

    /// What a container holds.
    pub fn content(&self) -> &Type {
        &self.constructors[CONTENT].fields[0]
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Constructor {
    pub name: String,
    pub fields: Vec<Type>,
}

#[derive(Clone, Debug)]
pub(crate) struct Function<E = Effect> {
    /// The user's name where there is one. No two functions of a program share it.
    pub name: String,
    pub span: Span,
    pub role: Role,
    pub parameters: Vec<VariableId>,
    pub variables: IndexVec<VariableId, Variable>,
    pub result: Type,
    pub body: Term<E>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// A function or a loop of the user's.
    User,
    /// From the library, or made by the translation.
    Support,
    /// Applies the closure that is its first parameter.
    Dispatcher,
    /// A predicate that the Horn clauses leave unknown, and apply to a number for each argument.
    Unknown,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// The user's name where there is one; variables may share it.
    pub name: Arc<str>,
    pub ty: Type,
}

impl Variable {
    const TEMPORARY: &str = "tmp";

    /// A variable that the user did not name.
    pub fn temporary(ty: Type) -> Self {
        Self { name: Self::TEMPORARY.into(), ty }
    }

    pub fn is_temporary(&self) -> bool {
        &*self.name == Self::TEMPORARY
    }
}

/// An expression without effects or calls. It always has a value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expr {
    Variable(VariableId),
    Bool(bool),
    Int(Integer),
    Real(Rational),
    String(StringId),
    State(u32),
    Tuple(Vec<Expr>),
    Construct(DataId, usize, Vec<Expr>),
    /// A component of a tuple, or a field of a data type that has one constructor.
    Field(Box<Expr>, usize),
    Operation(Operator, Vec<Expr>),
    /// Only the side that is taken may be evaluated: the other may divide by zero.
    If(Box<Expr>, Box<Expr>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    // On two ints or two reals; `Negate` on one.
    Add,
    Subtract,
    Multiply,
    Negate,
    /// Of ints, truncated toward zero. A test before each division has excluded a divisor of 0.
    Quotient,
    /// Of ints, with the sign of the dividend.
    Remainder,
    /// Of reals.
    Divide,
    RealOfInt,
    /// Truncates toward zero.
    IntOfReal,
    Not,
    /// On two bools, ints, reals, strings or states. Other comparisons are functions of the program.
    Equal,
    /// On two ints, reals or strings.
    Less,
    LessEqual,
    /// It has no value where exact evaluation cannot follow OCaml, and a run is then left open.
    Builtin(Builtin),
    /// On vectors or addresses of this type.
    Access(Access, DataId),
    // The automaton's tables, in the product only.
    /// From a state and an event's string, the next state.
    Step,
    /// From a state and an event's string, the transition's reward.
    Payment,
    /// From a state and an event's string, the transition's priority.
    Priority,
    /// Whether a trace that has led to a state is accepted, if this follows it.
    Accepts(Tail),
    /// Whether no accepting state can be reached from a state.
    IsDead,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Access {
    /// From a length and an element, a vector.
    Fill,
    /// From a vector and an index inside it, the element.
    Get,
    /// From a vector, an index inside it and an element, the changed vector.
    Set,
    /// From the heap, the address that the next `Extend` gives a cell.
    Fresh,
    /// From the heap and perhaps a content, the heap with one more cell.
    Extend,
    /// From the heap and an address, the content.
    Load,
    /// From the heap, an address and a content, the changed heap.
    Store,
    /// Whether two addresses are the same.
    Same,
}

/// A computation. A call is a tail call unless it is inside the first term of a `Let`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term<E = Effect> {
    Return(Expr),
    Let(Binder, Box<Term<E>>, Box<Term<E>>),
    Call(FunctionId, Vec<Expr>),
    If(Expr, Box<Term<E>>, Box<Term<E>>),
    /// Arms for distinct constructors, in their order, and a default for any that are left.
    Match(Expr, Vec<Arm<Term<E>>>, Option<Box<Term<E>>>),
    /// Its arguments are valid: a test before it has raised the exception otherwise.
    Effect(E, Vec<Expr>, Span),
    /// Ends the whole run.
    Stop(Ending),
}

/// Names a value, or the components of a tuple.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Binder {
    Ignore,
    Variable(VariableId),
    Tuple(Vec<Binder>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Arm<Body> {
    pub constructor: usize,
    pub fields: Vec<VariableId>,
    pub body: Body,
}

/// Each choice is one entry in a witness's `choices`, even if it has one outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Effect {
    /// Of a real in [0, 1]; gives a bool.
    Flip,
    /// Of two ints, the first not above the second; gives an int.
    Uniform,
    /// Gives a bool.
    Choose,
    /// As `Uniform`, but nondeterministic.
    ChooseInt,
    /// Gives an int.
    AnyInt,
    /// Of a real that is not negative. The product has it only if the query counts rewards.
    Reward,
    /// Of a string. The product has none.
    Emit,
    /// Of an int, a priority. Only a product for runs that never end has it.
    Mark,
}

impl Effect {
    pub fn is_choice(self) -> bool {
        matches!(self, Self::Flip | Self::Uniform) || self.is_nondeterministic()
    }

    pub fn is_nondeterministic(self) -> bool {
        matches!(self, Self::Choose | Self::ChooseInt | Self::AnyInt)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Flip => "flip",
            Self::Uniform => "uniform_int",
            Self::Choose => "choose",
            Self::ChooseInt => "choose_int",
            Self::AnyInt => "any_int",
            Self::Reward => "reward",
            Self::Emit => "emit",
            Self::Mark => "mark",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Ending {
    /// The run counts. Only the product has it.
    Accept,
    /// The run counts for nothing, as after `assume false`.
    Reject,
    /// An exception that nothing catches. The product has none.
    Crash,
    /// The run terminates, as it does at the end of `start`. The product has none.
    Exit,
}
