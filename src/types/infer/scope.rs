//! What names stand for. The tables are persistent, so that a functor, a signature or a file can
//! keep the scope that it sees without a copy.

use std::rc::Rc;

use archery::RcK;
use rustc_hash::FxBuildHasher;

use super::store::{Constructor, Form};
use crate::base::source::Span;
use crate::syntax::tree::{FunctorParameter, ModuleExpr, ModuleType};
use crate::types::tree::{BindingId, ExprKind, TypeId};

/// Each change to a shared table copies a few nodes of this width.
const BRANCHING: u8 = 16;

#[derive(Clone)]
pub(super) struct Table<T>(rpds::HashTrieMap<Rc<str>, T, RcK, FxBuildHasher>);

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self(rpds::HashTrieMap::new_with_hasher_and_degree_and_ptr_kind(FxBuildHasher, BRANCHING))
    }
}

impl<T: Clone> Table<T> {
    pub fn get(&self, key: &str) -> Option<&T> {
        self.0.get(key)
    }

    pub fn insert(&mut self, key: impl Into<Rc<str>>, meaning: T) {
        self.0.insert_mut(key.into(), meaning);
    }

    pub fn remove(&mut self, key: &str) {
        self.0.remove_mut(key);
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Rc<str>, &T)> {
        self.0.iter()
    }

    /// The names that a program can write.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(|key| &**key).filter(|key| !key.starts_with(HIDDEN))
    }

    fn extend(&mut self, other: &Self) {
        other.iter().for_each(|(key, meaning)| self.insert(key.clone(), meaning.clone()));
    }
}

/// Starts the key of a name that only the library can use.
pub(super) const HIDDEN: char = '%';

/// The constructors that have one name, or the records that have one label. The latest is first.
pub(super) type Candidates = rpds::List<Rc<Constructor>>;

impl Table<Candidates> {
    pub fn add(&mut self, name: &Rc<str>, constructor: &Rc<Constructor>) {
        let earlier = self.get(name).cloned().unwrap_or_default();
        if !earlier.first().is_some_and(|latest| Rc::ptr_eq(latest, constructor)) {
            self.insert(name.clone(), earlier.push_front(constructor.clone()));
        }
    }

    fn add_all(&mut self, other: &Self) {
        for (name, candidates) in other.iter() {
            match self.get(name) {
                None => self.insert(name.clone(), candidates.clone()),
                Some(_) if candidates.len() == 1 => {
                    candidates.iter().for_each(|it| self.add(name, it))
                }
                // Without repeats, or including a module twice would double the list.
                Some(earlier) => {
                    let mut seen = rustc_hash::FxHashSet::default();
                    let both = candidates.iter().chain(earlier);
                    let both = both.filter(|each| seen.insert(Rc::as_ptr(each))).cloned().collect();
                    self.insert(name.clone(), both);
                }
            }
        }
    }
}

/// A scope, or what a structure defines.
#[derive(Clone, Default)]
pub(super) struct Names {
    pub values: Table<Value>,
    pub types: Table<Rc<TypeEntry>>,
    pub constructors: Table<Candidates>,
    pub labels: Table<Candidates>,
    pub modules: Table<ModuleEntry>,
    pub signatures: Table<Signature>,
    /// What an item with an error may have defined. To miss one of these is no new error.
    pub doubtful: Table<()>,
    /// The same goes for every name.
    pub is_incomplete: bool,
}

impl Names {
    pub fn extend(&mut self, other: &Self) {
        self.values.extend(&other.values);
        self.types.extend(&other.types);
        self.constructors.add_all(&other.constructors);
        self.labels.add_all(&other.labels);
        self.modules.extend(&other.modules);
        self.signatures.extend(&other.signatures);
        self.doubtful.extend(&other.doubtful);
        self.is_incomplete |= other.is_incomplete;
    }

