//! Works out in full the calls whose runs branch but never loop, such as a random map over a list.
//!
//! Such a call becomes a flat list of results with a label each, which costs far less than a context
//! with a node for each result. A function whose call turns out to loop, or to be large, is left to
//! contexts from then on. Only sums do this, as a label that adds up runs lists no choices.

use std::ops::Range;

use index_vec::IndexVec;

use super::choice::STEP_WIDTH;
use super::expand::Path;
use super::label::{Factor, LabelId};
use super::store::Point;
use super::{EDGE_WORK, Graph, UNIT};
use crate::calculus::term::FunctionId;
use crate::engine::explore::collections::{IdTable, mix};
use crate::engine::explore::machine::Priority;
use crate::engine::explore::machine::code::Code;
use crate::engine::explore::machine::word::{Word, hash_words};

/// The most work for one call with those inside it, and the most calls that may wait for others.
const MOST_WORK: u64 = 6_000_000;
const MOST_WAITING: usize = 2_000;

/// After a table with more results than this, a wide choice gets a node and so a step of its own.
const MANY_RESULTS: usize = 256;

/// The slots in which equal results find each other, and how many of them one result tries.
const SLOTS: usize = 1 << 16;
const PROBES: usize = 8;

/// In the first word of an outcome, above its label: the run has ended so, and has no result.
const ACCEPTED: i64 = 1 << 32;
const REJECTED: i64 = 1 << 33;
const ENDED: i64 = ACCEPTED | REJECTED;

/// Above those, 1 more than its least priority, or 0 if it has none.
const PRIORITY_SHIFT: u32 = 34;

#[derive(Clone)]
enum State {
    Wanted,
    /// It has been run, and waits for calls that it makes.
    Waiting,
    /// With these words of `Tables::outcomes`.
    Done(Range<usize>),
}

struct Entry {
    function: FunctionId,
    /// Where they begin in `Tables::arguments`.
    arguments: usize,
    state: State,
}

#[derive(Default)]
pub(super) struct Tables {
    pub is_allowed: IndexVec<FunctionId, bool>,
    entries: Vec<Entry>,
    index: IdTable,
    arguments: Vec<Word>,
    /// Each outcome is its label, and then the words of a result.
    outcomes: Vec<Word>,
    /// For a hash, where an outcome that has it may begin. Entries for earlier calls are stale.
    slots: Vec<u32>,
    /// The calls that are being worked out, each below those that it waits for.
    stack: Vec<u32>,
    pub pass: Option<Pass>,
}

/// One run through all paths of a call. Paths end here, and not in the graph.
pub(super) struct Pass {
    first_outcome: usize,
    /// The words of an outcome.
    width: usize,
    /// The work in all at which it fails.
    end: u64,
    has_failed: bool,
}

impl Tables {
    pub fn new(is_allowed: IndexVec<FunctionId, bool>) -> Self {
        Self { is_allowed, ..Self::default() }
    }

    pub fn bytes(&self) -> usize {
        let words = self.arguments.len() + self.outcomes.len();
        self.entries.len() * size_of::<Entry>() + self.index.bytes() + words * size_of::<Word>()
    }

    /// The entry of a call, which is made if there is none.
    fn entry(&mut self, function: FunctionId, arguments: &[Word]) -> u32 {
        let hash = hash_words(function.raw().into(), arguments.iter().copied());
        let fresh = self.entries.len() as u32;
        let is_key = |id: u32| {
            let entry = &self.entries[id as usize];
            entry.function == function && self.arguments[entry.arguments..].starts_with(arguments)
        };
        self.index.find_or_add(hash, fresh, is_key).unwrap_or_else(|| {
            self.entries.push(Entry {
                function,
                arguments: self.arguments.len(),
                state: State::Wanted,
            });
            self.arguments.extend(arguments);
            fresh
        })
    }
}

