//! Makes calls and returns from them.
//!
//! Calls without effects run on a stack of the machine's own. One that takes long is given up, and
//! from then on its function goes through the graph, which shares time fairly and sees cycles. So
//! every `run` ends soon.

use super::code::{Address, Code, List};
use super::traits::Traits;
use super::{Calls, Event, Machine, Priority, UNMARKED, load};
use crate::calculus::term::FunctionId;

/// The work after which a call without effects is given up.
const CALL_WORK: u64 = 400_000;

/// The work after which a loop without effects leaves a configuration in the graph.
const LOOP_WORK: u64 = 4_000;

/// The work from which a call is worth remembering.
const MEMO_WORK: u64 = 24;

/// A call without effects that is under way.
pub(super) struct Frame {
    site: u32,
    /// Where in `Machine::saved` its arguments begin. The caller's live registers follow them.
    base: usize,
    work_before: u64,
    least_before: Priority,
}

/// How the machine treats the calls of one function.
#[derive(Clone, Copy)]
pub(super) struct CallingMode {
    /// The machine runs calls of this function by itself.
    runs_inside: bool,
    /// A tail call of it is always an event.
    is_stop: bool,
    /// The memo may hold a call of it.
    is_memoised: bool,
}

impl CallingMode {
    pub fn new(traits: Traits, calls: Calls) -> Self {
        Self {
            runs_inside: calls == Calls::Hidden && !traits.has_effects,
            is_stop: calls == Calls::Shown
                || ((traits.has_effects || traits.marks) && traits.is_recursive),
            is_memoised: false,
        }
    }
}

impl Machine<'_> {
    /// The address at which the machine goes on, or the event at which it stops.
    pub(super) fn call(&mut self, code: &Code, index: u32) -> Result<Address, Event> {
        let site = &code.calls[index as usize];
        let mode = self.modes[site.function];
        self.send(code.list(site.arguments));
        if mode.is_memoised
            && let Some((results, least)) = self.memo.get(site.function, &self.values)
        {
            load(&mut self.registers, code.list(site.results), results);
            self.least = self.least.min(least);
            return Ok(site.next);
        }
        match self.frames.first() {
            None if !mode.runs_inside => return Err(Event::Call(index)),
            Some(outermost) if self.work() - outermost.work_before > CALL_WORK => {
                return Err(self.give_up(code));
            }
            _ => {}
        }
        let (base, least_before) = (self.saved.len(), std::mem::replace(&mut self.least, UNMARKED));
        self.frames.push(Frame { site: index, base, work_before: self.work(), least_before });
        self.saved.extend(&self.values);
        self.saved.extend(code.list(site.live).iter().map(|&live| self.registers[live as usize]));
        Ok(self.enter(code, site.function))
    }

    #[inline]
    pub(super) fn tail_call(
        &mut self,
        code: &Code,
        function: FunctionId,
        arguments: List,
        started: u64,
    ) -> Result<Address, Event> {
        self.send(code.list(arguments));
        match self.frames.first() {
            // A stop copies the program's heap, so they are rarer while that is large.
            None if self.modes[function].is_stop
                || self.work() - started > LOOP_WORK + self.collection_work =>
            {
                Err(Event::TailCall(function))
            }
            Some(outermost) if self.work() - outermost.work_before > CALL_WORK => {
                Err(self.give_up(code))
            }
            _ => Ok(self.enter(code, function)),
        }
    }

    /// Returns `values` to the caller of a frame that has been popped.
    pub(super) fn resume(&mut self, code: &Code, frame: Frame) -> Address {
        let site = &code.calls[frame.site as usize];
        if self.work() - frame.work_before >= MEMO_WORK {
            let arguments = &self.saved[frame.base..][..code.list(site.arguments).len()];
            self.memo.insert(site.function, arguments, &self.values, self.least);
            self.modes[site.function].is_memoised = true;
        }
        self.least = self.least.min(frame.least_before);
        self.restore(code, &frame);
        self.receive(code.list(site.results));
        self.saved.truncate(frame.base);
        site.next
    }

    fn restore(&mut self, code: &Code, frame: &Frame) {
        let site = &code.calls[frame.site as usize];
        let saved = &self.saved[frame.base + code.list(site.arguments).len()..];
        load(&mut self.registers, code.list(site.live), saved);
    }

    /// Goes back to the outermost call, and leaves it and the long ones under way to the graph.
    #[cold]
    fn give_up(&mut self, code: &Code) -> Event {
        let frames = std::mem::take(&mut self.frames);
        // A short call that happened to be under way is not to blame.
        let now = self.work();
        for frame in frames.iter().filter(|frame| now - frame.work_before > CALL_WORK / 2) {
            self.modes[code.calls[frame.site as usize].function].runs_inside = false;
        }
        self.least = frames[0].least_before;
        self.restore(code, &frames[0]);
        let arguments = code.list(code.calls[frames[0].site as usize].arguments).len();
        self.values.clear();
        self.values.extend(&self.saved[..arguments]);
        self.abandon(Event::Call(frames[0].site))
    }

    /// Drops the calls that are under way.
    pub(super) fn abandon(&mut self, event: Event) -> Event {
        self.frames.clear();
        self.saved.clear();
        event
    }
}
