//! What a scheduler has to see beyond the call that it is in: the callers that wait, and the reward
//! so far. Both become part of the configuration, as far as an [`Unfolding`] allows.
//!
//! A reward that is kept there is paid later: on acceptance, at the frontier, or once it passes a
//! cap. Each run earns the same in all, so every unfolding gives the same value.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::expand::Path;
use super::label::{Factor, LabelId, PLAIN};
use super::store::{ContextId, NodeId, Point};
use super::{Graph, Style};
use crate::engine::explore::machine::code::{CallSite, Code};
use crate::engine::explore::machine::word::Word;

/// How much of the past a graph's configurations hold.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Unfolding {
    /// How many recursive calls may wait. Deeper ones get a context, which all their callers share.
    pub depth: u32,
    /// Up to how much reward stays unpaid.
    pub cap: f64,
}

/// Where an unfolding has fallen short.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shortfall {
    /// Whether some call lay too deep.
    pub has_deeper_call: bool,
    /// The greatest reward that was paid as it passed the cap.
    pub greatest_paid: f64,
}

pub(super) type ContinuationId = u32;

/// No caller waits, and nothing has been earned.
pub(super) const FRESH: ContinuationId = 0;

const NO_FRAMES: Word = Word::ZERO;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Continuation {
    /// The innermost frame is a cell of the heap, with its call site for a constructor. Its fields
    /// are the frame below, its [`Summary`], and what the caller keeps.
    frames: Word,
    /// `None` once the cap has been passed.
    unpaid: Option<Word>,
}

/// What is known of a frame together with those below it.
#[derive(Default)]
struct Summary {
    recursive_calls: u32,
    earns: bool,
}

pub(super) struct Continuations {
    known: IndexSet<Continuation, FxBuildHasher>,
    /// For each node, up to the last whose continuation is not `FRESH`.
    of_nodes: Vec<ContinuationId>,
}

impl Continuations {
    pub fn new() -> Self {
        let fresh = Continuation { frames: NO_FRAMES, unpaid: Some(Word::ZERO) };
        Self { known: IndexSet::from_iter([fresh]), of_nodes: Vec::new() }
    }

    #[inline]
    pub fn of(&self, node: NodeId) -> ContinuationId {
        self.of_nodes.get(node as usize).copied().unwrap_or(FRESH)
    }

    /// The node is the newest.
    pub fn record(&mut self, node: NodeId, continuation: ContinuationId) {
        self.of_nodes.resize(node as usize, FRESH);
        self.of_nodes.push(continuation);
    }

    pub fn bytes(&self) -> usize {
        self.known.len() * 3 * size_of::<Continuation>() + size_of_val(&self.of_nodes[..])
    }

    fn get(&self, id: ContinuationId) -> Continuation {
        self.known[id as usize]
    }

    fn replace(&mut self, path: Path, continuation: Continuation) -> Path {
        Path { continuation: self.known.insert_full(continuation).0 as ContinuationId, ..path }
    }
}

