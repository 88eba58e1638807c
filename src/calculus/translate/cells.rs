//! Replaces the operations on cells by operations on slots of the store.
//!
//! A place that makes cells gets a slot of its own if `escape` finds that one is enough. As a value,
//! its cell is then a constructor without fields. Every other cell is an address in the heap, which
//! is one more slot.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::{Draft, Operation};
use super::escape::Home;
use super::flow::{Flow, Node, node_of};
use crate::base::source::Span;
use crate::calculus::names::UniqueNames;
use crate::calculus::store::{SlotId, Stateful};
use crate::calculus::term::{
    self, Access, Arm, BLANK, Binder, Constructor, Data, DataId, DataKind, Expr, FunctionId,
    Operator, Type, Variable, VariableId,
};

type Term = term::Term<Operation>;

#[derive(Default)]
struct Sites {
    slots: IndexVec<SlotId, Variable>,
    slot_of: FxHashMap<VariableId, SlotId>,
    value_of: FxHashMap<VariableId, Expr>,
    classes: FxHashMap<DataId, Vec<SlotId>>,
    /// The slots that are in scope before their cells are made.
    widened: FxHashSet<SlotId>,
    heap: Option<SlotId>,
    heap_classes: FxHashSet<DataId>,
}

/// Gives the slots. There is a home for each of the draft's cells.
pub(super) fn assign_slots(draft: &mut Draft, homes: &[Home]) -> IndexVec<SlotId, Variable> {
    let mut sites = Sites::default();
    // What functions have to do first: a slot that they bring into scope, and its content.
    let mut openings: Vec<(FunctionId, SlotId, Vec<Expr>)> = Vec::new();
    for (cell, &home) in draft.cells.iter().zip(homes) {
        let handle = &draft.variables[cell.handle];
        let class = draft.flow.class(node_of(&handle.ty));
        if home == Home::Heap {
            sites.heap_classes.insert(class);
            continue;
        }
        let name = if handle.is_temporary() { "cell".into() } else { handle.name.clone() };
        let ty = draft.flow.content(class).map_data(&mut |id| draft.flow.class(id));
        let slot = sites.slots.push(Variable { name, ty });
        let siblings = sites.classes.entry(class).or_default();
        sites.value_of.insert(cell.handle, Expr::Construct(class, siblings.len(), Vec::new()));
        sites.slot_of.insert(cell.handle, slot);
        siblings.push(slot);
        if let Home::Function(host) = home {
            sites.widened.insert(slot);
            openings.push((host, slot, Vec::new()));
        }
    }
    if !sites.heap_classes.is_empty() {
        let constructors = vec![Constructor { name: "empty_heap".into(), fields: Vec::new() }];
        let data = Data { name: "heap".into(), kind: DataKind::Heap, constructors };
        let data = draft.flow.add(Node::Data(data));
        let slot = sites.slots.push(Variable { name: "heap".into(), ty: Type::Data(data) });
        sites.heap = Some(slot);
        openings.push((draft.start, slot, vec![Expr::Construct(data, BLANK, Vec::new())]));
    }
    let mut rewriter =
        Rewriter { sites: &sites, flow: &draft.flow, variables: &mut draft.variables };
    for function in &mut draft.functions {
        function.body.visit_mut(&mut |term| rewriter.rewrite(term));
    }
    for (host, slot, content) in openings {
        let host = &mut draft.functions[host];
        let open = on_slot(Stateful::Allocate(slot), content, host.span);
        host.body = Term::bind(Binder::Ignore, open, host.body.take());
    }
    sites.declare_cell_types(&mut draft.flow);
    sites.slots
}

fn on_slot(operation: Stateful, operands: Vec<Expr>, span: Span) -> Term {
    Term::Effect(Operation::Stateful(operation), operands, span)
}

impl Sites {
    fn of_class(&self, class: DataId) -> &[SlotId] {
        self.classes.get(&class).map_or(&[], Vec::as_slice)
    }

    /// Makes a data type of each class of cells.
    fn declare_cell_types(&self, flow: &mut Flow) {
        for class in flow.classes() {
            let Node::Cell(content) = flow.node(class) else { continue };
            let data = if self.heap_classes.contains(&class) {
                Data::container(DataKind::Address, content.clone())
            } else {
                let mut names = UniqueNames::default();
                let constructor = |&slot: &SlotId| Constructor {
                    name: names.claim(&format!("Cell_{}", self.slots[slot].name.replace('.', "_"))),
                    fields: Vec::new(),
                };
                let constructors = self.of_class(class).iter().map(constructor).collect();
                Data { name: "cell".into(), kind: DataKind::Variant, constructors }
            };
            flow.replace(class, Node::Data(data));
        }
    }
}

