//! Runs the product from one point to the next event that the graph has to record.
//!
//! Calls without effects run here, on a stack of the machine's own. One that takes long is given
//! up, and from then on its function goes through the graph, which shares time fairly and sees
//! cycles. So every `run` ends soon.

mod calls;
pub(super) mod code;
mod compile;
mod expression;
pub(super) mod heap;
mod liveness;
mod memo;
pub(super) mod word;

use std::rc::Rc;

use index_vec::IndexVec;

use crate::calculus::term::{AtomId, Ending, FunctionId};
use crate::product::Product;
use crate::spec::automaton::Transition;
use code::{Address, Code, Instruction, List, Operands};
use heap::Heap;
use memo::Memo;
use word::{Computed, Numbers, TooLarge, Word};

/// The work after which a call without effects is given up.
const CALL_WORK: u64 = 400_000;

/// The work after which a loop without effects leaves a configuration in the graph.
const LOOP_WORK: u64 = 4_000;

/// The work from which a call is worth remembering.
const MEMO_WORK: u64 = 24;

/// Why the machine has stopped. Arguments and results are in `Machine::values`.
#[derive(Clone, Copy, Debug)]
pub(super) enum Event {
    /// At this site of `Code::choices`.
    Choice(u32),
    /// At this site of `Code::calls`.
    Call(u32),
    TailCall(FunctionId),
    Reward {
        amount: Word,
        next: Address,
    },
    Return,
    Stop(Ending),
    /// A number is past the limit, so the run cannot be followed.
    Stuck,
}

/// How far the machine handles calls by itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Calls {
    /// It inlines small functions and runs those without effects.
    Hidden,
    /// Every call is an event.
    Shown,
}

/// A call without effects that is under way.
struct Frame {
    site: u32,
    /// Where in `Machine::saved` its arguments begin. The caller's live registers follow them.
    base: usize,
    work_before: u64,
}

#[derive(Clone, Copy)]
struct Habits {
    /// The machine runs calls of this function by itself.
    runs_inside: bool,
    /// A tail call of it is always an event.
    is_stop: bool,
    is_memoised: bool,
}

pub(super) struct Machine<'a> {
    pub product: &'a Product,
    pub code: Rc<Code>,
    pub heap: Heap,
    pub registers: Vec<Word>,
    /// What is being passed to a function or returned from one.
    pub values: Vec<Word>,
    instructions_run: u64,
    frames: Vec<Frame>,
    saved: Vec<Word>,
    habits: IndexVec<FunctionId, Habits>,
    memo: Memo,
}

impl<'a> Machine<'a> {
    pub fn new(product: &'a Product, calls: Calls) -> Self {
        let mut heap = Heap::default();
        let code = compile::compile(&product.program, &mut heap, calls == Calls::Hidden);
        let habits = code.routines.iter().map(|routine| Habits {
            runs_inside: calls == Calls::Hidden && !routine.traits.has_effects,
            is_stop: calls == Calls::Shown
                || routine.traits.has_effects && routine.traits.is_recursive,
            is_memoised: false,
        });
        Self {
            product,
            heap,
            registers: code.registers.clone(),
            values: Vec::new(),
            instructions_run: 0,
            frames: Vec::new(),
            saved: Vec::new(),
            habits: habits.collect(),
            memo: Memo::default(),
            code: Rc::new(code),
        }
    }

    /// A measure of the time spent that is the same on every computer.
    pub fn work(&self) -> u64 {
        self.instructions_run + self.heap.numbers.work
    }

    pub fn bytes(&self) -> usize {
        self.heap.bytes() + self.memo.bytes()
    }

    /// Moves `values` into these registers.
    #[inline]
    pub fn receive(&mut self, registers: &[u32]) {
        for (&register, &value) in registers.iter().zip(&self.values) {
            self.registers[register as usize] = value;
        }
    }

    #[inline]
    pub fn run(&mut self, code: &Code, address: Address) -> Event {
        self.execute(code, address).unwrap_or_else(|TooLarge| self.abandon(Event::Stuck))
    }

