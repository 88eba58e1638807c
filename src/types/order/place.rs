//! Guesses which mutable values may be the same one, so as to raise few false alarms.
//!
//! Two are taken to differ if their types do, or if they are reached from different variables that
//! were each defined as something new.

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::source::Span;
use crate::types::tree::{
    BindingId, DeclarationId, Expr, ExprKind, Item, Pattern, PatternKind, Primitive, Program,
    RECORD, Type, TypeId,
};

/// What a mutable value is reached from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Owner {
    Unknown,
    /// A new value that has no name.
    Temporary,
    /// A variable that is defined as a new value.
    Variable(BindingId),
    /// The parameter at this place.
    Parameter(Span),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    Cell,
    Element,
    Field(DeclarationId, usize),
}

/// What is read or written. `None` is any.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub owner: Owner,
    pub part: Option<Part>,
    /// The type of the cell, the array or the record.
    pub container: Option<TypeId>,
}

impl Place {
    pub const ANY: Self = Self { owner: Owner::Unknown, part: None, container: None };

    pub fn may_be(self, other: Self) -> bool {
        let are_apart = matches!(
            (self.owner, other.owner),
            (Owner::Variable(this), Owner::Variable(that)) if this != that
        );
        !are_apart
            && self.part.zip(other.part).is_none_or(|(this, that)| this == that)
            && self.container.zip(other.container).is_none_or(|(this, that)| this == that)
    }
}

pub(super) struct Places<'p> {
    program: &'p Program,
    has_variable: IndexVec<TypeId, bool>,
    owners: FxHashMap<BindingId, Owner>,
    /// The functions whose results are new.
    makers: FxHashSet<BindingId>,
}

impl<'p> Places<'p> {
    pub fn new(program: &'p Program) -> Self {
        let has_variable = types_with(program, |ty| matches!(ty, Type::Variable(_)), false);
        Self { program, has_variable, owners: FxHashMap::default(), makers: FxHashSet::default() }
    }

    /// Notes a definition. Returns the places that its pattern reads.
    pub fn define(&mut self, pattern: &Pattern, value: &Expr) -> Vec<Place> {
        let owner = self.owner(value);
        if let (PatternKind::Bind(binding), ExprKind::Function(_)) = (&pattern.kind, &value.kind)
            && owner == Owner::Temporary
        {
            self.makers.insert(*binding);
        }
        self.bind(pattern, owner)
    }

    /// Notes that a pattern takes apart what `owner` reaches. Returns the places that it reads.
    pub fn bind(&mut self, pattern: &Pattern, owner: Owner) -> Vec<Place> {
        let mut read = Vec::new();
        // Each with the record that it is a field of.
        let mut pending = vec![(pattern, None)];
        while let Some((pattern, field)) = pending.pop() {
            if let PatternKind::Bind(binding) | PatternKind::Alias(_, binding) = pattern.kind {
                let owner =
                    if owner == Owner::Temporary { Owner::Variable(binding) } else { owner };
                self.owners.insert(binding, owner);
            }
            match &pattern.kind {
                PatternKind::Construct(_, parts) => pending.extend(
                    parts.iter().enumerate().map(|(at, part)| (part, Some((pattern.ty, at)))),
                ),
                PatternKind::Tuple(parts) => pending.extend(parts.iter().map(|part| (part, None))),
                PatternKind::Array(parts) => {
                    read.push(self.place(owner, pattern.ty, None));
                    pending.extend(parts.iter().map(|part| (part, None)));
                }
                PatternKind::Cell(inner) if !matches!(inner.kind, PatternKind::Wildcard) => {
                    read.push(self.place(owner, pattern.ty, field));
                    pending.push((inner, None));
                }
                PatternKind::Or(left, right) => pending.extend([(&**left, None), (right, None)]),
                PatternKind::Alias(inner, _) | PatternKind::Tagged(_, Some(inner)) => {
                    pending.push((inner, None));
                }
                _ => {}
            }
        }
        read
    }

    /// The variable that an item defines as a new value.
    pub fn defined(&self, item: &Item) -> Option<BindingId> {
        let Item::Let(Pattern { kind: PatternKind::Bind(binding), .. }, _) = item else {
            return None;
        };
        (self.owners.get(binding) == Some(&Owner::Variable(*binding))).then_some(*binding)
    }

    pub fn owner(&self, value: &Expr) -> Owner {
        match &value.kind {
            ExprKind::Variable(binding, _) => *self.owners.get(binding).unwrap_or(&Owner::Unknown),
            ExprKind::Field(record, _) => self.owner(record),
            ExprKind::Apply(function, arguments) if self.selects(function) => {
                self.owner(&arguments[0])
            }
            _ if self.is_new(value, &mut FxHashSet::default()) => Owner::Temporary,
            _ => Owner::Unknown,
        }
    }

