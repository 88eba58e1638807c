//! The places to which a call can return, and the variables that are still needed there.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::calculus::term::{Binder, FunctionId, VariableId};
use crate::cps::Cps;
use crate::cps::term::{Answer, Continuation};

pub(super) struct Site<'a> {
    pub function: FunctionId,
    pub binder: &'a Binder,
    pub body: &'a Answer,
}

#[derive(Default)]
pub(super) struct Sites<'a> {
    all: Vec<Site<'a>>,
    by_name: FxHashMap<(FunctionId, u32), usize>,
    by_body: FxHashMap<*const Answer, usize>,
}

impl<'a> Sites<'a> {
    pub fn new(cps: &'a Cps<'a>) -> Self {
        let mut sites = Self::default();
        for (function, definition) in cps.definitions.iter_enumerated() {
            definition.body.walk(&mut |answer| {
                let (Answer::LetContinuation { binder, body, .. }
                | Answer::LetCall(binder, _, _, body)) = answer
                else {
                    return;
                };
                if let Answer::LetContinuation { name, .. } = answer {
                    sites.by_name.insert((function, *name), sites.all.len());
                }
                sites.by_body.insert(&raw const **body, sites.all.len());
                sites.all.push(Site { function, binder, body });
            });
        }
        sites
    }

    pub fn get(&self, site: usize) -> &Site<'a> {
        &self.all[site]
    }

    /// `None` is the function's own return.
    pub fn of(&self, function: FunctionId, continuation: Continuation) -> Option<usize> {
        match continuation {
            Continuation::Return => None,
            Continuation::Local(name) => Some(self.by_name[&(function, name)]),
        }
    }

    /// The site of a call in direct style that is followed by `rest`.
    pub fn before(&self, rest: &Answer) -> usize {
        self.by_body[&std::ptr::from_ref(rest)]
    }

    /// The variables that are read from a site on.
    pub fn reads(&self, site: usize) -> BTreeSet<VariableId> {
        let (mut read, mut visited, mut pending) = (BTreeSet::new(), BTreeSet::new(), vec![site]);
        while let Some(site) = pending.pop() {
            let Site { function, body, .. } = self.all[site];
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
