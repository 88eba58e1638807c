//! The bytecode. All functions share one file of registers, in which each has its own.
//!
//! Invariant: jumps go forward, and a path through a function writes each register once at most.
//! So the registers that are live at a choice are still intact after one outcome has been run.

use index_vec::IndexVec;

use super::operation::Operation;
use super::traits::Traits;
use super::word::Word;
use crate::base::source::Span;
use crate::calculus::term::{Effect, Ending, FunctionId, VariableId};
use crate::spec::automaton::Tail;

pub(crate) type Register = u32;

/// The position of an instruction.
pub(crate) type Address = u32;

/// A stretch of `Code::lists`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct List {
    start: u32,
    len: u32,
}

/// Writes `to`, and reads `left` and `right`. An operation on one value has it as both.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Operands {
    pub to: Register,
    pub left: Register,
    pub right: Register,
}

/// Jumps to `target` if the comparison of `left` and `right` comes out as `sense`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Test {
    pub left: Register,
    pub right: Register,
    pub sense: bool,
    pub target: Address,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Instruction {
    Move(Operands),
    Add(Operands),
    Subtract(Operands),
    Multiply(Operands),
    Quotient(Operands),
    Remainder(Operands),
    Divide(Operands),
    Truncate(Operands),
    Equal(Operands),
    Less(Operands),
    LessEqual(Operands),
    /// The automaton's next state, from a state and an event.
    Step(Operands),
    /// The reward of that transition.
    Payment(Operands),
    Priority(Operands),
    Accepts(Tail, Operands),
    IsDead(Operands),
    Construct {
        to: Register,
        constructor: u32,
        fields: List,
    },
    Apply {
        operation: Operation,
        to: Register,
        operands: List,
    },
    /// Reads consecutive words of a cell.
    Unpack {
        from: Register,
        offset: u32,
        to: List,
    },
    Jump(Address),
    JumpOnEqual(Test),
    JumpOnLess(Test),
    /// Jumps to the address at the position of the value's constructor.
    Switch {
        data: Register,
        targets: List,
    },
    /// By its position in `Code::calls`.
    Call(u32),
    TailCall {
        function: FunctionId,
        arguments: List,
    },
    Return(List),
    /// By its position in `Code::choices`.
    Choose(u32),
    Reward(Register),
    Mark(Register),
    Stop(Ending),
    /// What follows cannot be run.
    Stuck,
}

/// A call that is not in tail position.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CallSite {
    pub function: FunctionId,
    pub arguments: List,
    pub results: List,
    /// What the caller needs after the call, apart from the results.
    pub live: List,
    pub next: Address,
    /// Whether the rest of the caller may earn a reward.
    pub earns_later: bool,
    /// Whether the callee can lead back to the caller.
    pub is_recursive: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ChoiceSite {
    pub effect: Effect,
    /// Where it stands in the source, and the function that it stood in before that was copied.
    pub span: Span,
    pub function: FunctionId,
    /// The first and the last argument: the probability of a flip, or the bounds of a uniform choice.
    pub first: Register,
    pub last: Register,
    pub outcome: Register,
    pub is_outcome_used: bool,
    /// Whether the rest of its function may earn a reward.
    pub earns_later: bool,
    /// What is needed after the choice, apart from its outcome.
    pub live: List,
    pub next: Address,
}

/// Where a variable of the user's lies, in one copy of its function.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Named {
    pub function: FunctionId,
    pub variable: VariableId,
    pub registers: List,
}

/// The code of one function.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Routine {
    pub entry: Address,
    pub parameters: List,
    /// How many words it returns.
    pub result_width: usize,
    pub traits: Traits,
}

#[derive(Default)]
pub(crate) struct Code {
    pub instructions: Vec<Instruction>,
    pub calls: Vec<CallSite>,
    pub choices: Vec<ChoiceSite>,
    pub routines: IndexVec<FunctionId, Routine>,
    /// Those of the functions in which a scheduler may choose.
    pub variables: Vec<Named>,
    /// The registers at the start. Those of constants are never written.
    pub registers: Vec<Word>,
    lists: Vec<u32>,
}

impl Code {
    #[inline]
    pub fn list(&self, list: List) -> &[u32] {
        &self.lists[list.start as usize..][..list.len as usize]
    }

    pub(super) fn list_mut(&mut self, list: List) -> &mut [u32] {
        &mut self.lists[list.start as usize..][..list.len as usize]
    }

    pub(super) fn add_list(&mut self, items: &[u32]) -> List {
        let start = self.lists.len() as u32;
        self.lists.extend(items);
        List { start, len: items.len() as u32 }
    }

    /// The function whose code holds this address.
    pub fn function_at(&self, address: Address) -> FunctionId {
        FunctionId::new(self.routines.raw.partition_point(|routine| routine.entry <= address) - 1)
    }
}

impl Instruction {
    pub(super) fn operands(self) -> Option<Operands> {
        use Instruction::*;
        match self {
            Move(operands)
            | Add(operands)
            | Subtract(operands)
            | Multiply(operands)
            | Quotient(operands)
            | Remainder(operands)
            | Divide(operands)
            | Truncate(operands)
            | Equal(operands)
            | Less(operands)
            | LessEqual(operands)
            | Step(operands)
            | Payment(operands)
            | Priority(operands)
            | Accepts(_, operands)
            | IsDead(operands) => Some(operands),
            _ => None,
        }
    }
}
