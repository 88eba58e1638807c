//! The program's heap as one word, and its canonical form: a copying collection drops the cells that
//! nothing reaches, and numbers the others by first occurrence.
//!
//! A call gets a *local heap* (Rinetzky et al., POPL 2005): just what its arguments reach. The
//! *cutpoints* are those of its cells that the caller can reach in another way. They get the first
//! addresses, which they keep throughout the call, so that the caller finds them again.

use rustc_hash::FxHashMap;

use super::heap::Heap;
use super::numbers::Stuck;
use super::vector::EMPTY;
use super::word::{Kind, Word};
use crate::base::limits::HEAP_CELLS;
use crate::base::undecided::Undecided;

/// What copying a cell, or data that holds an address, costs in instructions.
const COPY_WORK: u64 = 4;

/// In place of a content: that of a cell which is not written yet, or which a callee has.
pub(super) const UNFILLED: Word = Word::small(-1);

#[derive(Clone, Copy)]
pub(super) struct Memory {
    cutpoints: usize,
    pub size: usize,
    /// A vector with the content of each address, under the number of its class as a constructor.
    pub contents: Word,
}

impl Memory {
    pub const EMPTY: Self = Self { cutpoints: 0, size: 0, contents: EMPTY };
}

pub(super) fn address(number: usize) -> Word {
    Word::indexed(Kind::Address, number)
}

fn count(number: usize) -> Word {
    Word::small(number as i64)
}

/// New numbers for the addresses of one memory.
struct Renaming {
    /// For each old address.
    numbers: Vec<Option<u32>>,
    /// The old address of each new one.
    order: Vec<usize>,
    copies: FxHashMap<Word, Word>,
}

impl Renaming {
    fn new(memory: Memory, first: impl IntoIterator<Item = usize>) -> Self {
        let mut new = Self {
            numbers: vec![None; memory.size],
            order: Vec::new(),
            copies: FxHashMap::default(),
        };
        first.into_iter().for_each(|old| _ = new.number(old));
        new
    }

    fn number(&mut self, old: usize) -> usize {
        *self.numbers[old].get_or_insert_with(|| {
            self.order.push(old);
            self.order.len() as u32 - 1
        }) as usize
    }

    /// `None` for data that has not been copied yet.
    fn known(&mut self, word: Word) -> Option<Word> {
        match word {
            _ if word.is(Kind::Address) => Some(address(self.number(word.index()))),
            _ if word.is(Kind::Holder) => self.copies.get(&word).copied(),
            _ => Some(word),
        }
    }

    /// The value with its addresses renamed. A list may be long, so this does not recurse.
    fn copy(&mut self, heap: &mut Heap, value: Word) -> Word {
        // Each unfinished cell, and where its fields begin in `copied`.
        let (mut open, mut copied) = (Vec::new(), Vec::new());
        let mut next = value;
        loop {
            match self.known(next) {
                Some(word) if open.is_empty() => return word,
                Some(word) => copied.push(word),
                None => open.push((next, copied.len())),
            }
            let (data, start) = open[open.len() - 1];
            let (old, new) = (heap.fields(data), &copied[start..]);
            if let Some(&field) = old.get(new.len()) {
                next = field;
                continue;
            }
            let constructor = heap.constructor(data) as u32;
            let copy =
                if old == new { data } else { heap.construct(constructor, new.iter().copied()) };
            heap.numbers.work += COPY_WORK;
            self.copies.insert(data, copy);
            copied.truncate(start);
            open.pop();
            next = data;
        }
    }

    /// Renames the roots, and gives the contents of all cells that they or the first addresses reach.
    fn copy_all(
        &mut self,
        heap: &mut Heap,
        roots: &mut [Word],
        content_of: impl Fn(usize) -> Word,
    ) -> Vec<Word> {
        roots.iter_mut().for_each(|root| *root = self.copy(heap, *root));
        let mut contents = Vec::with_capacity(self.order.len());
        while let Some(&old) = self.order.get(contents.len()) {
            contents.push(self.copy(heap, content_of(old)));
        }
        heap.numbers.work += COPY_WORK * contents.len() as u64;
        contents
    }
}

impl Heap {
    pub(super) fn word_of_memory(&mut self, memory: Memory) -> Word {
        let fields = [count(memory.cutpoints), count(memory.size), memory.contents];
        Word::indexed(Kind::Memory, self.construct(0, fields.into_iter()).index())
    }

