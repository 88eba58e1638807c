//! The configurations, packed: a small value takes one byte.

use crate::calculus::term::FunctionId;
use crate::engine::explore::collections::mix;
use crate::engine::explore::machine::word::Word;

pub(crate) type NodeId = u32;
pub(crate) type ContextId = u32;

/// Where a configuration is, and what its values are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Point {
    /// At the start of a function, with its arguments.
    Entry(FunctionId),
    /// At a choice site, with the number of outcomes that other nodes cover, the choice's first
    /// and last argument, and the live values.
    Choice(u32),
    /// Waiting at a call site, with the callee's context, the live values and, if the callee takes
    /// the heap, what the caller keeps of that.
    Call(u32),
    /// At a call that may get a table, with its arguments and the live values.
    Table(u32),
    /// The call has returned these values.
    Return,
    /// The run has ended, accepted, inside the call.
    Accept,
    /// The run has ended inside the call, and does not count. Only a graph for a scheduler says so.
    Reject,
    /// A call whose caller is in the configuration has these results.
    Returning,
    /// The run cannot be followed. The node stays on the frontier.
    Stuck,
}

impl Point {
    #[inline]
    fn packed(self) -> i64 {
        let (kind, index) = match self {
            Self::Entry(function) => (0, function.raw()),
            Self::Choice(site) => (1, site),
            Self::Call(site) => (2, site),
            Self::Table(site) => (3, site),
            Self::Return => (4, 0),
            Self::Accept => (5, 0),
            Self::Stuck => (6, 0),
            Self::Reject => (6, 1),
            Self::Returning => (7, 0),
        };
        i64::from(index) << 3 | kind
    }

    #[inline]
    fn unpacked(packed: i64) -> Self {
        let index = (packed >> 3) as u32;
        match packed & 7 {
            0 => Self::Entry(FunctionId::from_raw(index)),
            1 => Self::Choice(index),
            2 => Self::Call(index),
            3 => Self::Table(index),
            4 => Self::Return,
            5 => Self::Accept,
            6 if index == 0 => Self::Stuck,
            6 => Self::Reject,
            _ => Self::Returning,
        }
    }
}

/// A point and its values, packed and hashed, while it is looked up.
#[derive(Default)]
pub(super) struct Key {
    bytes: Vec<u8>,
    pub hash: u64,
}

impl Key {
    #[inline]
    pub fn set(&mut self, point: Point, values: &[Word]) {
        self.bytes.clear();
        self.hash = 0;
        self.push(Word(point.packed()));
        values.iter().for_each(|&value| self.push(value));
    }

    /// Its point. Its values replace those in `values`.
    pub fn read(&self, values: &mut Vec<Word>) -> Point {
        unpack(&self.bytes, values)
    }

    #[inline(always)]
    pub fn push(&mut self, Word(word): Word) {
        self.hash = mix(self.hash, word as u64);
        // The sign goes to the lowest bit, and then seven bits to a byte.
        let mut rest = (word << 1 ^ word >> 63) as u64;
        while rest >= 0x80 {
            self.bytes.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        self.bytes.push(rest as u8);
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Node {
    /// Where its key ends in `Store::keys`. It begins where that of the node before ends.
    key_end: u32,
    /// The call that the configuration belongs to.
    pub context: ContextId,
    /// What the first path that reached it has cost, from the start of the whole run.
    pub cost: f32,
    /// Nothing is known yet of what follows it.
    pub is_pending: bool,
    /// It is an ending of its call.
    pub is_exit: bool,
}

pub(crate) struct Store {
    pub nodes: Vec<Node>,
    keys: Vec<u8>,
}

impl Store {
    /// Node 0 stands for the number 1 and belongs to no call.
    pub(super) fn new() -> Self {
        let unit = Node { key_end: 0, context: 0, cost: 0.0, is_pending: false, is_exit: false };
        Self { nodes: vec![unit], keys: Vec::new() }
    }

    pub(super) fn next_id(&self) -> NodeId {
        self.nodes.len() as NodeId
    }

    #[inline]
    pub(super) fn add(&mut self, key: &Key, context: ContextId, cost: f32) {
        self.keys.extend_from_slice(&key.bytes);
        let key_end = self.keys.len() as u32;
        self.nodes.push(Node { key_end, context, cost, is_pending: false, is_exit: false });
    }

    #[inline]
    pub(super) fn has_key(&self, node: NodeId, key: &Key) -> bool {
        let stored = self.key(node);
        stored.len() == key.bytes.len() && stored.iter().zip(&key.bytes).all(|(a, b)| a == b)
    }

    /// The node's point. Its values replace those in `values`.
    #[inline]
    pub fn read(&self, node: NodeId, values: &mut Vec<Word>) -> Point {
        unpack(self.key(node), values)
    }

    pub fn point(&self, node: NodeId) -> Point {
        Point::unpacked(next_word(&mut self.key(node).iter()).map_or(0, |word| word.0))
    }

    pub(super) fn bytes(&self) -> usize {
        self.nodes.len() * size_of::<Node>() + self.keys.len()
    }

    /// Whether the offsets of keys are about to run out.
    pub(super) fn is_full(&self) -> bool {
        self.keys.len() > u32::MAX as usize / 2
    }

    #[inline]
    fn key(&self, node: NodeId) -> &[u8] {
        let end = |node: NodeId| self.nodes[node as usize].key_end as usize;
        &self.keys[end(node - 1)..end(node)]
    }
}

#[inline]
fn unpack(bytes: &[u8], values: &mut Vec<Word>) -> Point {
    let mut bytes = bytes.iter();
    let point = Point::unpacked(next_word(&mut bytes).map_or(0, |word| word.0));
    values.clear();
    while let Some(word) = next_word(&mut bytes) {
        values.push(word);
    }
    point
}

#[inline(always)]
fn next_word(bytes: &mut std::slice::Iter<'_, u8>) -> Option<Word> {
    let (mut folded, mut shift) = (0_u64, 0);
    loop {
        let byte = *bytes.next()?;
        folded |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(Word((folded >> 1) as i64 ^ -((folded & 1) as i64)));
        }
        shift += 7;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_configuration_reads_back_as_it_was_stored() {
        let values = [0, 1, -1, 63, 64, -65, 1 << 40, i64::MAX, i64::MIN].map(Word);
        let points = [
            Point::Entry(FunctionId::new(900)),
            Point::Choice(3),
            Point::Call(0),
            Point::Table(70),
        ];
        let (mut store, mut key, mut read) = (Store::new(), Key::default(), Vec::new());
        for point in points.into_iter().chain([
            Point::Return,
            Point::Accept,
            Point::Reject,
            Point::Returning,
            Point::Stuck,
        ]) {
            let node = store.next_id();
            key.set(point, &values);
            store.add(&key, 0, 0.0);
            assert_eq!((store.read(node, &mut read), &read[..]), (point, &values[..]));
        }
    }
}
