//! What stands for a slot where it is out of scope, or has no value yet.
//!
//! A call passes each slot that its callee may touch. A dispatcher may touch those of all its
//! closures, so a call can need a slot whose cell is not there. No run reads what it passes instead.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::placeholder::Placeholders;
use super::spread::Facts;
use super::store::{SlotId, Stateful};
use super::term::{Arm, Constructor, Data, DataId, DataKind, Expr, Program, Term, Type, Variable};

/// The constructors of a slot that says itself whether it has a value.
const UNSET: usize = 0;
const FILLED: usize = 1;

/// A value for each slot that may be passed without one. One whose type has no placeholder gets a
/// type that has. So does one whose placeholder holds a string, which could pass for an event.
pub(super) fn unset_values(
    program: &mut Program<Stateful>,
    slots: &mut IndexVec<SlotId, Variable>,
    touches: &Facts<SlotId>,
) -> FxHashMap<SlotId, Expr> {
    let mut unset = BTreeSet::new();
    for (function, passed) in program.functions.iter().zip(touches) {
        note_unset(&function.body, touches, &mut passed.clone(), &mut unset);
    }
    let placeholders = Placeholders::new(program);
    let value = |slot: SlotId| {
        let placeholder = placeholders.of(&slots[slot].ty).filter(|value| !holds_string(value));
        let value = placeholder.unwrap_or_else(|| {
            Expr::Construct(make_optional(program, slot, &mut slots[slot].ty), UNSET, Vec::new())
        });
        (slot, value)
    };
    unset.into_iter().map(value).collect()
}

fn note_unset(
    term: &Term<Stateful>,
    touches: &Facts<SlotId>,
    scope: &mut BTreeSet<SlotId>,
    unset: &mut BTreeSet<SlotId>,
) {
    match term {
        Term::Call(callee, _) => unset.extend(touches[*callee].difference(scope)),
        Term::Effect(Stateful::Read(slot), ..) if !scope.contains(slot) => _ = unset.insert(*slot),
        Term::Let(_, value, body)
            if let Term::Effect(Stateful::Allocate(slot), ref content, _) = **value =>
        {
            unset.extend(content.is_empty().then_some(slot));
            scope.insert(slot);
            note_unset(body, touches, scope, unset);
            scope.remove(&slot);
        }
        _ => term.subterms().into_iter().for_each(|part| note_unset(part, touches, scope, unset)),
    }
}

fn holds_string(value: &Expr) -> bool {
    let mut found = false;
    value.visit(&mut |part| found |= matches!(part, Expr::String(_)));
    found
}

/// Has the slot, which is of type `ty` so far, hold its value under [`FILLED`].
fn make_optional(program: &mut Program<Stateful>, slot: SlotId, ty: &mut Type) -> DataId {
    let constructors = [("Unset", Vec::new()), ("Filled", vec![ty.clone()])]
        .map(|(name, fields)| Constructor { name: name.into(), fields })
        .into();
    let data =
        program.data.push(Data { name: "slot".into(), kind: DataKind::Variant, constructors });
    let content = std::mem::replace(ty, Type::Data(data));
    for function in &mut program.functions {
        function.body =
            function.body.take().map_effects(&mut |effect, arguments, span| match effect {
                Stateful::Allocate(filled) | Stateful::Write(filled)
                    if filled == slot && !arguments.is_empty() =>
                {
                    Term::Effect(effect, vec![Expr::Construct(data, FILLED, arguments)], span)
                }
                Stateful::Read(read) if read == slot => {
                    let [whole, value] = [&*ty, &content]
                        .map(|ty| function.variables.push(Variable::temporary(ty.clone())));
                    let body = Term::Return(Expr::Variable(value));
                    let arms = vec![Arm { constructor: FILLED, fields: vec![value], body }];
                    let open =
                        Term::Match(Expr::Variable(whole), arms, Some(Term::unreachable().into()));
                    Term::bind_variable(whole, Term::Effect(effect, arguments, span), open)
                }
                _ => Term::Effect(effect, arguments, span),
            });
    }
    data
}
