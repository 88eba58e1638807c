//! Runs the product from one point to the next event that the graph has to record.
//!
//! `compile` and `expression` turn the product into `code`, helped by `assemble`, `traits` and
//! `liveness`. Its values are `word`s, some of which point into `numbers` or into the `heap` of hash-consed data.
//! That also holds each `vector`, and the program's own heap as a `memory`; `plain` reads them out. This file executes
//! instructions, with `operation` for the rarer ones, and `calls` makes calls, remembering the costly
//! ones in `memo`.

mod assemble;
mod calls;
pub(super) mod code;
mod compile;
mod expression;
pub(super) mod heap;
mod liveness;
mod memo;
mod memory;
pub(super) mod numbers;
mod operation;
mod plain;
mod traits;
mod vector;
pub(super) mod word;

use std::rc::Rc;

use index_vec::IndexVec;

use crate::base::undecided::Undecided;
use crate::calculus::term::{Ending, FunctionId, StringId};
use crate::product::Product;
use crate::spec::automaton::Transition;
use calls::{CallingMode, Frame};
use code::{Address, Code, Instruction, Operands, Register};
use heap::Heap;
use memo::Memo;
use numbers::{Computed, Numbers, Stuck};
use word::Word;

/// What a mark gives a run. The least one wins.
pub(super) type Priority = u32;

/// The least priority of no marks at all.
pub(super) const UNMARKED: Priority = Priority::MAX;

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
    /// The run cannot be followed.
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

pub(super) struct Machine<'a> {
    pub product: &'a Product,
    pub code: Rc<Code>,
    pub heap: Heap,
    pub registers: Vec<Word>,
    /// What is being passed to a function or returned from one.
    pub values: Vec<Word>,
    /// What the graph spent on the program's heap when the machine last stopped.
    pub collection_work: u64,
    /// The least priority marked in the innermost call under way, or since the graph last took it.
    pub least: Priority,
    instructions_run: u64,
    frames: Vec<Frame>,
    /// The arguments and the live registers of each frame.
    saved: Vec<Word>,
    modes: IndexVec<FunctionId, CallingMode>,
    memo: Memo,
}

