//! Walks, rewrites and evaluates terms. A shared subterm is handled once.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::term::{Operator, Term, Variable};

/// Tells apart the compound terms that are alive at one time, without looking inside them.
pub(super) type Identity = (*const Term, Option<Operator>);

impl Term {
    pub(super) fn identity(&self) -> Option<Identity> {
        match self {
            Self::Apply(operator, operands) => Some((operands.as_ptr(), Some(operator.clone()))),
            Self::Exists(..) | Self::Forall(..) => Some((self, None)),
            _ => None,
        }
    }

    /// Shows `visitor` the subterms, parents first, and those under quantifiers too.
    pub fn visit(&self, visitor: &mut impl FnMut(&Term)) {
        self.walk(|term| {
            visitor(term);
            true
        });
    }

    /// Goes into each subterm for which `enter` says so.
    fn walk(&self, mut enter: impl FnMut(&Term) -> bool) {
        let mut seen = FxHashSet::default();
        let mut pending = vec![self];
        while let Some(term) = pending.pop() {
            if term.identity().is_none_or(|identity| seen.insert(identity)) && enter(term) {
                pending.extend(term.operands().iter().rev());
            }
        }
    }

    pub fn contains(&self, wanted: impl Fn(&Term) -> bool) -> bool {
        let mut found = false;
        self.walk(|term| {
            found |= wanted(term);
            !found
        });
        found
    }

    /// In the order of their first occurrence.
    pub fn free_variables(&self) -> IndexSet<Variable> {
        let mut free = IndexSet::new();
        self.walk(|term| match term {
            Self::Variable(variable) => free.insert(variable.clone()),
            Self::Exists(bound, body) | Self::Forall(bound, body) => {
                free.extend(body.free_variables().into_iter().filter(|it| !bound.contains(it)));
                false
            }
            _ => true,
        });
        free
    }

    /// Rebuilds the term from its leaves up, and lets `replace` swap each rebuilt subterm.
    /// It pays no heed to what quantifiers bind: to replace variables, use [`Term::substitute`].
    pub fn rewrite(&self, replace: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
        self.rebuild(&mut FxHashMap::default(), &mut |_| None, replace)
    }

    pub fn instantiate(&self, parameters: &[Variable], arguments: &[Term]) -> Term {
        let position = |variable: &Variable| parameters.iter().position(|it| it == variable);
        self.substitute(&|variable| Some(arguments[position(variable)?].clone()))
    }

    /// The constant that the term is when its variables have these values, if it is one.
    pub fn evaluate(&self, value_of: &impl Fn(&Variable) -> Option<Term>) -> Option<Term> {
        Some(self.substitute(value_of)).filter(Term::is_constant)
    }

    /// Replaces free variables, all at once.
    pub fn substitute(&self, value_of: &dyn Fn(&Variable) -> Option<Term>) -> Term {
        let mut whole = |term: &Term| match term {
            Self::Variable(variable) => value_of(variable),
            Self::Exists(bound, body) => {
                let (bound, body) = body.substitute_under(bound, value_of);
                Some(Term::exists(bound, body))
            }
            Self::Forall(bound, body) => {
                let (bound, body) = body.substitute_under(bound, value_of);
                Some(Term::forall(bound, body))
            }
            _ => None,
        };
        self.rebuild(&mut FxHashMap::default(), &mut whole, &mut |_| None)
    }

    /// Substitutes in a quantifier's body, and renames the bound variables that would capture.
    fn substitute_under(
        &self,
        bound: &[Variable],
        value_of: &dyn Fn(&Variable) -> Option<Term>,
    ) -> (Vec<Variable>, Term) {
        let mut taken = IndexSet::new();
        for free in self.free_variables().into_iter().filter(|it| !bound.contains(it)) {
            taken.extend(value_of(&free).unwrap_or_else(|| free.term()).free_variables());
        }
        let mut renamed = bound.to_vec();
        for variable in &mut renamed {
            while !taken.insert(variable.clone()) {
                variable.name = format!("{}'", variable.name).into();
            }
        }
        let inner = |variable: &Variable| match bound.iter().position(|it| it == variable) {
            Some(position) => Some(renamed[position].term()),
            None => value_of(variable),
        };
        let body = self.substitute(&inner);
        (renamed, body)
    }

    /// `whole` may replace a subterm before its operands are rebuilt, and `rebuilt` afterwards.
    fn rebuild(
        &self,
        done: &mut FxHashMap<Identity, Term>,
        whole: &mut dyn FnMut(&Term) -> Option<Term>,
        rebuilt: &mut dyn FnMut(&Term) -> Option<Term>,
    ) -> Term {
        let identity = self.identity();
        if let Some(known) = identity.as_ref().and_then(|identity| done.get(identity)) {
            return known.clone();
        }
        let result = whole(self).unwrap_or_else(|| {
            let mut part = |term: &Term| term.rebuild(done, whole, rebuilt);
            let term = match self {
                Self::Apply(operator, operands) => {
                    Term::apply(operator.clone(), operands.iter().map(part))
                }
                Self::Exists(bound, body) => Term::exists(bound.iter().cloned(), part(body)),
                Self::Forall(bound, body) => Term::forall(bound.iter().cloned(), part(body)),
                _ => self.clone(),
            };
            rebuilt(&term).unwrap_or(term)
        });
        if let Some(identity) = identity {
            done.insert(identity, result.clone());
        }
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::term::Sort;

    #[test]
    fn substitution_does_not_capture() {
        let [x, y] = ["x", "y"].map(|name| Variable::new(name, Sort::Int));
        let above = Term::exists([y.clone()], x.term().less(y.term()));
        let moved = above.instantiate(&[x], &[y.term()]);
        assert_eq!(moved.to_string(), "exists y'. y < y'");
        assert_eq!(Vec::from_iter(moved.free_variables()), [y]);
    }

    #[test]
    fn a_shared_term_is_not_walked_as_a_tree() {
        let x = Variable::new("x", Sort::Int);
        let tower = (0..50).fold(x.term(), |term, _| (term - Term::int(1)).abs());
        assert_eq!(tower.free_variables().len(), 1);
        assert_eq!(tower.evaluate(&|_| Some(Term::int(55))), Some(Term::int(5)));
    }
}
