//! Selective store-passing style, for cells and for the automaton's state.
//!
//! A function takes the slots that it may touch as its last parameters, and returns those that it
//! may write after its result. One that touches none is left as it is.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::spread::{Facts, Neighbours};
use super::term::{Binder, Effect, Expr, FunctionId, Program, Term, Type, Variable, VariableId};
use super::unset::unset_values;

index_vec::define_index_type! { pub(crate) struct SlotId = u32; }

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stateful {
    Effect(Effect),
    /// Gives a slot its first value or, with no argument, leaves that to a `Write`. Only ever the
    /// value of a `Let`, whose body is the slot's scope.
    Allocate(SlotId),
    Read(SlotId),
    Write(SlotId),
}

/// The value that each slot in scope has.
type Store = FxHashMap<SlotId, Expr>;

struct Analysis {
    slots: IndexVec<SlotId, Variable>,
    /// The slots that each function may read or write, itself or in a call.
    touches: Facts<SlotId>,
    writes: Facts<SlotId>,
    results: IndexVec<FunctionId, Type>,
    unset: FxHashMap<SlotId, Expr>,
}

pub(crate) fn pass_store(
    mut program: Program<Stateful>,
    slots: IndexVec<SlotId, Variable>,
) -> Program {
    let analysis = Analysis::new(&mut program, slots);
    program.map_functions(|id, function| {
        function.map_body(|body, function| {
            let mut threader = Threader { analysis: &analysis, variables: &mut function.variables };
            let mut store = Store::default();
            for &slot in &analysis.touches[id] {
                function.parameters.push(threader.renew(slot, &mut store));
            }
            let written = &analysis.writes[id];
            let body = threader.term(body, store, &analysis.results[id], written);
            if !written.is_empty() {
                let after = written.iter().map(|&slot| analysis.slots[slot].ty.clone());
                function.result =
                    Type::Tuple([function.result.clone()].into_iter().chain(after).collect());
            }
            body
        })
    })
}

impl Analysis {
    fn new(program: &mut Program<Stateful>, mut slots: IndexVec<SlotId, Variable>) -> Self {
        let mut callers = Neighbours::new(program.functions.len());
        let (mut reads, mut writes, mut local) = (Vec::new(), Vec::new(), FxHashSet::default());
        for (id, function) in program.functions.iter_enumerated() {
            function.body.visit(&mut |term| match term {
                Term::Call(callee, _) => callers.connect(*callee, id),
                Term::Effect(Stateful::Read(slot), ..) => reads.push((id, *slot)),
                Term::Effect(Stateful::Write(slot), ..) => writes.push((id, *slot)),
                Term::Effect(Stateful::Allocate(slot), ..) => _ = local.insert((id, *slot)),
                _ => {}
            });
        }
        let is_visible = |id, slot| id != program.start && !local.contains(&(id, slot));
        reads.extend(&writes);
        let (touches, writes) =
            (callers.spread(reads, is_visible), callers.spread(writes, is_visible));
        Self {
            unset: unset_values(program, &mut slots, &touches),
            slots,
            touches,
            writes,
            results: program.functions.iter().map(|function| function.result.clone()).collect(),
        }
    }

    /// The slots in scope that a term may write.
    fn written_by(&self, term: &Term<Stateful>, store: &Store) -> BTreeSet<SlotId> {
        let mut written = BTreeSet::new();
        term.visit(&mut |part| match part {
            Term::Call(callee, _) => written.extend(&self.writes[*callee]),
            Term::Effect(Stateful::Write(slot), ..) => _ = written.insert(*slot),
            _ => {}
        });
        written.retain(|slot| store.contains_key(slot));
        written
    }

    fn current(&self, slot: SlotId, store: &Store) -> Expr {
        store.get(&slot).unwrap_or_else(|| &self.unset[&slot]).clone()
    }
}

struct Threader<'a> {
    analysis: &'a Analysis,
    variables: &'a mut IndexVec<VariableId, Variable>,
}

impl Threader<'_> {
    /// Translates a term of type `ty` into one that yields its value and then the slots `exit`.
    fn term(
        &mut self,
        term: Term<Stateful>,
        mut store: Store,
        ty: &Type,
        exit: &BTreeSet<SlotId>,
    ) -> Term {
        match term {
            Term::Return(value) if exit.is_empty() => Term::Return(value),
            Term::Return(value) => {
                let after = exit.iter().map(|&slot| self.analysis.current(slot, &store));
                Term::Return(Expr::Tuple([value].into_iter().chain(after).collect()))
            }
            Term::Stop(ending) => Term::Stop(ending),
            Term::Effect(Stateful::Effect(effect), arguments, span) if exit.is_empty() => {
                Term::Effect(effect, arguments, span)
            }
            Term::Call(callee, mut arguments) if self.analysis.writes[callee] == *exit => {
                let touched = self.analysis.touches[callee].iter();
                arguments.extend(touched.map(|&slot| self.analysis.current(slot, &store)));
                Term::Call(callee, arguments)
            }
            Term::Effect(..) | Term::Call(..) => {
                let value = self.variables.push(Variable::temporary(ty.clone()));
                let named = Term::bind_variable(value, term, Term::Return(Expr::Variable(value)));
                self.term(named, store, ty, exit)
            }
            Term::If(test, yes, no) => {
                let yes = self.term(*yes, store.clone(), ty, exit);
                Term::branch(test, yes, self.term(*no, store, ty, exit))
            }
            Term::Match(subject, arms, default) => Term::map_arms(subject, arms, default, |body| {
                self.term(body, store.clone(), ty, exit)
            }),
            Term::Let(binder, value, body) => {
                let (binder, value) = self.step(binder, *value, &mut store);
                Term::bind(binder, value, self.term(*body, store, ty, exit))
            }
        }
    }

    /// Translates the first half of a `Let`, and updates the store for the second.
    fn step(&mut self, binder: Binder, value: Term<Stateful>, store: &mut Store) -> (Binder, Term) {
        let written = match value {
            Term::Effect(Stateful::Read(slot), ..) => {
                return (binder, Term::Return(self.analysis.current(slot, store)));
            }
            Term::Effect(Stateful::Write(slot) | Stateful::Allocate(slot), mut content, _) => {
                let content = content.pop().unwrap_or_else(|| self.analysis.current(slot, store));
                let both = vec![binder, Binder::Variable(self.renew(slot, store))];
                return (
                    Binder::Tuple(both),
                    Term::Return(Expr::Tuple(vec![Expr::unit(), content])),
                );
            }
            Term::Call(callee, _) => self.analysis.writes[callee].clone(),
            _ => self.analysis.written_by(&value, store),
        };
        let value = self.term(value, store.clone(), &binder.ty(self.variables), &written);
        if written.is_empty() {
            return (binder, value);
        }
        let after = written.into_iter().map(|slot| Binder::Variable(self.renew(slot, store)));
        (Binder::Tuple([binder].into_iter().chain(after).collect()), value)
    }

    /// A new variable that holds the slot's value from here on.
    fn renew(&mut self, slot: SlotId, store: &mut Store) -> VariableId {
        let variable = self.variables.push(self.analysis.slots[slot].clone());
        store.insert(slot, Expr::Variable(variable));
        variable
    }
}
