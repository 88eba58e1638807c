//! The typed source program. The interpreter runs it, and `calculus` translates it.
//!
//! Operands are evaluated left to right: an applied function first, then all of its arguments.

use index_vec::IndexVec;
use smallvec::{SmallVec, smallvec};

use crate::base::builtin::Builtin;
use crate::base::source::{SourceId, Span};
use crate::base::value::Value;
pub(crate) use crate::syntax::tree::Literal;

index_vec::define_index_type! { pub(crate) struct TypeId = u32; }
index_vec::define_index_type! { pub(crate) struct DeclarationId = u32; }
index_vec::define_index_type! { pub(crate) struct BindingId = u32; }

/// Its constructors are [`NIL`] and [`CONS`].
pub(crate) const LIST: DeclarationId = DeclarationId::from_raw_unchecked(0);
/// The exceptions of `Stdlib`, among them each [`BuiltinException`], and then all others.
pub(crate) const EXCEPTION: DeclarationId = DeclarationId::from_raw_unchecked(1);

/// The constructor `[]`.
pub(crate) const NIL: usize = 0;
/// The constructor `::`, whose fields are the head and the tail.
pub(crate) const CONS: usize = 1;
/// The one constructor of a record type.
pub(crate) const RECORD: usize = 0;

/// The exceptions that the language itself raises, by their positions; `Failure` is 0.
///
/// `InvalidArgument` has one string. `AssertFailure` and `MatchFailure` have one field of type
/// `string * int * int`, which is `("", 0, 0)` when the language raises them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BuiltinException {
    InvalidArgument = 1,
    DivisionByZero,
    AssertFailure,
    MatchFailure,
}

#[derive(Clone, Debug)]
pub(crate) struct Program {
    /// Equal types have equal ids.
    pub types: IndexVec<TypeId, Type>,
    pub declarations: IndexVec<DeclarationId, Declaration>,
    pub bindings: IndexVec<BindingId, Binding>,
    /// The library's items, then the user's, then `let _ = main input …` if there is an entry.
    pub items: Vec<Item>,
    /// Bound before the first item.
    pub inputs: Vec<Input>,
    /// Where the spans of the library's own code point.
    pub library: SourceId,
}

