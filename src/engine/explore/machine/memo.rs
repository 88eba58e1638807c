//! Remembers what costly calls without effects have returned.

use super::Priority;
use super::word::{Word, hash_words};
use crate::calculus::term::FunctionId;
use crate::engine::explore::collections::IdTable;

/// The memo is emptied when it holds this many words, so that it never crowds out the graph.
const CAPACITY: usize = 1 << 23;

#[derive(Default)]
pub(super) struct Memo {
    /// For each call its function, its arguments, the number of its results with its least priority
    /// above that, and those results.
    entries: Vec<Word>,
    table: IdTable,
}

impl Memo {
    pub fn get(&self, function: FunctionId, arguments: &[Word]) -> Option<(&[Word], Priority)> {
        let is_key = |start| is_call(&self.entries, start, function, arguments);
        let start = self.table.find(hash(function, arguments), is_key)? as usize;
        let (Word(head), results) = self.entries[start + 1 + arguments.len()..].split_first()?;
        Some((&results[..*head as u32 as usize], (head >> 32) as Priority))
    }

    pub fn insert(
        &mut self,
        function: FunctionId,
        arguments: &[Word],
        results: &[Word],
        least: Priority,
    ) {
        if self.entries.len() > CAPACITY {
            *self = Self::default();
        }
        let fresh = self.entries.len() as u32;
        let is_key = |start| is_call(&self.entries, start, function, arguments);
        if self.table.find_or_add(hash(function, arguments), fresh, is_key).is_none() {
            self.entries.push(Word(function.raw().into()));
            self.entries.extend(arguments);
            self.entries.push(Word(i64::from(least) << 32 | results.len() as i64));
            self.entries.extend(results);
        }
    }

    pub fn bytes(&self) -> usize {
        self.entries.len() * size_of::<Word>() + self.table.bytes()
    }
}

fn is_call(entries: &[Word], start: u32, function: FunctionId, arguments: &[Word]) -> bool {
    let entry = &entries[start as usize..];
    entry[0] == Word(function.raw().into()) && entry[1..].starts_with(arguments)
}

fn hash(function: FunctionId, arguments: &[Word]) -> u64 {
    hash_words(function.raw().into(), arguments.iter().copied())
}