struct Rewriter<'a> {
    sites: &'a Sites,
    flow: &'a Flow,
    variables: &'a mut IndexVec<VariableId, Variable>,
}

impl Rewriter<'_> {
    fn rewrite(&mut self, term: &mut Term) {
        for expr in term.expressions_mut() {
            expr.visit_mut(&mut |part| {
                if let Expr::Variable(variable) = part
                    && let Some(value) = self.sites.value_of.get(variable)
                {
                    *part = value.clone();
                }
            });
        }
        match term {
            Term::Let(binder, value, _) => {
                if let Binder::Variable(handle) = *binder
                    && let Term::Effect(Operation::NewCell, content, span) = &mut **value
                {
                    (*binder, **value) = self.new_cell(handle, std::mem::take(content), *span);
                }
            }
            Term::Effect(operation, operands, span) => {
                let (access, class) = match operation {
                    Operation::ReadCell(class) => (Access::Load, self.flow.class(*class)),
                    Operation::WriteCell(class) => (Access::Store, self.flow.class(*class)),
                    Operation::SameCell(class) => (Access::Same, self.flow.class(*class)),
                    _ => return,
                };
                let operands = std::mem::take(operands);
                *term = match self.sites.heap_classes.contains(&class) {
                    true => self.in_heap(access, class, operands, *span),
                    false => self.in_slots(access, class, &operands, *span),
                };
            }
            _ => {}
        }
    }

    fn new_cell(&mut self, handle: VariableId, content: Vec<Expr>, span: Span) -> (Binder, Term) {
        let Some(&slot) = self.sites.slot_of.get(&handle) else {
            let class = self.flow.class(node_of(&self.variables[handle].ty));
            return (Binder::Variable(handle), self.in_heap(Access::Extend, class, content, span));
        };
        let fill = match self.sites.widened.contains(&slot) {
            false => on_slot(Stateful::Allocate(slot), content, span),
            true if content.is_empty() => Term::unit(),
            true => on_slot(Stateful::Write(slot), content, span),
        };
        (Binder::Ignore, fill)
    }

    fn in_heap(&mut self, access: Access, class: DataId, operands: Vec<Expr>, span: Span) -> Term {
        let on = |access, operands| Expr::Operation(Operator::Access(access, class), operands);
        if access == Access::Same {
            return Term::Return(on(access, operands));
        }
        let slot = self.sites.heap.expect("a class in the heap has made it");
        let before = self.variables.push(self.sites.slots[slot].clone());
        let heap = Expr::Variable(before);
        let applied = on(access, [vec![heap.clone()], operands].concat());
        let (after, result) = match access {
            // Writing it back makes each function that takes the heap return it.
            Access::Load => (heap, applied),
            Access::Extend => (applied, on(Access::Fresh, vec![heap])),
            _ => (applied, Expr::unit()),
        };
        let write = on_slot(Stateful::Write(slot), vec![after], span);
        let rest = Term::bind(Binder::Ignore, write, Term::Return(result));
        Term::bind_variable(before, on_slot(Stateful::Read(slot), Vec::new(), span), rest)
    }

    /// Works on the slot of the cell that is the first operand.
    fn in_slots(&self, access: Access, class: DataId, operands: &[Expr], span: Span) -> Term {
        let slots = self.sites.of_class(class);
        let answer = |truth| Term::Return(Expr::Bool(truth));
        let on = |site: usize| match access {
            Access::Load => on_slot(Stateful::Read(slots[site]), Vec::new(), span),
            Access::Store => on_slot(Stateful::Write(slots[site]), operands[1..].to_vec(), span),
            _ if slots.len() == 1 => answer(true),
            _ => {
                let same = Arm { constructor: site, fields: Vec::new(), body: answer(true) };
                Term::Match(operands[1].clone(), vec![same], Some(answer(false).into()))
            }
        };
        match &operands[0] {
            Expr::Construct(_, site, _) => on(*site),
            _ if slots.len() == 1 => on(0),
            cell => {
                let arm = |site| Arm { constructor: site, fields: Vec::new(), body: on(site) };
                Term::Match(cell.clone(), (0..slots.len()).map(arm).collect(), None)
            }
        }
    }
}