    pub fn add_type(&mut self, key: &str, entry: &Rc<TypeEntry>) {
        self.types.insert(key, entry.clone());
        entry.constructors.iter().for_each(|constructor| self.add_constructor(constructor));
    }

    pub fn add_constructor(&mut self, constructor: &Rc<Constructor>) {
        match constructor.form {
            Form::Record => {
                constructor.fields.iter().for_each(|it| self.labels.add(&it.label, constructor));
            }
            _ => self.constructors.add(&constructor.name, constructor),
        }
    }

    pub fn len(&self) -> usize {
        self.values.0.size() + self.types.0.size() + self.modules.0.size()
    }

    pub fn may_have(&self, name: &str) -> bool {
        self.is_incomplete || self.doubtful.get(name).is_some()
    }
}

#[derive(Clone)]
pub(super) enum Value {
    Binding(BindingId),
    Viewed(Rc<View>),
    /// What an item of the library defines under this key.
    Library(usize, Rc<str>),
    /// A function inside its own `let rec`: the generic type that it promises, and the level there.
    Promised(BindingId, TypeId, u32),
    /// The `r` of a pattern `C r` with an inline record, which has a variable for each field.
    InlineRecord(Rc<Constructor>, TypeId, Rc<[BindingId]>),
    /// The name of a function inside its own definition, which has no `rec`.
    NotRecursive,
    /// Its definition has an error.
    Broken,
}

/// A primitive, or a value as a signature shows it.
pub(super) struct View {
    pub ty: TypeId,
    /// A variable or a primitive, in terms of the generic variables of `ty`. A functor's parameter
    /// has none.
    pub implementation: Option<ExprKind>,
    pub span: Span,
}

/// What the name of a type stands for.
#[derive(Clone)]
pub(super) struct TypeEntry {
    /// Generic variables, unless a `constraint` has made more of them.
    pub parameters: Vec<TypeId>,
    pub body: TypeId,
    pub constructors: Vec<Rc<Constructor>>,
    /// The definition made a new type, and is no alias.
    pub is_new: bool,
    pub span: Span,
}

#[derive(Clone)]
pub(super) enum ModuleEntry {
    Ready(Module),
    /// A file of the library, which may not have been read yet.
    LibraryFile(usize),
    /// What an item of the library defines under this key.
    LibraryItem(usize, Rc<str>),
}

index_vec::define_index_type! {
    /// Applying one functor to modules of one identity gives equal types.
    pub(super) struct Identity = u32;
}

#[derive(Clone)]
pub(super) struct Module {
    pub identity: Identity,
    pub kind: ModuleKind,
}

#[derive(Clone)]
pub(super) enum ModuleKind {
    Structure(Rc<Names>),
    Functor(Rc<Functor>),
}

impl Module {
    pub fn structure(identity: Identity, names: Names) -> Self {
        Self { identity, kind: ModuleKind::Structure(names.into()) }
    }

    /// Stands for a module of which nothing is known.
    pub fn broken() -> Self {
        Self::structure(Identity::new(0), Names { is_incomplete: true, ..Names::default() })
    }

    pub fn names(&self) -> Option<&Rc<Names>> {
        match &self.kind {
            ModuleKind::Structure(names) => Some(names),
            ModuleKind::Functor(_) => None,
        }
    }

    pub fn is_broken(&self) -> bool {
        self.names().is_some_and(|names| names.is_incomplete)
    }
}

pub(super) struct Functor {
    pub parameter: FunctorParameter,
    pub scope: Names,
    pub body: FunctorBody,
}

pub(super) enum FunctorBody {
    Written(ModuleExpr),
    /// As a signature shows it. A functor's parameter has no implementation.
    Specified {
        result: ModuleType,
        implementation: Option<Module>,
        is_opaque: bool,
    },
}

/// A module type and the scope that it sees. Each use reads it anew, and so gets types of its own.
/// An abstract one has neither.
pub(super) type Signature = Option<Rc<(ModuleType, Names)>>;
