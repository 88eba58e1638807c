//! Escape analysis: decides which places that make cells can each do with one slot of the store.
//!
//! One slot is enough inside a function of which each call runs the place at most once, if no value
//! that can reach the cell enters or leaves that function. The search for such a function starts at
//! the one that has the place, and goes up for as long as there is just one call. `start` always
//! serves. Cells that can meet are all in slots, or all in the heap.

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::closures::{CellsUsed, Members};
use super::draft::{Allocation, Draft, Operation};
use super::flow::node_of;
use crate::base::budget::{Budget, Exhausted};
use crate::calculus::term::{DataId, FunctionId, Role, Term, Type, VariableId};

/// Where the cells of one place are kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Home {
    /// In a slot whose scope is the rest of the block that makes the cell.
    Block,
    /// In a slot whose scope is the whole of this function.
    Function(FunctionId),
    Heap,
}

/// The home of each of the draft's cells. Those that are `in_heap` already stay there.
pub(super) fn homes(
    draft: &Draft,
    members: &Members,
    used: &CellsUsed,
    in_heap: &FxHashSet<VariableId>,
    budget: &Budget,
) -> Result<Vec<Home>, Exhausted> {
    let class_of = |cell: &Allocation| draft.flow.class(node_of(&draft.variables[cell.handle].ty));
    let mut analysis = Analysis::new(draft, members, used);
    let contents: Vec<_> = draft.cells.iter().map(|it| draft.flow.content(class_of(it))).collect();
    analysis.stored = analysis.reached_from(contents.iter().chain([&Type::Data(draft.exception)]));
    let (mut homes, mut heap_classes) = (Vec::new(), FxHashSet::default());
    for cell in &draft.cells {
        budget.check()?;
        let class = class_of(cell);
        let is_in_heap = in_heap.contains(&cell.handle) || heap_classes.contains(&class);
        let home = if is_in_heap { Home::Heap } else { analysis.home(cell, class) };
        heap_classes.extend((home == Home::Heap).then_some(class));
        homes.push(home);
    }
    let shared =
        |(cell, home)| if heap_classes.contains(&class_of(cell)) { Home::Heap } else { home };
    Ok(draft.cells.iter().zip(homes).map(shared).collect())
}

#[derive(Clone, Copy)]
enum Calls {
    None,
    One(FunctionId),
    Several,
}

/// The cells that a value can get at.
#[derive(Default)]
struct Reached {
    classes: FxHashSet<DataId>,
    /// Those that the code of a closure names.
    handles: FxHashSet<VariableId>,
}

impl Reached {
    fn has(&self, cell: &Allocation, class: DataId) -> bool {
        self.classes.contains(&class) || self.handles.contains(&cell.handle)
    }
}

struct Analysis<'a> {
    draft: &'a Draft,
    members: &'a Members,
    used: &'a CellsUsed,
    calls: IndexVec<FunctionId, Calls>,
    /// The bodies of `try`, which do not stay functions.
    attempts: FxHashSet<FunctionId>,
    /// What cells and exceptions may hold.
    stored: Reached,
    /// What the parameters and the result of a function may hold.
    crossing: FxHashMap<FunctionId, Reached>,
}

impl<'a> Analysis<'a> {
    fn new(draft: &'a Draft, members: &'a Members, used: &'a CellsUsed) -> Self {
        let mut calls = index_vec![Calls::None; draft.functions.len()];
        let mut attempts = FxHashSet::default();
        for (caller, function) in draft.functions.iter_enumerated() {
            function.body.visit(&mut |term| {
                let callee = match term {
                    Term::Call(callee, _) => *callee,
                    Term::Effect(Operation::Catch(attempt, _), ..) => {
                        attempts.insert(*attempt);
                        *attempt
                    }
                    _ => return,
                };
                calls[callee] = match calls[callee] {
                    Calls::None => Calls::One(caller),
                    _ => Calls::Several,
                };
            });
        }
        let (stored, crossing) = Default::default();
        Self { draft, members, used, calls, attempts, stored, crossing }
    }

    fn home(&mut self, cell: &Allocation, class: DataId) -> Home {
        let Some(block_result) = &cell.scope_result else { return Home::Block };
        let is_stored = self.stored.has(cell, class);
        if !is_stored && !self.reached_from([block_result]).has(cell, class) {
            let parameters = self.parameter_types(cell.owner);
            if !self.reached_from(parameters).has(cell, class) {
                return Home::Block;
            }
        }
        let mut host = cell.owner;
        // A longer chain of only callers is a cycle, which no run enters.
        for _ in 0..self.calls.len() {
            if host == self.draft.start || !is_stored && self.confines(host, cell, class) {
                return Home::Function(host);
            }
            match self.calls[host] {
                Calls::One(caller) => host = caller,
                Calls::None => break,
                Calls::Several => return Home::Heap,
            }
        }
        Home::Function(self.draft.start)
    }

    fn confines(&mut self, host: FunctionId, cell: &Allocation, class: DataId) -> bool {
        let function = &self.draft.functions[host];
        if function.role == Role::Dispatcher || self.attempts.contains(&host) {
            return false;
        }
        if !self.crossing.contains_key(&host) {
            let crossing = self.reached_from(self.parameter_types(host).chain([&function.result]));
            self.crossing.insert(host, crossing);
        }
        !self.crossing[&host].has(cell, class)
    }

    fn parameter_types(&self, function: FunctionId) -> impl Iterator<Item = &'a Type> + use<'a> {
        let draft = self.draft;
        draft.functions[function].parameters.iter().map(|&each| &draft.variables[each].ty)
    }

    fn reached_from<'t>(&self, types: impl IntoIterator<Item = &'t Type>) -> Reached {
        let classes = self.draft.flow.reachable(types);
        let members = classes.iter().filter_map(|class| self.members.get(class)).flatten();
        let handles = members.flat_map(|member| &self.used[member.function]).copied().collect();
        Reached { classes, handles }
    }
}