    fn execute(&mut self, code: &Code, mut address: Address) -> Result<Event, TooLarge> {
        let started = self.work();
        loop {
            let instruction = &code.instructions[address as usize];
            address += 1;
            self.instructions_run += 1;
            match *instruction {
                Instruction::Move(at) => self.compute(at, |_, value, _| Ok(value))?,
                Instruction::Add(at) => self.compute(at, Numbers::add)?,
                Instruction::Subtract(at) => self.compute(at, Numbers::subtract)?,
                Instruction::Multiply(at) => self.compute(at, Numbers::multiply)?,
                Instruction::Quotient(at) => self.compute(at, Numbers::quotient)?,
                Instruction::Remainder(at) => self.compute(at, Numbers::remainder)?,
                Instruction::Divide(at) => self.compute(at, Numbers::divide)?,
                Instruction::Truncate(at) => {
                    self.compute(at, |numbers, real, _| numbers.truncate(real))?
                }
                Instruction::Equal(at) => self.decide(at, |_, left, right| left == right),
                Instruction::Less(at) => {
                    self.decide(at, |numbers, x, y| numbers.compare(x, y).is_lt())
                }
                Instruction::LessEqual(at) => {
                    self.decide(at, |numbers, x, y| numbers.compare(x, y).is_le())
                }
                Instruction::Step(at) => {
                    let next = Word::small(self.transition(at)?.to.into());
                    self.registers[at.to as usize] = next;
                }
                Instruction::Payment(at) => {
                    let reward = self.transition(at)?.reward.clone();
                    self.registers[at.to as usize] = self.heap.numbers.word(reward)?;
                }
                Instruction::IsAccepting(at) => {
                    let states = &self.product.automaton.states;
                    self.decide(at, |_, state, _| states[state.ordinal()].accepting);
                }
                Instruction::IsDead(at) => {
                    let states = &self.product.automaton.states;
                    self.decide(at, |_, state, _| states[state.ordinal()].dead);
                }
                Instruction::Construct { to, constructor, fields } => {
                    let fields =
                        code.list(fields).iter().map(|&field| self.registers[field as usize]);
                    self.registers[to as usize] = self.heap.construct(constructor, fields);
                }
                Instruction::Unpack { from, offset, to } => {
                    let data = self.read(from);
                    for (index, &register) in code.list(to).iter().enumerate() {
                        self.registers[register as usize] =
                            self.heap.field(data, offset as usize + index);
                    }
                }
                Instruction::Jump(target) => address = target,
                Instruction::JumpOnEqual(test) => {
                    if (self.read(test.left) == self.read(test.right)) == test.sense {
                        address = test.target;
                    }
                }
                Instruction::JumpOnLess(test) => {
                    let order =
                        self.heap.numbers.compare(self.read(test.left), self.read(test.right));
                    if order.is_lt() == test.sense {
                        address = test.target;
                    }
                }
                Instruction::Switch { data, targets } => {
                    address = code.list(targets)[self.heap.constructor(self.read(data))];
                }
                Instruction::Call(site) => match self.call(code, site) {
                    Ok(next) => address = next,
                    Err(event) => return Ok(event),
                },
                Instruction::TailCall { function, arguments } => {
                    match self.tail_call(code, function, arguments, started) {
                        Ok(next) => address = next,
                        Err(event) => return Ok(event),
                    }
                }
                Instruction::Return(results) => {
                    self.send(code.list(results));
                    let Some(frame) = self.frames.pop() else { return Ok(Event::Return) };
                    address = self.resume(code, frame);
                }
                Instruction::Choose(site) => return Ok(Event::Choice(site)),
                Instruction::Reward(amount) => {
                    return Ok(Event::Reward { amount: self.read(amount), next: address });
                }
                Instruction::Stop(ending) => return Ok(self.abandon(Event::Stop(ending))),
                Instruction::Stuck => return Err(TooLarge),
            }
        }
    }

    #[inline]
    pub fn read(&self, register: u32) -> Word {
        self.registers[register as usize]
    }

    #[inline(always)]
    fn compute(
        &mut self,
        at: Operands,
        operation: impl FnOnce(&mut Numbers, Word, Word) -> Computed,
    ) -> Result<(), TooLarge> {
        let (left, right) = (self.read(at.left), self.read(at.right));
        self.registers[at.to as usize] = operation(&mut self.heap.numbers, left, right)?;
        Ok(())
    }