    /// Whether a function gives a part of its first argument.
    fn selects(&self, function: &Expr) -> bool {
        matches!(function.kind, ExprKind::Primitive(Primitive::ReadCell | Primitive::ArrayGet))
            || matches!(library_name(self.program, function), Some("Array.get" | "Hashtbl.find"))
    }

    /// Whether whatever this gives has just been made; of a function, whatever that gives.
    fn is_new(&self, value: &Expr, locals: &mut FxHashSet<BindingId>) -> bool {
        use Primitive::{ArrayCopy, ArrayMake, NewCell, Raise};
        match &value.kind {
            ExprKind::Array(_) => true,
            ExprKind::Construct(..) => self.record(value.ty).is_some(),
            ExprKind::Variable(binding, _) => locals.contains(binding),
            ExprKind::Apply(function, _) => match function.kind {
                ExprKind::Primitive(NewCell | ArrayMake | ArrayCopy | Raise) => true,
                ExprKind::Variable(function, _) => self.makers.contains(&function),
                _ => false,
            },
            ExprKind::Block(items, result) => {
                locals.extend(items.iter().filter_map(|item| self.defined(item)));
                self.is_new(result, locals)
            }
            ExprKind::If(_, yes, no) => self.is_new(yes, locals) && self.is_new(no, locals),
            ExprKind::Function(cases) | ExprKind::Match(_, cases, _) => {
                cases.iter().all(|case| self.is_new(&case.body, locals))
            }
            _ => false,
        }
    }

    fn record(&self, ty: TypeId) -> Option<DeclarationId> {
        let Type::Named(declaration, _) = self.program.types[ty] else { return None };
        self.program.declarations[declaration].labels.as_ref().map(|_| declaration)
    }

    /// The place of a cell, or of an array's elements.
    pub fn of(&self, target: &Expr) -> Place {
        let field = match &target.kind {
            ExprKind::Field(record, position) => Some((record.ty, *position)),
            _ => None,
        };
        self.place(self.owner(target), target.ty, field)
    }

    fn place(&self, owner: Owner, ty: TypeId, field: Option<(TypeId, usize)>) -> Place {
        let mutable_field = field.and_then(|(ty, position)| {
            let record = self.record(ty)?;
            let first = self.program.declarations[record].constructors[RECORD].identity?;
            (first <= position).then_some((Part::Field(record, position), ty))
        });
        let (part, container) = match self.program.types[ty] {
            Type::Array(_) => (Part::Element, ty),
            _ => mutable_field.unwrap_or((Part::Cell, ty)),
        };
        Place { owner, part: Some(part), container: self.known(container) }
    }

    fn known(&self, ty: TypeId) -> Option<TypeId> {
        (!self.has_variable[ty]).then_some(ty)
    }

    /// A place that is reached from a parameter, once that is `argument`.
    pub fn passed(&self, place: Place, argument: &Expr) -> Place {
        let is_container = match (place.part, &self.program.types[argument.ty]) {
            (Some(Part::Cell), Type::Cell(_)) | (Some(Part::Element), Type::Array(_)) => true,
            (Some(Part::Field(record, _)), Type::Named(declaration, _)) => record == *declaration,
            _ => false,
        };
        let container = place.container.or(self.known(argument.ty).filter(|_| is_container));
        Place { owner: self.owner(argument), container, ..place }
    }
}

/// The qualified name of the library's value that this names.
pub(super) fn library_name<'p>(program: &'p Program, value: &Expr) -> Option<&'p str> {
    let ExprKind::Variable(binding, _) = value.kind else { return None };
    let binding = &program.bindings[binding];
    (binding.span.source == program.library).then_some(&binding.name)
}

/// Whether each type has a part that passes the test, if `in_fields` also inside declarations.
pub(super) fn types_with(
    program: &Program,
    test: impl Fn(&Type) -> bool,
    in_fields: bool,
) -> IndexVec<TypeId, bool> {
    let mut containers = index_vec![Vec::new(); program.types.len()];
    let mut pending = Vec::new();
    for (container, ty) in program.types.iter_enumerated() {
        let mut parts = ty.parts();
        match ty {
            _ if test(ty) => pending.push(container),
            Type::Named(declaration, _) if in_fields => {
                parts.extend(program.declarations[*declaration].field_types());
            }
            _ => {}
        }
        parts.into_iter().for_each(|part| containers[part].push(container));
    }
    let mut has_part = index_vec![false; program.types.len()];
    while let Some(ty) = pending.pop() {
        if !std::mem::replace(&mut has_part[ty], true) {
            pending.extend(&containers[ty]);
        }
    }
    has_part
}
