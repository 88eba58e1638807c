//! Elaborates modules away. A structure's definitions become ordinary items, a signature gives them
//! other types, and a functor's body is checked again at each application.
//!
//! `structure` checks items and module expressions, and `functor` applies functors. `signature`
//! reads a module type against the module that is to have it, with `constraint` for `with`, `like`
//! for `module type of`, and `matching` to compare the two part by part.

mod constraint;
mod functor;
mod like;
mod matching;
mod signature;
mod structure;

use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::{Checked, Checker, Place};
use super::scope::Identity;
use super::store::{Named, NamedId};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits::{MODULE_EXPANSION, NESTING};
use crate::base::source::Span;
pub(super) use signature::Target;

#[derive(PartialEq, Eq, Hash)]
enum Source {
    /// A piece of code, in one expansion of the functors around it.
    Written(Identity, Span),
    /// A functor and its argument.
    Applied(Identity, Identity),
    Unique(usize),
}

#[derive(Default)]
pub(super) struct Modules {
    identities: FxHashMap<Source, Identity>,
    /// The type that a definition has made in a context. There it always makes the same.
    types: FxHashMap<(Identity, Span), NamedId>,
    /// The types that the signatures now being matched have made abstract.
    pub revealed: Vec<NamedId>,
    /// The functors whose bodies have been checked against their parameters.
    tried: FxHashSet<Span>,
    /// The outermost use of a functor or a signature that is being expanded.
    pub expanding: Option<Span>,
    expanded: usize,

    depth: usize,
}

impl Modules {
    fn identity(&mut self, source: Source) -> Identity {
        let next = Identity::new(self.identities.len() + 1);
        *self.identities.entry(source).or_insert(next)
    }
}

impl Checker<'_> {
    pub fn identity_at(&mut self, span: Span) -> Identity {
        self.modules.identity(Source::Written(self.place.context, span))
    }

    /// The id of the type that is defined at `span`, which `named` describes if it is new.
    pub fn named_at(&mut self, span: Span, named: Named) -> NamedId {
        let key = (self.place.context, span);
        if let Some(&known) = self.modules.types.get(&key) {
            return known;
        }
        let id = self.store.named.push(named);
        if self.place.abstract_types.is_empty() {
            self.modules.types.insert(key, id);
        }
        id
    }

    /// Does `work` for its types and its errors alone.
    pub fn on_trial<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.placed(Place { is_trial: true, ..self.place.clone() }, work)
    }

    /// A trial whose types and modules are equal to no others.
    fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let context = self.modules.identity(Source::Unique(self.modules.identities.len()));
        self.placed(Place { is_trial: true, context, ..self.place.clone() }, work)
    }

    fn in_context<T>(&mut self, context: Identity, work: impl FnOnce(&mut Self) -> T) -> T {
        self.placed(Place { context, ..self.place.clone() }, work)
    }

    /// Does `work` inside the module of this name.
    fn inside_module<T>(&mut self, name: &str, work: impl FnOnce(&mut Self) -> T) -> T {
        // Past this length a name helps no reader, and deep nesting would take quadratic space.
        const LONGEST_PREFIX: usize = 200;
        let mut place = self.place.clone();
        if place.prefix.len() < LONGEST_PREFIX {
            place.prefix = format!("{}{name}.", place.prefix).into();
        }
        self.placed(place, work)
    }

    /// Does `work` one level deeper in expressions, modules or files.
    pub fn nested<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        // The parser bounds each file, but not a chain of files or of functors.
        if self.modules.depth > 3 * NESTING {
            let message = format!("these modules nest past the limit of {NESTING} levels");
            self.errors.push(Diagnostic::new(message).at(span, "too deep"));
            return Err(self.give_up());
        }
        self.modules.depth += 1;
        let result = work(self);
        self.modules.depth -= 1;
        result
    }

    /// Does `work`, which reads a functor or a signature once more for its use at `span`.
    fn expand<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let outer = self.modules.expanding;
        self.modules.expanding = outer.or(Some(span));
        let result = self.nested(span, work);
        self.modules.expanding = outer;
        result
    }

    /// Counts code that has to be there twice, for a pattern or a polymorphic value at `span`.
    pub fn count_copy(&mut self, nodes: usize, span: Span) -> Checked<()> {
        self.poll()?;
        self.modules.expanded += nodes;
        if self.modules.expanded <= MODULE_EXPANSION {
            return Ok(());
        }
        let message = format!("the program expands past the limit of {MODULE_EXPANSION} nodes");
        self.errors
            .push(Diagnostic::new(message).at(span, "the code for this is copied too often"));
        Err(self.give_up())
    }

    pub fn count_expansion(&mut self, nodes: usize) -> Checked<()> {
        let Some(span) = self.modules.expanding else { return Ok(()) };
        self.modules.expanded += nodes;
        if self.modules.expanded <= MODULE_EXPANSION {
            return Ok(());
        }
        let message =
            format!("functors and signatures expand past the limit of {MODULE_EXPANSION} nodes");
        let error = Diagnostic::new(message)
            .at(span, "the limit is reached here")
            .help("each application of a functor copies its body; share the results by name");
        self.errors.push(error);
        Err(self.give_up())
    }
}