impl Graph<'_> {
    /// Whether a scheduler's choices may lie in this call, so that its equations run backward.
    #[inline]
    pub fn is_scheduled(&self, call: ContextId) -> bool {
        let context = &self.contexts[call as usize];
        self.unfolding.is_some()
            && (context.is_root || self.machine.code.routines[context.function].traits.decides)
    }

    /// The reward so far, if it is part of this configuration.
    pub fn unpaid(&self, node: NodeId) -> Option<Word> {
        let is_kept = self.unfolding?.cap > 0.0 && self.context_of(node).is_root;
        self.continuations.get(self.continuations.of(node)).unpaid.filter(|_| is_kept)
    }

    /// The sites of the calls that wait in this configuration, the innermost first.
    pub fn waiting_calls(&self, node: NodeId) -> impl Iterator<Item = u32> {
        let (heap, frame) = (&self.machine.heap, |frames| (frames != NO_FRAMES).then_some(frames));
        let innermost = frame(self.continuations.get(self.continuations.of(node)).frames);
        std::iter::successors(innermost, move |&above| frame(heap.field(above, 0)))
            .map(|frame| heap.constructor(frame) as u32)
    }

    /// Whether a call goes on in its caller's context, with the caller as a frame.
    pub(super) fn unfolds(&mut self, code: &Code, site: &CallSite, path: Path) -> bool {
        let Some(Unfolding { depth, cap }) = self.unfolding else { return false };
        let callee = code.routines[site.function].traits;
        if self.style == Style::Flat || (self.counts_endless_runs() && callee.decides) {
            return true;
        } else if !self.is_scheduled(path.context)
            || !(callee.decides || (callee.earns && cap > 0.0))
        {
            return false;
        }
        let frames = self.continuations.get(path.continuation).frames;
        let has_room = self.contexts[path.context as usize].is_root
            && self.summary(frames).recursive_calls < depth;
        let unfolds = has_room || !site.is_recursive;
        self.shortfall.has_deeper_call |= !unfolds;
        unfolds
    }

    /// Ends the path at the start of a call whose arguments the machine holds, and whose caller
    /// keeps `kept`.
    pub(super) fn push_frame(&mut self, code: &Code, index: u32, path: Path) {
        let (site, before) =
            (&code.calls[index as usize], self.continuations.get(path.continuation));
        let below = self.summary(before.frames);
        let recursive_calls = below.recursive_calls + u32::from(site.is_recursive);
        let summary = i64::from(recursive_calls) << 1 | i64::from(below.earns || site.earns_later);
        self.kept.splice(..0, [before.frames, Word::small(summary)]);
        let frames = self.machine.heap.construct(index, self.kept.iter().copied());
        let path = self.continuations.replace(path, Continuation { frames, ..before });
        self.key.set(Point::Entry(site.function), &self.machine.values);
        self.pause(path);
    }

    /// Returns the values that the machine holds.
    #[inline]
    pub(super) fn give_back(&mut self, path: Path) {
        if path.continuation == FRESH
            || self.continuations.get(path.continuation).frames == NO_FRAMES
        {
            return self.leave(Point::Return, path);
        }
        // The caller may be the same function, whose registers the paths beside this one still need.
        self.key.set(Point::Returning, &self.machine.values);
        self.pause(path);
    }

    /// Goes on in the innermost frame, with the results that the machine holds.
    pub(super) fn pop_frame(&mut self, code: &Code, path: Path) {
        let before = self.continuations.get(path.continuation);
        let (heap, frame) = (&self.machine.heap, before.frames);
        let (site, fields) = (heap.constructor(frame), heap.fields(frame));
        self.current.clear();
        self.current.extend(&fields[1..]);
        let path = self.continuations.replace(path, Continuation { frames: fields[0], ..before });
        self.return_to(code, &code.calls[site], path);
    }

    fn summary(&self, frames: Word) -> Summary {
        if frames == NO_FRAMES {
            return Summary::default();
        }
        let packed = self.machine.heap.field(frames, 1).ordinal();
        Summary { recursive_calls: (packed >> 1) as u32, earns: packed & 1 == 1 }
    }

    /// Adds a reward to what is unpaid, or else to the path's label.
    #[inline]
    pub(super) fn earn(&mut self, path: Path, amount: Word) -> Path {
        match self.unfolding {
            None => self.extend(path, Factor::Reward(amount)),
            Some(Unfolding { cap, .. }) => self.earn_up_to(cap, path, amount),
        }
    }

    fn earn_up_to(&mut self, cap: f64, mut path: Path, amount: Word) -> Path {
        let (before, numbers) =
            (self.continuations.get(path.continuation), &mut self.machine.heap.numbers);
        let sum = before.unpaid.and_then(|unpaid| numbers.add(unpaid, amount).ok());
        if let Some(sum) = sum.filter(|&sum| numbers.is_exact(sum)) {
            let size = numbers.approximate(sum);
            let may_keep = cap > 0.0
                && self.tables.pass.is_none()
                && self.contexts[path.context as usize].is_root;
            if may_keep && size <= cap {
                return self
                    .continuations
                    .replace(path, Continuation { unpaid: Some(sum), ..before });
            }
            self.shortfall.greatest_paid = self.shortfall.greatest_paid.max(size);
            if may_keep {
                path.label = self.with_unpaid(path.label, path.continuation);
                path = self.continuations.replace(path, Continuation { unpaid: None, ..before });
            }
        }
        self.extend(path, Factor::Reward(amount))
    }

    /// The label with what a continuation has left unpaid.
    pub(super) fn with_unpaid(&mut self, label: LabelId, continuation: ContinuationId) -> LabelId {
        let unpaid = self.continuations.get(continuation).unpaid.unwrap_or(Word::ZERO);
        self.labels.extend(label, Factor::Reward(unpaid), &self.machine.heap.numbers)
    }

    /// The most that a run from a node at the frontier can add, given whether its own call may earn.
    pub(super) fn unexplored(&mut self, node: NodeId, earns: bool) -> LabelId {
        let continuation = self.continuations.of(node);
        if earns || self.summary(self.continuations.get(continuation).frames).earns {
            self.labels.extend(PLAIN, Factor::AnyReward, &self.machine.heap.numbers)
        } else {
            self.with_unpaid(PLAIN, continuation)
        }
    }
}
