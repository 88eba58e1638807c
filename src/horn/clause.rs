//! Horn clauses with admissible predicate variables. A model of a system proves its claim.

use index_vec::IndexVec;

use crate::logic::term::{Name, Sort, Term, Variable};

index_vec::define_index_type! { pub(crate) struct PredicateId = u32; }

#[derive(Clone, Debug, Default)]
pub(crate) struct System {
    /// May refer to each other.
    pub datatypes: Vec<Datatype>,
    pub predicates: IndexVec<PredicateId, Predicate>,
    pub clauses: Vec<Clause>,
}

#[derive(Clone, Debug)]
pub(crate) struct Datatype {
    pub name: Name,
    /// Each constructor, with its selectors.
    pub constructors: Vec<(Name, Vec<(Name, Sort)>)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Predicate {
    /// After the user's function and the automaton's state. Unique in the system.
    pub name: Name,
    /// Under the user's names, which are distinct.
    pub parameters: Vec<Variable>,
    /// How many of the last parameters are the answer of a recursive function. If any are, the
    /// predicate is admissible: true where they are all 0, and closed under increasing limits.
    pub answers: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Atom {
    pub predicate: PredicateId,
    pub arguments: Vec<Term>,
}

/// For all values of its variables, the body and the constraint imply the head.
#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub body: Vec<Atom>,
    pub constraint: Term,
    /// `None` is `false`.
    pub head: Option<Atom>,
}

/// A formula for each predicate, over its parameters.
pub(crate) type Model = IndexVec<PredicateId, Term>;