    #[inline(always)]
    fn decide(&mut self, at: Operands, test: impl FnOnce(&Numbers, Word, Word) -> bool) {
        let truth = test(&self.heap.numbers, self.read(at.left), self.read(at.right));
        self.registers[at.to as usize] = Word::of_bool(truth);
    }

    #[inline]
    fn transition(&self, at: Operands) -> Result<&'a Transition, TooLarge> {
        let (state, event) = (self.read(at.left).ordinal(), self.read(at.right).ordinal());
        self.product.transition(state as u32, AtomId::new(event)).ok_or(TooLarge)
    }

    #[inline]
    fn send(&mut self, registers: &[u32]) {
        self.values.clear();
        self.values.extend(registers.iter().map(|&register| self.registers[register as usize]));
    }

    /// The address at which the machine goes on, or the event at which it stops.
    fn call(&mut self, code: &Code, index: u32) -> Result<Address, Event> {
        let site = &code.calls[index as usize];
        let habits = self.habits[site.function];
        self.send(code.list(site.arguments));
        if habits.is_memoised
            && let Some(results) = self.memo.get(site.function, &self.values)
        {
            for (&register, &result) in code.list(site.results).iter().zip(results) {
                self.registers[register as usize] = result;
            }
            return Ok(site.next);
        }
        match self.frames.first() {
            None if !habits.runs_inside => return Err(Event::Call(index)),
            Some(outermost) if self.work() - outermost.work_before > CALL_WORK => {
                return Err(self.give_up(code));
            }
            _ => {}
        }
        self.frames.push(Frame { site: index, base: self.saved.len(), work_before: self.work() });
        self.saved.extend(&self.values);
        self.saved.extend(code.list(site.live).iter().map(|&live| self.registers[live as usize]));
        Ok(self.enter(code, site.function))
    }

    #[inline]
    fn tail_call(
        &mut self,
        code: &Code,
        function: FunctionId,
        arguments: List,
        started: u64,
    ) -> Result<Address, Event> {
        self.send(code.list(arguments));
        match self.frames.first() {
            None if self.habits[function].is_stop || self.work() - started > LOOP_WORK => {
                Err(Event::TailCall(function))
            }
            Some(outermost) if self.work() - outermost.work_before > CALL_WORK => {
                Err(self.give_up(code))
            }
            _ => Ok(self.enter(code, function)),
        }
    }

    /// Passes `values` to a function, and gives the address of its body.
    #[inline]
    pub fn enter(&mut self, code: &Code, function: FunctionId) -> Address {
        let routine = &code.routines[function];
        self.receive(code.list(routine.parameters));
        routine.entry
    }

    /// Returns `values` to the caller of a frame that has been popped.
    fn resume(&mut self, code: &Code, frame: Frame) -> Address {
        let site = &code.calls[frame.site as usize];
        if self.work() - frame.work_before >= MEMO_WORK {
            let arguments = &self.saved[frame.base..][..code.list(site.arguments).len()];
            self.memo.insert(site.function, arguments, &self.values);
            self.habits[site.function].is_memoised = true;
        }
        self.restore(code, &frame);
        self.receive(code.list(site.results));
        self.saved.truncate(frame.base);
        site.next
    }

    fn restore(&mut self, code: &Code, frame: &Frame) {
        let site = &code.calls[frame.site as usize];
        let saved = &self.saved[frame.base + code.list(site.arguments).len()..];
        for (&register, &value) in code.list(site.live).iter().zip(saved) {
            self.registers[register as usize] = value;
        }
    }

    /// Goes back to the outermost call, and leaves it and those under way to the graph.
    #[cold]
    fn give_up(&mut self, code: &Code) -> Event {
        let frames = std::mem::take(&mut self.frames);
        for frame in &frames {
            self.habits[code.calls[frame.site as usize].function].runs_inside = false;
        }
        self.restore(code, &frames[0]);
        let arguments = code.list(code.calls[frames[0].site as usize].arguments).len();
        self.values.clear();
        self.values.extend(&self.saved[..arguments]);
        self.abandon(Event::Call(frames[0].site))
    }

    fn abandon(&mut self, event: Event) -> Event {
        self.frames.clear();
        self.saved.clear();
        event
    }
}
