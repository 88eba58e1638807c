//! Hash-consed data, and strings.
//!
//! A tuple has no word of its own: its components lie side by side, wherever it is.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::numbers::Numbers;
use super::word::{Kind, Word, hash_words};
use crate::calculus::term::Program;
use crate::engine::explore::collections::IdTable;

/// A cell's first word has its length above its constructor.
const LENGTH_SHIFT: u32 = 32;

/// What a string takes beside its bytes.
const STRING_OVERHEAD: usize = 56;

#[derive(Default)]
pub(crate) struct Heap {
    pub numbers: Numbers,
    /// Each cell is a header with its constructor's position, then its fields.
    cells: Vec<Word>,
    table: IdTable,
    /// The program's literals, then the strings that runs have computed.
    strings: IndexSet<Arc<[u8]>, FxBuildHasher>,
    string_bytes: usize,
}

impl Heap {
    pub fn new(program: &Program) -> Self {
        let strings = program.strings.iter().map(|string| string.as_bytes().into()).collect();
        Self { strings, ..Self::default() }
    }

    #[inline]
    pub fn construct(
        &mut self,
        constructor: u32,
        fields: impl ExactSizeIterator<Item = Word> + Clone,
    ) -> Word {
        if fields.len() == 0 {
            return Word::small(constructor.into());
        }
        let header = i64::from(constructor) | (fields.len() as i64) << LENGTH_SHIFT;
        let hash = hash_words(constructor.into(), fields.clone());
        let fresh = self.cells.len();
        // Cells of different types may share their words, as each is read at its own type.
        let is_same = |start: u32| {
            let cell = &self.cells[start as usize..];
            cell[0].0 == header && fields.clone().zip(&cell[1..]).all(|(a, b)| a == *b)
        };
        // Reading this from the cell would have the result wait for memory.
        let kind = if fields.clone().any(Word::has_address) { Kind::Holder } else { Kind::Plain };
        if let Some(start) = self.table.find_or_add(hash, fresh as u32, is_same) {
            return Word::indexed(kind, start as usize);
        }
        self.cells.push(Word(header));
        self.cells.extend(fields);
        Word::indexed(kind, fresh)
    }

    #[inline]
    pub fn constructor(&self, data: Word) -> usize {
        match data.as_small() {
            Some(_) => data.ordinal(),
            None => self.cells[data.index()].0 as u32 as usize,
        }
    }

    #[inline]
    pub fn field(&self, data: Word, offset: usize) -> Word {
        self.cells[data.index() + 1 + offset]
    }

    #[inline]
    pub fn fields(&self, data: Word) -> &[Word] {
        if data.as_small().is_some() {
            return &[];
        }
        let cell = &self.cells[data.index()..];
        &cell[1..][..(cell[0].0 >> LENGTH_SHIFT) as usize]
    }

    pub fn string(&self, word: Word) -> &Arc<[u8]> {
        &self.strings[word.ordinal()]
    }

    pub fn word_of_string(&mut self, text: Arc<[u8]>) -> Word {
        let length = text.len();
        let (index, is_new) = self.strings.insert_full(text);
        self.string_bytes += if is_new { length + STRING_OVERHEAD } else { 0 };
        self.numbers.work += (length / size_of::<Word>()) as u64;
        Word::small(index as i64)
    }

    pub fn bytes(&self) -> usize {
        let cells = self.cells.len() * size_of::<Word>() + self.table.bytes();
        cells + self.numbers.bytes() + self.string_bytes
    }
}