impl Graph<'_> {
    /// Ends the path at a node for the call whose arguments the machine holds.
    pub(super) fn await_table(&mut self, code: &Code, index: u32, path: Path) {
        self.key.set(Point::Table(index), &self.machine.values);
        self.add_to_key(code.list(code.calls[index as usize].live));
        self.pause(path);
    }

    /// Goes on from such a node, whose values the machine holds.
    pub(super) fn call_from_table(&mut self, code: &Code, index: u32, path: Path) {
        let site = &code.calls[index as usize];
        std::mem::swap(&mut self.current, &mut self.machine.values);
        let count = code.list(site.arguments).len();
        let is_allowed = self.tables.is_allowed[site.function];
        let entry = is_allowed.then(|| self.tables.entry(site.function, &self.current[..count]));
        let outcomes = entry.and_then(|entry| self.tabulate(code, entry));
        self.machine.load(code.list(site.live), &self.current[count..]);
        match outcomes {
            Some(outcomes) => self.follow_outcomes(code, index, outcomes, path),
            None => {
                self.machine.values.clear();
                self.machine.values.extend(&self.current[..count]);
                self.call(code, index, path);
            }
        }
    }

    /// The outcomes of a call, worked out after those of the calls that it makes.
    fn tabulate(&mut self, code: &Code, wanted: u32) -> Option<Range<usize>> {
        let end = self.work() + MOST_WORK;
        self.tables.stack.push(wanted);
        while let Some(&entry) = self.tables.stack.last() {
            if matches!(self.tables.entries[entry as usize].state, State::Done(_)) {
                self.tables.stack.pop();
            } else if self.work() > end
                || self.tables.stack.len() > MOST_WAITING
                || !self.run_pass(code, entry)
            {
                for entry in self.tables.stack.drain(..) {
                    self.tables.is_allowed[self.tables.entries[entry as usize].function] = false;
                }
                return None;
            }
        }
        match &self.tables.entries[wanted as usize].state {
            State::Done(outcomes) => Some(outcomes.clone()),
            State::Wanted | State::Waiting => None,
        }
    }

    /// Completes the call, or puts on the stack those that it needs first. It is false if it fails.
    fn run_pass(&mut self, code: &Code, id: u32) -> bool {
        let end = self.work() + MOST_WORK;
        let tables = &mut self.tables;
        let (first_outcome, height) = (tables.outcomes.len(), tables.stack.len());
        let entry = &mut tables.entries[id as usize];
        entry.state = State::Waiting;
        let (function, routine) = (entry.function, code.routines[entry.function]);
        let arguments = &tables.arguments[entry.arguments..][..code.list(routine.parameters).len()];
        self.machine.values.clear();
        self.machine.values.extend(arguments);
        tables.pass =
            Some(Pass { first_outcome, width: 1 + routine.result_width, end, has_failed: false });
        let body = self.machine.enter(code, function);
        // A pass adds no edge, so the path's source and context are never read.
        self.follow(code, body, Path::starting_at(UNIT, 0, 0.0));
        let tables = &mut self.tables;
        let has_held = tables.pass.take().is_some_and(|pass| !pass.has_failed)
            && tables.outcomes.len() < u32::MAX as usize / 2;
        if has_held && tables.stack.len() == height {
            tables.entries[id as usize].state = State::Done(first_outcome..tables.outcomes.len());
        } else {
            tables.outcomes.truncate(first_outcome);
        }
        has_held
    }

    /// A call, with the arguments that the machine holds, inside a pass.
    pub(super) fn call_in_pass(&mut self, code: &Code, index: u32, path: Path) {
        let site = &code.calls[index as usize];
        if !self.tables.is_allowed[site.function] {
            return self.fail_pass();
        }
        let entry = self.tables.entry(site.function, &self.machine.values);
        match self.tables.entries[entry as usize].state.clone() {
            State::Wanted => self.tables.stack.push(entry),
            State::Waiting => self.fail_pass(),
            State::Done(outcomes) => {
                let count = (outcomes.len() / (1 + code.list(site.results).len())) as u32;
                // A context would merge the paths before this call, and these would not.
                if count > 1 && i64::from(path.table_width) > STEP_WIDTH {
                    return self.fail_pass();
                }
                let table_width = path.table_width.saturating_mul(count);
                self.follow_outcomes(code, index, outcomes, Path { table_width, ..path });
            }
        }
    }

    /// Goes on from a call site with each outcome in its table.
    fn follow_outcomes(&mut self, code: &Code, index: u32, outcomes: Range<usize>, path: Path) {
        let site = &code.calls[index as usize];
        let results = code.list(site.results);
        let starts = outcomes.step_by(1 + results.len());
        let is_large = starts.len() > MANY_RESULTS && self.tables.pass.is_none();
        let path = if is_large { Path { width: path.width.max(2), ..path } } else { path };
        let path = Path { has_branched: true, ..path };
        for start in starts {
            if self.tables.pass.as_ref().is_some_and(|pass| self.work() > pass.end) {
                return self.fail_pass();
            }
            let Word(head) = self.tables.outcomes[start];
            let path = self.extend(path, Factor::Times(head as LabelId));
            let least = ((head >> PRIORITY_SHIFT) as Priority).wrapping_sub(1);
            let path = Path { least: path.least.min(least), ..path };
            if head & ENDED != 0 {
                self.machine.values.clear();
                self.leave(if head & ACCEPTED != 0 { Point::Accept } else { Point::Reject }, path);
                continue;
            }
            self.machine.load(results, &self.tables.outcomes[start + 1..]);
            self.follow(code, site.next, path);
        }
    }

    pub(super) fn fail_pass(&mut self) {
        if let Some(pass) = &mut self.tables.pass {
            pass.has_failed = true;
        }
    }

    /// Ends a path of the pass with the values that the machine holds. It joins an equal outcome if
    /// that is found at once; otherwise the table lists the result twice, which is no error.
    #[inline]
    pub(super) fn add_outcome(&mut self, exit: Point, Path { label, least, .. }: Path) {
        let Tables { pass: Some(pass), outcomes, slots, .. } = &mut self.tables else { return };
        self.edge_work += EDGE_WORK / 4;
        let ending = match exit {
            Point::Accept => ACCEPTED,
            Point::Reject => REJECTED,
            _ => 0,
        };
        let flag = ending | i64::from(least.wrapping_add(1)) << PRIORITY_SHIFT;
        let values = &mut self.machine.values;
        values.resize(pass.width - 1, Word::ZERO);
        if slots.is_empty() {
            *slots = vec![0; SLOTS];
        }
        let hash = values.iter().fold(flag as u64, |hash, word| mix(hash, word.0 as u64)) as usize;
        for slot in (0..PROBES).map(|probe| hash.wrapping_add(probe) % SLOTS) {
            let start = (slots[slot] as usize).wrapping_sub(1);
            if !(pass.first_outcome..outcomes.len()).contains(&start)
                || !(start - pass.first_outcome).is_multiple_of(pass.width)
            {
                slots[slot] = outcomes.len() as u32 + 1;
                break;
            }
            let (head, result) = (outcomes[start].0, &outcomes[start + 1..start + pass.width]);
            if head >> LabelId::BITS == flag >> LabelId::BITS
                && result.iter().zip(&*values).all(|(a, b)| a == b)
            {
                let numbers = &self.machine.heap.numbers;
                let sum = self.labels.extend(head as LabelId, Factor::Plus(label), numbers);
                outcomes[start] = Word(flag | i64::from(sum));
                return;
            }
        }
        outcomes.push(Word(flag | i64::from(label)));
        values.iter().for_each(|&value| outcomes.push(value));
    }
}
