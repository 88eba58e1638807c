//! The stacks of all paths. A frame holds only live variables, and equal stacks are one frame.

use super::store::{Slots, Store, Symbolic, Table, entry};
use crate::calculus::term::{Binder, Term, VariableId};

index_vec::define_index_type! { pub(super) struct FrameId = u32; }

/// What follows the first term of a `Let`.
struct Sequel<'a> {
    binder: &'a Binder,
    rest: &'a Term,
    uses: Vec<VariableId>,
    /// How many variables its function has.
    variables: usize,
}

#[derive(PartialEq, Eq, Hash)]
struct Frame {
    sequel: usize,
    /// For each variable that the sequel uses, its value if it has one yet.
    saved: Box<[Option<Symbolic>]>,
    below: Option<FrameId>,
}

/// How a run goes on once a frame has been given a value.
pub(super) struct Resumption<'a> {
    pub binder: &'a Binder,
    pub rest: &'a Term,
    pub below: Option<FrameId>,
}

#[derive(Default)]
pub(super) struct Stacks<'a> {
    sequels: Table<*const Term, Sequel<'a>>,
    frames: Table<Frame, Slots>,
}

impl<'a> Stacks<'a> {
    pub fn push(
        &mut self,
        below: Option<FrameId>,
        binder: &'a Binder,
        rest: &'a Term,
        variables: &[Option<Symbolic>],
        store: &mut Store,
    ) -> FrameId {
        let place = self.sequels.entry(rest);
        let sequel = place.index();
        let uses = &place.or_insert_with(|| Sequel::new(binder, rest, variables)).uses;
        let frame =
            Frame { sequel, saved: uses.iter().map(|it| variables[it.index()]).collect(), below };
        if let Some(position) = self.frames.get_index_of(&frame) {
            return FrameId::new(position);
        }
        let saved = frame.saved.iter().flatten().map(|&value| store.slots(value));
        let slots = store.union(saved.chain(below.map(|below| self.slots(below))));
        store.charge(size_of_val(&*frame.saved), &slots);
        FrameId::new(self.frames.insert_full(frame, slots).0)
    }

    /// Restores a frame's variables.
    pub fn pop(&self, frame: FrameId, variables: &mut Vec<Option<Symbolic>>) -> Resumption<'a> {
        let frame = entry(&self.frames, frame.index());
        let sequel = &self.sequels[frame.sequel];
        variables.clear();
        variables.resize(sequel.variables, None);
        for (variable, &value) in sequel.uses.iter().zip(&frame.saved) {
            variables[variable.index()] = value;
        }
        Resumption { binder: sequel.binder, rest: sequel.rest, below: frame.below }
    }

    /// Those of the whole stack.
    pub fn slots(&self, frame: FrameId) -> &Slots {
        &self.frames[frame.index()]
    }
}

impl<'a> Sequel<'a> {
    /// A variable that has no value at one visit of a `Let` is bound later, so it never has one there.
    fn new(binder: &'a Binder, rest: &'a Term, variables: &[Option<Symbolic>]) -> Self {
        let mut uses = Vec::new();
        rest.for_each_use(&mut |it| uses.extend(variables[it.index()].map(|_| it)));
        uses.sort();
        uses.dedup();
        Self { binder, rest, uses, variables: variables.len() }
    }
}