impl<'a> Machine<'a> {
    pub fn new(product: &'a Product, calls: Calls) -> Self {
        let mut heap = Heap::new(&product.program);
        let code = compile::compile(&product.program, &mut heap, calls);
        let modes = code.routines.iter().map(|routine| CallingMode::new(routine.traits, calls));
        Self {
            product,
            heap,
            registers: code.registers.clone(),
            values: Vec::new(),
            collection_work: 0,
            least: UNMARKED,
            instructions_run: 0,
            frames: Vec::new(),
            saved: Vec::new(),
            modes: modes.collect(),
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

    /// Puts values into these registers.
    #[inline]
    pub fn load(&mut self, registers: &[Register], values: &[Word]) {
        load(&mut self.registers, registers, values);
    }

    /// Moves `values` into these registers.
    #[inline]
    pub fn receive(&mut self, registers: &[Register]) {
        load(&mut self.registers, registers, &self.values);
    }

    /// Passes `values` to a function, and gives the address of its body.
    #[inline]
    pub fn enter(&mut self, code: &Code, function: FunctionId) -> Address {
        let routine = &code.routines[function];
        self.receive(code.list(routine.parameters));
        routine.entry
    }

    /// `code` is the machine's own, which the caller holds so that it need not be borrowed from here.
    #[inline]
    pub fn run(&mut self, code: &Code, address: Address) -> Event {
        self.execute(code, address).unwrap_or_else(|Stuck| self.abandon(Event::Stuck))
    }

    fn execute(&mut self, code: &Code, mut address: Address) -> Result<Event, Stuck> {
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
                Instruction::Equal(at) => self.decide(at, |_, left, right| Ok(left == right))?,
                Instruction::Less(at) => {
                    self.decide(at, |numbers, x, y| Ok(numbers.compare(x, y)?.is_lt()))?
                }
                Instruction::LessEqual(at) => {
                    self.decide(at, |numbers, x, y| Ok(numbers.compare(x, y)?.is_le()))?
                }
                Instruction::Step(at) | Instruction::Priority(at) if self.is_blind(at) => {
                    self.registers[at.to as usize] = self.read(at.left);
                }
                Instruction::Step(at) => {
                    let next = Word::small(self.transition(at)?.to.into());
                    self.registers[at.to as usize] = next;
                }
                Instruction::Payment(at) => {
                    let reward = self.transition(at)?.reward.clone();
                    self.registers[at.to as usize] = self.heap.numbers.word(reward)?;
                }
                Instruction::Priority(at) => {
                    let priority = Word::small(self.transition(at)?.priority.into());
                    self.registers[at.to as usize] = priority;
                }
                Instruction::Accepts(tail, at) => {
                    let states = &self.product.automaton.states;
                    self.decide(at, |_, state, _| {
                        Ok(states.get(state.ordinal()).is_some_and(|it| it.accepts(tail)))
                    })?;
                }
                Instruction::IsDead(at) => {
                    let states = &self.product.automaton.states;
                    self.decide(at, |_, state, _| Ok(states[state.ordinal()].dead))?;
                }
                Instruction::Construct { to, constructor, fields } => {
                    let fields =
                        code.list(fields).iter().map(|&field| self.registers[field as usize]);
                    self.registers[to as usize] = self.heap.construct(constructor, fields);
                }
                Instruction::Apply { operation, to, operands } => {
                    self.send(code.list(operands));
                    self.registers[to as usize] = self.heap.apply(operation, &self.values)?;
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
                    let (left, right) = (self.read(test.left), self.read(test.right));
                    if self.heap.numbers.compare(left, right)?.is_lt() == test.sense {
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
                    let amount = self.read(amount);
                    if !self.heap.numbers.is_finite(amount) {
                        let reason = Undecided::Undefined("earn an infinite reward".into());
                        return Err(self.heap.numbers.stuck(reason));
                    }
                    return Ok(Event::Reward { amount, next: address });
                }
                Instruction::Mark(priority) => {
                    self.least = self.least.min(self.read(priority).ordinal() as Priority);
                }
                Instruction::Stop(ending) => return Ok(self.abandon(Event::Stop(ending))),
                Instruction::Stuck => return Err(Stuck),
            }
        }
    }

    #[inline]
    pub fn read(&self, register: Register) -> Word {
        self.registers[register as usize]
    }

    #[inline(always)]
    fn compute(
        &mut self,
        at: Operands,
        operation: impl FnOnce(&mut Numbers, Word, Word) -> Computed,
    ) -> Result<(), Stuck> {
        let (left, right) = (self.read(at.left), self.read(at.right));
        self.registers[at.to as usize] = operation(&mut self.heap.numbers, left, right)?;
        Ok(())
    }

    #[inline(always)]
    fn decide(
        &mut self,
        at: Operands,
        test: impl FnOnce(&mut Numbers, Word, Word) -> Result<bool, Stuck>,
    ) -> Result<(), Stuck> {
        self.compute(at, |numbers, left, right| test(numbers, left, right).map(Word::of_bool))
    }

    /// A state that the automaton does not have. It is never left, so a call has no exits for states.
    pub fn blind_state(&self) -> Word {
        Word::small(self.product.automaton.states.len() as i64)
    }

    #[inline]
    fn is_blind(&self, at: Operands) -> bool {
        self.read(at.left) == self.blind_state()
    }

    #[inline]
    fn transition(&self, at: Operands) -> Result<&'a Transition, Stuck> {
        let (state, event) = (self.read(at.left).ordinal(), self.read(at.right));
        let Product { program, automaton, .. } = self.product;
        let transition = if event.ordinal() < program.strings.len() {
            self.product.transition(state as u32, StringId::new(event.ordinal()))
        } else {
            let position = automaton.position(self.heap.string(event));
            position.map(|position| &automaton.states[state].transitions[position])
        };
        transition.ok_or(Stuck)
    }

    #[inline]
    fn send(&mut self, registers: &[Register]) {
        self.values.clear();
        self.values.extend(registers.iter().map(|&register| self.registers[register as usize]));
    }
}

#[inline]
fn load(file: &mut [Word], registers: &[Register], values: &[Word]) {
    for (&register, &value) in registers.iter().zip(values) {
        file[register as usize] = value;
    }
}
