//! The places to which a call can return, and the variables that are still needed there.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::calculus::term::{Binder, FunctionId, VariableId};
use crate::cps::Cps;
use crate::cps::term::{Answer, Continuation};

index_vec::define_index_type! { pub(crate) struct ReturnId = u32; }

/// A local continuation, or what follows a call in direct style.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ReturnSite<'a> {
    pub function: FunctionId,
    pub binder: &'a Binder,
    pub body: &'a Answer,
}

#[derive(Debug, Default)]
pub(crate) struct ReturnSites<'a> {
    all: IndexVec<ReturnId, ReturnSite<'a>>,
    by_name: FxHashMap<(FunctionId, u32), ReturnId>,
    by_answer: FxHashMap<*const Answer, ReturnId>,
}

impl<'a> ReturnSites<'a> {
    pub fn new(cps: &'a Cps<'a>) -> Self {
        let mut sites = Self::default();
        for (function, definition) in cps.definitions.iter_enumerated() {
            definition.body.walk(&mut |answer| {
                let (Answer::LetContinuation { binder, body, .. }
                | Answer::LetCall(binder, _, _, body)) = answer
                else {
                    return;
                };
                let id = sites.all.push(ReturnSite { function, binder, body });
                sites.by_answer.insert(answer, id);
                if let Answer::LetContinuation { name, .. } = answer {
                    sites.by_name.insert((function, *name), id);
                }
            });
        }
        sites
    }

    pub fn get(&self, site: ReturnId) -> ReturnSite<'a> {
        self.all[site]
    }

    /// `None` is the function's own return.
    pub fn of(&self, function: FunctionId, continuation: Continuation) -> Option<ReturnId> {
        match continuation {
            Continuation::Return => None,
            Continuation::Local(name) => Some(self.by_name[&(function, name)]),
        }
    }

    /// The site of a local continuation's definition, or of a call in direct style.
    pub fn bound_by(&self, answer: &Answer) -> Option<ReturnId> {
        self.by_answer.get(&std::ptr::from_ref(answer)).copied()
    }

    /// The variables that are read from a site on.
    pub fn reads(&self, site: ReturnId) -> BTreeSet<VariableId> {
        let (mut read, mut visited, mut pending) = (BTreeSet::new(), BTreeSet::new(), vec![site]);
        while let Some(site) = pending.pop() {
            let ReturnSite { function, body, .. } = self.all[site];
            body.walk(&mut |answer| {
                for expr in answer.expressions() {
                    expr.for_each_variable(&mut |variable| read.extend([variable]));
                }
                if let Answer::Continue(next, _) | Answer::Call(_, _, next) = answer {
                    pending.extend(self.of(function, *next).filter(|it| visited.insert(*it)));
                }
            });
        }
        read
    }
}