impl Program {
    /// The inputs that are not fixed, in order.
    pub fn free_inputs(&self) -> impl Iterator<Item = &Binding> {
        let free = self.inputs.iter().filter(|input| input.fixed.is_none());
        free.map(|input| &self.bindings[input.binding])
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Input {
    /// Its type has no function, cell, array, character, polymorphic variant or type variable.
    pub binding: BindingId,
    pub fixed: Option<Value>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Bool,
    Int,
    Float,
    Char,
    String,
    /// Every polymorphic variant. Inference has checked the tags, and nothing later needs them.
    Variant,
    /// Unit is the empty tuple.
    Tuple(Vec<TypeId>),
    Arrow(TypeId, TypeId),
    /// A `ref`, and what a record holds for each of its mutable fields.
    Cell(TypeId),
    Array(TypeId),
    Named(DeclarationId, Vec<TypeId>),
    /// Generalised by an enclosing `let`, a parameter of a declaration, or never constrained.
    Variable(u32),
}

impl Type {
    pub const UNIT: Self = Self::Tuple(Vec::new());

    /// The types directly inside this one.
    pub fn parts(&self) -> SmallVec<[TypeId; 4]> {
        match self {
            Self::Tuple(parts) | Self::Named(_, parts) => SmallVec::from_slice(parts),
            Self::Arrow(parameter, result) => smallvec![*parameter, *result],
            Self::Cell(content) | Self::Array(content) => smallvec![*content],
            _ => SmallVec::new(),
        }
    }

    /// The same kind of type, with others in place of its [`parts`](Self::parts).
    pub fn with_parts(&self, parts: &[TypeId]) -> Self {
        match self {
            Self::Tuple(_) => Self::Tuple(parts.to_vec()),
            Self::Named(declaration, _) => Self::Named(*declaration, parts.to_vec()),
            Self::Arrow(..) => Self::Arrow(parts[0], parts[1]),
            Self::Cell(_) => Self::Cell(parts[0]),
            Self::Array(_) => Self::Array(parts[0]),
            leaf => leaf.clone(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub name: String,
    /// Each is a [`Type::Variable`].
    pub parameters: Vec<TypeId>,
    /// A record has exactly one.
    pub constructors: Vec<Constructor>,
    /// A record's labels, in the order of its constructor's fields.
    pub labels: Option<Vec<String>>,
}

impl Declaration {
    /// The types of the fields of all constructors.
    pub(super) fn field_types(&self) -> impl Iterator<Item = TypeId> {
        self.constructors.iter().flat_map(|constructor| constructor.fields.iter().copied())
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Constructor {
    pub name: String,
    pub fields: Vec<TypeId>,
    /// The first mutable field. No two values share its cell, so that cell decides `==`.
    pub identity: Option<usize>,
    /// A local exception. Its first field is a cell that each run of its declaration makes anew.
    pub is_local: bool,
    /// Those of an inline record.
    pub labels: Option<Vec<String>>,
}

/// One place where a name is bound. The sides of an or-pattern share their bindings.
#[derive(Clone, Debug)]
pub(crate) struct Binding {
    /// What a module defines has its qualified name, such as `List.map`.
    pub name: String,
    pub ty: TypeId,
    /// The type variables that each use may instantiate anew.
    pub generalised: Vec<TypeId>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    /// Only a syntactic value is generalised. A pattern that fails raises `Match_failure`.
    Let(Pattern, Expr),
    /// Each expression is an [`ExprKind::Function`].
    Recursive(Vec<(BindingId, Expr)>),
}

impl Item {
    /// Whether this does nothing but name values.
    fn is_value(&self) -> bool {
        match self {
            Self::Let(pattern, value) => pattern.is_tuple_of_names() && value.is_value(),
            Self::Recursive(_) => true,
        }
    }

    /// Evaluates an expression, and drops its value.
    pub(super) fn evaluate(value: Expr) -> Self {
        Self::Let(Pattern { kind: PatternKind::Wildcard, ty: value.ty, span: value.span }, value)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub ty: TypeId,
    pub span: Span,
}

impl Expr {
    /// Whether evaluating this can do nothing but give a value.
    pub(super) fn is_value(&self) -> bool {
        match &self.kind {
            ExprKind::Literal(_)
            | ExprKind::Variable(..)
            | ExprKind::Primitive(_)
            | ExprKind::Function(_) => true,
            ExprKind::Tuple(parts) | ExprKind::Construct(_, parts) | ExprKind::List(parts) => {
                parts.iter().all(Self::is_value)
            }
            ExprKind::Tagged(_, argument) => argument.as_deref().is_none_or(Self::is_value),
            ExprKind::Array(elements) => elements.is_empty(),
            ExprKind::Field(record, _) => record.is_value(),
            ExprKind::Block(items, result) => result.is_value() && items.iter().all(Item::is_value),
            _ => false,
        }
    }

    /// This as the result of a block of `items`, if there are any.
    pub(super) fn after(self, items: Vec<Item>) -> ExprKind {
        if items.is_empty() { self.kind } else { ExprKind::Block(items, self.into()) }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Literal(Literal),
    /// With a type for each that the binding has `generalised`; none inside its own `let rec`.
    Variable(BindingId, Vec<TypeId>),
    /// A curried function like any other: it may be passed on, or partly applied.
    Primitive(Primitive),
    /// `fun` and `function`, of one argument. With no matching case it raises `Match_failure`.
    Function(Vec<Case>),
    Apply(Box<Expr>, Vec<Expr>),
    /// A run of `let … in` and `…;` (a `Let` with a wildcard), then the result.
    Block(Vec<Item>, Box<Expr>),
    /// `&&` and `||` are conditionals too.
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// The second list has the `exception` cases, which catch in the scrutinee alone.
    Match(Box<Expr>, Vec<Case>, Vec<Case>),
    Try(Box<Expr>, Vec<Case>),
    Tuple(Vec<Expr>),
    /// Also a record, as [`RECORD`]. Fields written in another order, and `with`, use a `Block`.
    Construct(usize, Vec<Expr>),
    /// `[a; b; c]`, kept flat so that a long one does not nest.
    List(Vec<Expr>),
    /// `[|a; b; c|]`
    Array(Vec<Expr>),
    /// A polymorphic variant.
    Tagged(Tag, Option<Box<Expr>>),
    /// Of a mutable field, this is the cell.
    Field(Box<Expr>, usize),
    /// `assert false` has any type.
    Assert(Box<Expr>),
    While(Box<Expr>, Box<Expr>),
    For {
        counter: BindingId,
        from: Box<Expr>,
        to: Box<Expr>,
        upward: bool,
        body: Box<Expr>,
    },
}

impl ExprKind {
    pub(super) const UNIT: Self = Self::Tuple(Vec::new());
}

#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub kind: PatternKind,
    pub ty: TypeId,
    pub span: Span,
}

impl Pattern {
    pub(super) fn is_tuple_of_names(&self) -> bool {
        match &self.kind {
            PatternKind::Wildcard | PatternKind::Bind(_) => true,
            PatternKind::Tuple(parts) => parts.iter().all(Self::is_tuple_of_names),
            _ => false,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum PatternKind {
    Wildcard,
    Bind(BindingId),
    /// The name's type may differ from the pattern's in parameters that the constructor has none of.
    Alias(Box<Pattern>, BindingId),
    Literal(Literal),
    Tuple(Vec<Pattern>),
    /// One pattern for each field; also a record.
    Construct(usize, Vec<Pattern>),
    Tagged(Tag, Option<Box<Pattern>>),
    /// What a cell holds now.
    Cell(Box<Pattern>),
    Array(Vec<Pattern>),
    Or(Box<Pattern>, Box<Pattern>),
}

/// The name of a polymorphic variant's constructor, without its backquote.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tag(pub String);

impl Tag {
    /// The number by which OCaml orders tags: a hash of the name, as a signed number of 31 bits.
    pub fn rank(&self) -> i32 {
        let step = |hash: i32, byte: u8| hash.wrapping_mul(223).wrapping_add(byte.into());
        self.0.bytes().fold(0, step) << 1 >> 1
    }
}

/// What the library, which is written in OCaml, cannot define itself.
///
/// A bad argument raises `Invalid_argument` with the primitive's name: `"flip"`, `"uniform_int"`
/// or `"reward"`, and `"compare: functional value"` when a comparison meets a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Primitive {
    // On ints or on floats, by their type.
    Add,
    Subtract,
    Multiply,
    Negate,
    /// Truncates on ints. Raises `Division_by_zero`, on floats too.
    Divide,
    Modulo,
    FloatOfInt,
    IntOfFloat,
    Not,
    // Structural, in OCaml's order: constructors without fields come before those with fields.
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    /// Gives -1, 0 or 1.
    /// Like `Alike`, it does not look into two mutable values that are the same one.
    Compare,
    /// `compare a b = 0`
    Alike,
    /// `==`, at a type whose values are each immediate, a cell or an array, or have an `identity`.
    /// All empty arrays are the same.
    Same,
    Raise,
    /// Ends the run past all handlers: it terminates with status 0, and else crashes.
    Exit,
    /// `Hashtbl.hash` of an int, a character, a bool or a string, and else undefined.
    Hash,
    CharCode,
    /// Of an int from 0 to 255.
    CharOfCode,
    /// Its ints may be characters.
    Builtin(Builtin),
    // The library has checked the lengths and the indices.
    ArrayMake,
    ArrayCopy,
    ArrayLength,
    ArrayGet,
    ArraySet,
    /// For `let rec`: of unit, a cell that is written before it is read.
    EmptyCell,
    NewCell,
    ReadCell,
    WriteCell,
    Emit,
    Flip,
    UniformInt,
    Reward,
    Choose,
    ChooseInt,
    AnyInt,
    Assume,
}

impl Primitive {
    pub fn arity(self) -> usize {
        use Primitive::*;
        match self {
            Add | Subtract | Multiply | Divide | Modulo | Equal | NotEqual | Less | LessEqual
            | Greater | GreaterEqual | Compare | Alike | Same | WriteCell | UniformInt
            | ChooseInt | ArrayMake | ArrayGet => 2,
            ArraySet => 3,
            Builtin(builtin) => builtin.operands().len(),
            Negate | FloatOfInt | IntOfFloat | Not | Raise | NewCell | ReadCell | Emit | Flip
            | Reward | Choose | AnyInt | Assume | Exit | Hash | CharCode | CharOfCode
            | ArrayCopy | ArrayLength | EmptyCell => 1,
        }
    }
}
