//! What attempts have learnt about a program. Each decision only ever gives up detail or adds a
//! ghost, within a bound, so there are finitely many attempts.

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::CallSite;
use super::ports::Side;
use super::widen::Detail;
use super::{Measures, Precision};
use crate::base::number::Integer;
use crate::calculus::term::{DataKind, FunctionId, Role};
use crate::cps::Cps;
use crate::cps::term::{Answer, Continuation};
use crate::symbolic::fold::Fold;
use crate::symbolic::measure::Measure;
use crate::symbolic::node::Site;
use crate::symbolic::{Domain, GroupId};

/// A function that is called from several places is inlined up to this many nodes.
const INLINED_SIZE: usize = 400;

pub(super) struct Decisions {
    pub precision: Precision,
    /// The functions that get predicates. The others are inlined.
    pub summarised: FxHashSet<FunctionId>,
    /// The components of the call graph within which every call is a tail call.
    pub iterative: FxHashSet<usize>,
    /// The groups whose values have too many shapes to tell apart.
    pub measured: FxHashSet<GroupId>,
    /// The groups of closures that cannot be given function types.
    pub as_data: FxHashSet<GroupId>,
    pub detail: FxHashMap<(FunctionId, Side), Detail>,
    /// The `any_int`s that run at most once, and whose outcomes are ghosts.
    pub foreseen: IndexSet<CallSite>,
    /// Rewards are ints, counted in this fraction of a unit; with `None` they are reals.
    pub denominator: Option<Integer>,
    /// The measures beyond the size, once they have been chosen.
    pub measures: Option<Vec<(GroupId, Measure)>>,
    /// The calls that may be folds with their other arguments fixed. They come with those.
    pub applied_folds: Vec<Fold>,
    /// The names of the parameters whose integers keep their residues, and by what period.
    pub divided: FxHashSet<String>,
    pub period: usize,
}

impl Decisions {
    pub fn new(cps: &Cps<'_>, precision: Precision) -> Self {
        let calls: IndexVec<FunctionId, Calls> =
            cps.definitions.iter().map(|definition| Calls::of(&definition.body)).collect();
        let component = |id: FunctionId| cps.definitions[id].component;
        let mut iterative: FxHashSet<usize> = calls.indices().map(component).collect();
        for (caller, made) in calls.iter_enumerated() {
            let nests =
                |&(callee, tail): &(_, bool)| !tail && component(callee) == component(caller);
            if !cps.definitions[caller].recursive || made.callees.iter().any(nests) {
                iterative.remove(&component(caller));
            }
        }
        Self {
            precision,
            summarised: worth_summarising(cps, &calls),
            iterative,
            measured: FxHashSet::default(),
            as_data: FxHashSet::default(),
            detail: FxHashMap::default(),
            foreseen: IndexSet::new(),
            denominator: Some(Integer::ONE),
            measures: None,
            applied_folds: Vec::new(),
            divided: FxHashSet::default(),
            period: 1,
        }
    }

    /// Whether the values of a group get function types.
    pub fn are_functions(&self, domain: &Domain<'_>, group: GroupId) -> bool {
        let is_closure = |&(data, _): &Site| domain.program.data[data].kind == DataKind::Closure;
        !self.precision.closures_as_data
            && !self.as_data.contains(&group)
            && domain.sites(group).iter().all(is_closure)
    }

    /// The domain with the measures that these decisions call for.
    pub fn domain<'a>(&self, plain: &Domain<'a>) -> Domain<'a> {
        let mut domain = plain.clone();
        if let Some(measures) = &self.measures {
            for (group, measure) in measures {
                domain.groups[*group].measures.push(measure.clone());
            }
            domain.add_folds(&self.applied_folds);
        }
        // Beside a function type, the size of a closure alone is of little use.
        for (id, group) in domain.groups.iter_mut_enumerated() {
            let has_size_only =
                self.precision.measures != Measures::All && group.measures.len() == 1;
            if has_size_only && self.are_functions(plain, id) {
                group.measures.clear();
            }
        }
        domain
    }
}

struct Calls {
    size: usize,
    /// Each call, and whether it is a tail call.
    callees: Vec<(FunctionId, bool)>,
}

impl Calls {
    fn of(body: &Answer) -> Self {
        let mut calls = Self { size: 0, callees: Vec::new() };
        body.walk(&mut |answer| {
            calls.size += 1;
            match answer {
                Answer::Call(id, _, to) => calls.callees.push((*id, *to == Continuation::Return)),
                Answer::LetCall(_, id, ..) => calls.callees.push((*id, false)),
                _ => {}
            }
        });
        calls
    }
}

/// The functions that call themselves, and the large ones that would be copied. Other cycles are
/// found while inlining, since most that pass through a dispatcher cannot be taken.
fn worth_summarising(cps: &Cps<'_>, calls: &IndexVec<FunctionId, Calls>) -> FxHashSet<FunctionId> {
    let mut callers = index_vec::index_vec![0usize; calls.len()];
    for &(callee, _) in calls.iter().flat_map(|made| &made.callees) {
        callers[callee] += 1;
    }
    let mut order: Vec<FunctionId> = calls.indices().collect();
    order.sort_by_key(|&id| cps.definitions[id].component);
    let mut sizes: IndexVec<FunctionId, usize> = index_vec::index_vec![0; calls.len()];
    let mut summarised = FxHashSet::default();
    for id in order {
        let inner = calls[id].callees.iter().map(|&(callee, _)| sizes[callee]);
        if cps.product.program.functions[id].role == Role::Dispatcher {
            sizes[id] = inner.max().unwrap_or(0) + 1;
            continue;
        }
        let size = calls[id].size + inner.sum::<usize>();
        let calls_itself = calls[id].callees.iter().any(|&(callee, _)| callee == id);
        if calls_itself || (size > INLINED_SIZE && callers[id] > 1) {
            summarised.insert(id);
        } else {
            sizes[id] = size;
        }
    }
    summarised
}
