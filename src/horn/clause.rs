//! Horn clauses with admissible predicate variables. A model of a system proves its claim.

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::logic::term::{Name, Sort, Term, Variable};

index_vec::define_index_type! { pub(crate) struct PredicateId = u32; }

#[derive(Clone, Debug, Default)]
pub(crate) struct System {
    pub predicates: IndexVec<PredicateId, Predicate>,
    pub clauses: Vec<Clause>,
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
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Clause {
    pub body: Vec<Atom>,
    pub constraint: Term,
    /// `None` is `false`.
    pub head: Option<Atom>,
}

/// A formula for each predicate, over its parameters.
pub(crate) type Model = IndexVec<PredicateId, Term>;

impl System {
    /// All that a model has to meet: the clauses, and that admissible predicates hold at bottom.
    ///
    /// A solver's relations hold only for calls that return. With bottom they hold for every finite
    /// unrolling, and a bound that includes its limit then holds for the least fixed point.
    pub fn obligations(&self) -> Vec<Clause> {
        let admissible = self.predicates.iter_enumerated().filter(|(_, it)| it.answers > 0);
        let bottoms = admissible.map(|(id, predicate)| Clause {
            body: Vec::new(),
            constraint: Term::TRUE,
            head: Some(Atom { predicate: id, arguments: predicate.arguments_at_bottom() }),
        });
        bottoms.chain(self.clauses.iter().cloned()).collect()
    }

    /// For each predicate, the positions of the clauses that have it in their body.
    pub fn readers(&self) -> IndexVec<PredicateId, Vec<usize>> {
        let mut readers = index_vec::index_vec![Vec::new(); self.predicates.len()];
        for (index, clause) in self.clauses.iter().enumerate() {
            clause.body.iter().for_each(|atom| readers[atom.predicate].push(index));
        }
        readers
    }

    /// The clauses that have a predicate as their head.
    pub fn definitions(&self, predicate: PredicateId) -> impl Iterator<Item = &Clause> {
        self.clauses.iter().filter(move |clause| clause.defines(predicate))
    }

    /// An atom as a term that applies its predicate by name.
    pub fn application(&self, atom: &Atom) -> Term {
        let name = self.predicates[atom.predicate].name.clone();
        Term::named(name, Sort::Bool, atom.arguments.iter().cloned())
    }

    /// A term over a predicate's parameters, at the arguments of one of its atoms.
    pub fn at(&self, term: &Term, atom: &Atom) -> Term {
        term.instantiate(&self.predicates[atom.predicate].parameters, &atom.arguments)
    }

    /// Names a clause by its predicates, as in `loop, step => loop`.
    pub fn describe(&self, clause: &Clause) -> String {
        let name = |atom: &Atom| &*self.predicates[atom.predicate].name;
        let body: Vec<&str> = clause.body.iter().map(name).collect();
        let head = clause.head.as_ref().map_or("false", name);
        if body.is_empty() { head.to_owned() } else { format!("{} => {head}", body.join(", ")) }
    }
}

impl Predicate {
    fn arguments_at_bottom(&self) -> Vec<Term> {
        let (inputs, answers) = self.parameters.split_at(self.parameters.len() - self.answers);
        let bottoms = answers.iter().map(|answer| Term::zero(&answer.sort));
        inputs.iter().map(Variable::term).chain(bottoms).collect()
    }
}

impl Clause {
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.body.iter().chain(&self.head)
    }

    pub(super) fn defines(&self, predicate: PredicateId) -> bool {
        self.head.as_ref().is_some_and(|head| head.predicate == predicate)
    }

    pub(super) fn atoms_mut(&mut self) -> impl Iterator<Item = &mut Atom> {
        self.body.iter_mut().chain(&mut self.head)
    }

    /// The arguments of its atoms, and its constraint.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.atoms().flat_map(|atom| &atom.arguments).chain([&self.constraint])
    }

    pub fn variables(&self) -> IndexSet<Variable> {
        self.terms().flat_map(Term::free_variables).collect()
    }

    pub(super) fn map_terms(&self, change: &mut impl FnMut(&Term) -> Term) -> Self {
        let mut atom = |atom: &Atom| Atom {
            predicate: atom.predicate,
            arguments: atom.arguments.iter().map(&mut *change).collect(),
        };
        let body = self.body.iter().map(&mut atom).collect();
        let head = self.head.as_ref().map(atom);
        Self { body, constraint: change(&self.constraint), head }
    }

    pub(super) fn substitute(&self, values: &FxHashMap<Variable, Term>) -> Self {
        self.map_terms(&mut |term| term.substitute(&|variable| values.get(variable).cloned()))
    }

    /// The same clause with a new variable for each of its own.
    pub fn renamed(&self, mut rename: impl FnMut(&Variable) -> Variable) -> Self {
        let pairs = self.variables().into_iter().map(|old| (old.clone(), rename(&old).term()));
        self.substitute(&pairs.collect())
    }

    /// The implication, with `meaning` in place of each atom.
    pub fn formula(&self, meaning: &impl Fn(&Atom) -> Term) -> Term {
        let premise = Term::all(self.body.iter().map(meaning).chain([self.constraint.clone()]));
        premise.implies(self.head.as_ref().map_or(Term::FALSE, meaning))
    }
}