    #[inline]
    pub(super) fn memory(&self, word: Word) -> Memory {
        let field = |offset| self.field(word, offset);
        Memory { cutpoints: field(0).ordinal(), size: field(1).ordinal(), contents: field(2) }
    }

    pub(super) fn memory_of(
        &mut self,
        cutpoints: usize,
        contents: Vec<Word>,
    ) -> Result<Word, Stuck> {
        let size = contents.len();
        if size > HEAP_CELLS {
            return Err(self.numbers.stuck(Undecided::HeapTooLarge));
        }
        let contents = self.vector_of(contents);
        Ok(self.word_of_memory(Memory { cutpoints, size, contents }))
    }

    fn open_memory(&self, word: Word) -> (Memory, Vec<Word>) {
        let (memory, mut contents) = (self.memory(word), Vec::new());
        self.list_elements(memory.contents, &mut contents);
        (memory, contents)
    }

    /// Puts all the values of a configuration in canonical form. Without the memory among them, their
    /// addresses belong to a caller, and stay.
    pub fn collect_garbage(&mut self, values: &mut [Word]) -> Result<(), Stuck> {
        let Some(position) = position_of_memory(values) else { return Ok(()) };
        let (memory, old) = self.open_memory(values[position]);
        let contents =
            Renaming::new(memory, 0..memory.cutpoints).copy_all(self, values, |at| old[at]);
        values[position] = self.memory_of(memory.cutpoints, contents)?;
        Ok(())
    }

    /// Puts a call's arguments, and the values that its caller keeps, in canonical form. If the call
    /// takes the memory, the caller keeps one more value: its own part of that.
    pub fn split_for_call(
        &mut self,
        arguments: &mut [Word],
        kept: &mut Vec<Word>,
    ) -> Result<(), Stuck> {
        let Some(position) = position_of_memory(arguments) else {
            kept.splice(..0, arguments.iter().copied());
            self.collect_garbage(kept)?;
            arguments.copy_from_slice(kept.drain(..arguments.len()).as_slice());
            return Ok(());
        };
        assert_eq!(position_of_memory(kept), None, "only the latest heap is used");
        let (memory, old) = self.open_memory(arguments[position]);
        let mut local = Renaming::new(memory, []);
        local.copy_all(self, &mut arguments.to_vec(), |at| old[at]);

        let mut frame = Renaming::new(memory, 0..memory.cutpoints);
        let own_content = |at: usize| if local.numbers[at].is_some() { UNFILLED } else { old[at] };
        let own = frame.copy_all(self, kept, own_content);
        let cutpoints: Vec<_> =
            local.order.into_iter().filter(|&at| frame.numbers[at].is_some()).collect();
        let holes = cutpoints.iter().map(|&at| count(frame.number(at))).collect();
        let parts = [self.memory_of(memory.cutpoints, own)?, self.vector_of(holes)];
        kept.push(self.construct(0, parts.into_iter()));

        let pinned = cutpoints.len();
        let contents = Renaming::new(memory, cutpoints).copy_all(self, arguments, |at| old[at]);
        arguments[position] = self.memory_of(pinned, contents)?;
        Ok(())
    }

    /// Joins the memory among a call's results to the part that the caller has kept.
    pub fn join_after_call(&mut self, results: &mut [Word], kept: Word) -> Result<(), Stuck> {
        let position = position_of_memory(results).expect("a call that takes the heap returns it");
        let (returned, local) = self.open_memory(results[position]);
        let (memory, mut contents) = self.open_memory(self.field(kept, 0));
        let mut holes = Vec::new();
        self.list_elements(self.field(kept, 1), &mut holes);
        let places = holes.iter().map(|hole| hole.ordinal()).chain(memory.size..);
        let places: Vec<_> = places.take(returned.size).collect();
        let numbers = places.iter().map(|&place| Some(place as u32)).collect();
        let mut renaming = Renaming { numbers, order: Vec::new(), copies: FxHashMap::default() };
        contents.resize(memory.size + returned.size - holes.len(), UNFILLED);
        for (place, content) in places.into_iter().zip(local) {
            contents[place] = renaming.copy(self, content);
        }
        results.iter_mut().for_each(|result| *result = renaming.copy(self, *result));
        self.numbers.work += COPY_WORK * contents.len() as u64;
        results[position] = self.memory_of(memory.cutpoints, contents)?;
        Ok(())
    }
}

fn position_of_memory(values: &[Word]) -> Option<usize> {
    let mut positions = (0..values.len()).filter(|&position| values[position].is(Kind::Memory));
    let first = positions.next();
    assert_eq!(positions.next(), None, "only the latest heap is used");
    first
}
