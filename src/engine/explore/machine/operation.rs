//! The operations that are more than arithmetic on words: builtins, vectors and the heap.

use smallvec::SmallVec;

use super::heap::Heap;
use super::memory::{Memory, address};
use super::numbers::{Computed, Stuck};
use super::word::{Kind, Word};
use crate::base::builtin::{Builtin, Scalar, Sort};
use crate::base::limits::ARRAY_LENGTH;
use crate::base::undecided::Undecided;
use crate::calculus::term::Access;

/// What a builtin costs at least, in instructions.
const BUILTIN_WORK: u64 = 10;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Operation {
    Builtin(Builtin),
    /// An element or a content is one word here.
    Access(Access),
    /// These give -1, 0 or 1, where words alone do not tell.
    CompareStrings,
    CompareReals,
}

impl Heap {
    #[inline(never)]
    pub(super) fn apply(&mut self, operation: Operation, operands: &[Word]) -> Computed {
        let order = match operation {
            Operation::Builtin(builtin) => return self.builtin(builtin, operands),
            Operation::Access(access) => return self.access(access, operands),
            Operation::CompareStrings => self.string(operands[0]).cmp(self.string(operands[1])),
            Operation::CompareReals => self.numbers.compare(operands[0], operands[1])?,
        };
        Ok(Word::small(order as i64))
    }

    fn builtin(&mut self, builtin: Builtin, operands: &[Word]) -> Computed {
        let scalar = |(sort, &word): (&Sort, &Word)| match (sort, word.as_small()) {
            (Sort::Int, Some(small)) => Scalar::Int(small.into()),
            (Sort::Int, None) => Scalar::Int(self.numbers.integer(word)),
            (Sort::Real, _) => Scalar::Real(self.numbers.real(word)),
            (Sort::String, _) => Scalar::String(self.string(word).clone()),
        };
        let operands: SmallVec<[_; 3]> =
            builtin.operands().iter().zip(operands).map(scalar).collect();
        self.numbers.work += BUILTIN_WORK;
        match builtin.evaluate(&operands).map_err(|reason| self.numbers.stuck(reason))? {
            Scalar::Int(whole) => self.numbers.word(whole.into()),
            Scalar::Real(real) => self.numbers.word_of_real(real),
            Scalar::String(text) => Ok(self.word_of_string(text)),
        }
    }

    fn access(&mut self, access: Access, operands: &[Word]) -> Computed {
        // A slice may leave an index or an address that leads nowhere, if nothing needs the result.
        let index =
            |word: Word| word.as_small().and_then(|it| usize::try_from(it).ok()).ok_or(Stuck);
        let number = |word: Word| word.is(Kind::Address).then(|| word.index()).ok_or(Stuck);
        let (first, last) = (operands[0], operands[operands.len() - 1]);
        match access {
            Access::Fill => match index(first) {
                Ok(length) if length <= ARRAY_LENGTH => Ok(self.filled(length, last)),
                _ => Err(self.numbers.stuck(Undecided::ArrayTooLong)),
            },
            Access::Get => self.element(first, index(last)?).ok_or(Stuck),
            Access::Set => self.with_element(first, index(operands[1])?, last).ok_or(Stuck),
            Access::Fresh => Ok(address(self.memory(first).size)),
            Access::Extend => {
                let mut memory = self.memory(first);
                memory.size += 1;
                self.stored(memory, memory.size - 1, last)
            }
            Access::Load => self.element(self.memory(first).contents, number(last)?).ok_or(Stuck),
            Access::Store => self.stored(self.memory(first), number(operands[1])?, last),
            Access::Same => Ok(Word::of_bool(first == last)),
        }
    }

    fn stored(&mut self, mut memory: Memory, address: usize, content: Word) -> Computed {
        memory.contents = self.with_element(memory.contents, address, content).ok_or(Stuck)?;
        Ok(self.word_of_memory(memory))
    }
}
