//! Gives each `ref` in the program one slot of the store, after checking that one is enough.
//!
//! One is enough if no value that can reach the cell leaves its scope, and none that can reach an
//! earlier cell of the same `ref` is at hand when the next is made.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::closures::{CellsUsed, Members};
use super::draft::{Allocation, Draft, Operation};
use super::flow::{Node, node_of};
use crate::base::diagnostic::Diagnostic;
use crate::calculus::store::{SlotId, Stateful};
use crate::calculus::term::{
    Arm, Binder, Constructor, Data, DataId, DataKind, Expr, Term, Type, Variable, VariableId,
};

/// The cells of the program. A cell as a value is the constructor for its `ref` in its class.
struct Sites {
    slot_of: FxHashMap<VariableId, SlotId>,
    value_of: FxHashMap<VariableId, Expr>,
    classes: FxHashMap<DataId, Vec<SlotId>>,
}

/// Replaces the operations on cells by operations on slots, and gives the slots.
pub(super) fn assign_slots(
    draft: &mut Draft,
    members: &Members,
    used: &CellsUsed,
) -> Result<IndexVec<SlotId, Variable>, Diagnostic> {
    let mut slots = IndexVec::<SlotId, Variable>::new();
    let mut sites = Sites {
        slot_of: FxHashMap::default(),
        value_of: FxHashMap::default(),
        classes: FxHashMap::default(),
    };
    for cell in &draft.cells {
        let handle = &draft.variables[cell.handle];
        let class = draft.flow.class(node_of(&handle.ty));
        let name = if handle.is_temporary() { "cell".into() } else { handle.name.clone() };
        let ty = draft.flow.content(class).map_data(&mut |id| draft.flow.class(id));
        let slot = slots.push(Variable { name, ty });
        let siblings = sites.classes.entry(class).or_default();
        sites.value_of.insert(cell.handle, Expr::Construct(class, siblings.len(), Vec::new()));
        sites.slot_of.insert(cell.handle, slot);
        siblings.push(slot);
    }
    Reach { draft, members, used, sites: &sites }.check(&slots)?;
    for function in &mut draft.functions {
        function.body.visit_mut(&mut |term| sites.rewrite(term, |id| draft.flow.class(id)));
    }
    for id in draft.flow.ids() {
        if draft.flow.class(id) == id && matches!(draft.flow.node(id), Node::Cell(_)) {
            let constructor = |&slot: &SlotId| Constructor {
                name: format!("Cell_{}", slots[slot].name),
                fields: Vec::new(),
            };
            let constructors = sites.of_class(id).iter().map(constructor).collect();
            let data = Data { name: "cell".into(), kind: DataKind::Variant, constructors };
            draft.flow.replace(id, Node::Data(data));
        }
    }
    Ok(slots)
}

impl Sites {
    fn of_class(&self, class: DataId) -> &[SlotId] {
        self.classes.get(&class).map_or(&[], Vec::as_slice)
    }

    fn rewrite(&self, term: &mut Term<Operation>, class_of: impl Fn(DataId) -> DataId) {
        for expr in term.expressions_mut() {
            expr.visit_mut(&mut |part| {
                if let Expr::Variable(variable) = part
                    && let Some(value) = self.value_of.get(variable)
                {
                    *part = value.clone();
                }
            });
        }
        match term {
            Term::Let(binder, value, _) => {
                if let Binder::Variable(handle) = binder
                    && let Term::Effect(operation @ Operation::NewCell, ..) = &mut **value
                {
                    *operation = Operation::Stateful(Stateful::Allocate(self.slot_of[handle]));
                    *binder = Binder::Ignore;
                }
            }
            Term::Effect(
                operation @ (Operation::ReadCell(_) | Operation::WriteCell(_)),
                arguments,
                span,
            ) => {
                let (class, access): (_, fn(SlotId) -> Stateful) = match *operation {
                    Operation::ReadCell(class) => (class, Stateful::Read),
                    Operation::WriteCell(class) => (class, Stateful::Write),
                    _ => return,
                };
                let cell = arguments.remove(0);
                let on = |slot| {
                    Term::Effect(Operation::Stateful(access(slot)), arguments.clone(), *span)
                };
                *term = match (self.of_class(class_of(class)), cell) {
                    (slots, Expr::Construct(_, site, _)) => on(slots[site]),
                    (&[only], _) => on(only),
                    (slots, cell) => {
                        let arm = |(constructor, &slot)| Arm {
                            constructor,
                            fields: Vec::new(),
                            body: on(slot),
                        };
                        Term::Match(cell, slots.iter().enumerate().map(arm).collect(), None)
                    }
                };
            }
            _ => {}
        }
    }
}

/// Which cells a value can get at.
struct Reach<'a> {
    draft: &'a Draft,
    members: &'a Members,
    used: &'a CellsUsed,
    sites: &'a Sites,
}

impl Reach<'_> {
    fn check(&self, slots: &IndexVec<SlotId, Variable>) -> Result<(), Diagnostic> {
        let exception = Type::Data(self.draft.exception);
        let stored = self.from(slots.iter().map(|slot| &slot.ty).chain([&exception]));
        for (cell, (slot, content)) in self.draft.cells.iter().zip(slots.iter_enumerated()) {
            if let Type::Data(id) = content.ty
                && matches!(self.draft.flow.node(id), Node::Data(data) if data.kind == DataKind::Closure)
            {
                return Err(Diagnostic::new("a `ref` cell cannot hold a function")
                    .at(cell.span, "this cell holds one")
                    .help("pass the function as an argument, or store a variant that names it"));
            }
            let Some(result) = &cell.scope_result else { continue };
            if stored.contains(&slot) || self.from([result]).contains(&slot) {
                return Err(Diagnostic::new("this `ref` cell outlives the code that makes it")
                    .at(cell.span, "the cell, or a closure that uses it, is returned or stored")
                    .help("make the cell at the top level, or pass its value along instead"));
            }
            if self.is_reentered(cell, slot) {
                return Err(Diagnostic::new(
                    "the function that makes this `ref` cell is entered again while it is in use",
                )
                .at(cell.span, "the cell, or a closure that uses it, is passed to the inner call")
                .help("make the cell outside the recursion, or pass its value along instead"));
            }
        }
        Ok(())
    }

    fn is_reentered(&self, cell: &Allocation, slot: SlotId) -> bool {
        let parameters = &self.draft.functions[cell.owner].parameters;
        self.from(parameters.iter().map(|&each| &self.draft.variables[each].ty)).contains(&slot)
    }

    fn from<'t>(&self, types: impl IntoIterator<Item = &'t Type>) -> FxHashSet<SlotId> {
        let flow = &self.draft.flow;
        let (mut reached, mut seen) = (FxHashSet::default(), FxHashSet::default());
        let mut pending = Vec::new();
        types.into_iter().for_each(|ty| ty.for_each_data(&mut |id| pending.push(id)));
        while let Some(id) = pending.pop() {
            let class = flow.class(id);
            if !seen.insert(class) {
                continue;
            }
            reached.extend(self.sites.of_class(class));
            for &(function, _) in self.members.get(&class).into_iter().flatten() {
                reached.extend(self.used[function].iter().map(|handle| self.sites.slot_of[handle]));
            }
            flow.parts(class).iter().for_each(|ty| ty.for_each_data(&mut |id| pending.push(id)));
        }
        reached
    }
}
