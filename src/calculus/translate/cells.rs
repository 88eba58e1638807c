//! Gives each `ref` in the program one slot of the store, after checking that one is enough.
//!
//! One is enough if no value that can reach the cell leaves the function that makes it, and none
//! that can reach an earlier cell of the same `ref` is at hand when the next is made.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::closures::{CellsUsed, Members};
use super::draft::{Allocation, Draft, Operation};
use super::flow::{Flow, Node, node_of};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::calculus::names::UniqueNames;
use crate::calculus::store::{SlotId, Stateful};
use crate::calculus::term::{
    Arm, Binder, Constructor, Data, DataId, DataKind, Expr, Term, Type, Variable, VariableId,
};

/// The cells of the program. A cell as a value is the constructor for its `ref` in its class.
#[derive(Default)]
struct Sites {
    slot_of: FxHashMap<VariableId, SlotId>,
    value_of: FxHashMap<VariableId, Expr>,
    classes: FxHashMap<DataId, Vec<SlotId>>,
    /// The slots whose cells leave the branch that makes them. Their scope is the whole function.
    widened: FxHashSet<SlotId>,
}

/// Replaces the operations on cells by operations on slots, and gives the slots.
pub(super) fn assign_slots(
    draft: &mut Draft,
    members: &Members,
    used: &CellsUsed,
) -> Result<IndexVec<SlotId, Variable>, Diagnostic> {
    let mut slots = IndexVec::<SlotId, Variable>::new();
    let mut sites = Sites::default();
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
    sites.widened = Reach { draft, members, used, sites: &sites }.check(&slots)?;
    for function in &mut draft.functions {
        function.body.visit_mut(&mut |term| sites.rewrite(term, &draft.flow));
    }
    for (cell, slot) in draft.cells.iter().zip(slots.indices()) {
        if sites.widened.contains(&slot) {
            let open = Operation::Stateful(Stateful::Allocate(slot));
            let body = &mut draft.functions[cell.owner].body;
            *body =
                Term::bind(Binder::Ignore, Term::Effect(open, Vec::new(), cell.span), body.take());
        }
    }
    declare_cell_types(draft, &sites, &slots);
    Ok(slots)
}

/// Makes a data type of each class of cells.
fn declare_cell_types(draft: &mut Draft, sites: &Sites, slots: &IndexVec<SlotId, Variable>) {
    for class in draft.flow.classes() {
        if matches!(draft.flow.node(class), Node::Cell(_)) {
            let mut names = UniqueNames::default();
            let constructor = |&slot: &SlotId| Constructor {
                name: names.claim(&format!("Cell_{}", slots[slot].name)),
                fields: Vec::new(),
            };
            let constructors = sites.of_class(class).iter().map(constructor).collect();
            let data = Data { name: "cell".into(), kind: DataKind::Variant, constructors };
            draft.flow.replace(class, Node::Data(data));
        }
    }
}

impl Sites {
    fn of_class(&self, class: DataId) -> &[SlotId] {
        self.classes.get(&class).map_or(&[], Vec::as_slice)
    }

    fn rewrite(&self, term: &mut Term<Operation>, flow: &Flow) {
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
                    let slot = self.slot_of[handle];
                    let fill = if self.widened.contains(&slot) {
                        Stateful::Write
                    } else {
                        Stateful::Allocate
                    };
                    *operation = Operation::Stateful(fill(slot));
                    *binder = Binder::Ignore;
                }
            }
            Term::Effect(Operation::ReadCell(class), operands, span) => {
                *term = self.access(flow.class(*class), Stateful::Read, operands, *span);
            }
            Term::Effect(Operation::WriteCell(class), operands, span) => {
                *term = self.access(flow.class(*class), Stateful::Write, operands, *span);
            }
            _ => {}
        }
    }

    /// Reads or writes the slot of the cell that is the first operand.
    fn access(
        &self,
        class: DataId,
        operation: fn(SlotId) -> Stateful,
        operands: &[Expr],
        span: Span,
    ) -> Term<Operation> {
        let on =
            |slot| Term::Effect(Operation::Stateful(operation(slot)), operands[1..].to_vec(), span);
        match (self.of_class(class), &operands[0]) {
            (slots, Expr::Construct(_, site, _)) => on(slots[*site]),
            (&[only], _) => on(only),
            (slots, cell) => {
                let arm =
                    |(constructor, &slot)| Arm { constructor, fields: Vec::new(), body: on(slot) };
                Term::Match(cell.clone(), slots.iter().enumerate().map(arm).collect(), None)
            }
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
    /// Refuses a cell that needs more than one slot, and gives the slots that need a wider scope.
    fn check(&self, slots: &IndexVec<SlotId, Variable>) -> Result<FxHashSet<SlotId>, Diagnostic> {
        let mut widened = FxHashSet::default();
        let exception = Type::Data(self.draft.exception);
        let stored = self.reached_from(slots.iter().map(|slot| &slot.ty).chain([&exception]));
        for (cell, (slot, content)) in self.draft.cells.iter().zip(slots.iter_enumerated()) {
            if let Type::Data(id) = content.ty
                && matches!(self.draft.flow.node(id), Node::Data(data) if data.kind == DataKind::Closure)
            {
                return Err(Diagnostic::new("a `ref` cell cannot hold a function")
                    .at(cell.span, "this cell holds one")
                    .help("pass the function as an argument, or store a variant that names it"));
            }
            let Some(result) = &cell.scope_result else { continue };
            let is_in = |ty| self.reached_from([ty]).contains(&slot);
            let leaves_block = is_in(result);
            if stored.contains(&slot)
                || leaves_block && is_in(&self.draft.functions[cell.owner].result)
            {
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
            widened.extend(leaves_block.then_some(slot));
        }
        Ok(widened)
    }

    fn is_reentered(&self, cell: &Allocation, slot: SlotId) -> bool {
        let parameters = &self.draft.functions[cell.owner].parameters;
        self.reached_from(parameters.iter().map(|&each| &self.draft.variables[each].ty))
            .contains(&slot)
    }

    fn reached_from<'t>(&self, types: impl IntoIterator<Item = &'t Type>) -> FxHashSet<SlotId> {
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
            for member in self.members.get(&class).into_iter().flatten() {
                let handles = &self.used[member.function];
                reached.extend(handles.iter().map(|handle| self.sites.slot_of[handle]));
            }
            flow.parts(class).iter().for_each(|ty| ty.for_each_data(&mut |id| pending.push(id)));
        }
        reached
    }
}
