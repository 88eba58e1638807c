//! Persistent vectors of words, as tries whose nodes are hash-consed.
//!
//! The shape depends on the length alone, so equal vectors are equal words. A change makes one node
//! for each level. A node's constructor is its height, which is 0 where its fields are elements.

use smallvec::SmallVec;

use super::heap::Heap;
use super::word::Word;

const BITS: usize = 3;
const WIDTH: usize = 1 << BITS;

/// The vector without elements.
pub(super) const EMPTY: Word = Word::ZERO;

/// What making a node costs, in instructions.
const NODE_WORK: u64 = 4;

type Node = SmallVec<[Word; WIDTH]>;

/// How many elements each field of a node at this height covers.
fn stride(height: usize) -> usize {
    1 << (BITS * height)
}

impl Heap {
    fn node(&mut self, height: usize, fields: &[Word]) -> Word {
        self.numbers.work += NODE_WORK;
        self.construct(height as u32, fields.iter().copied())
    }

    pub(super) fn filled(&mut self, length: usize, element: Word) -> Word {
        let Some(last) = length.checked_sub(1) else { return EMPTY };
        // At each height: a full node, and the one that has the last element.
        let (mut full, mut rightmost) = (element, element);
        for height in 0.. {
            let mut fields = Node::from_elem(full, last / stride(height) % WIDTH);
            fields.push(rightmost);
            rightmost = self.node(height, &fields);
            if last / stride(height) < WIDTH {
                break;
            }
            full = self.node(height, &[full; WIDTH]);
        }
        rightmost
    }

    pub(super) fn vector_of(&mut self, mut words: Vec<Word>) -> Word {
        let mut height = 0;
        while words.len() > WIDTH {
            words = words.chunks(WIDTH).map(|fields| self.node(height, fields)).collect();
            height += 1;
        }
        self.node(height, &words)
    }

    /// Appends all elements.
    pub(super) fn list_elements(&self, vector: Word, elements: &mut Vec<Word>) {
        match self.constructor(vector) {
            0 => elements.extend(self.fields(vector)),
            _ => self.fields(vector).iter().for_each(|&node| self.list_elements(node, elements)),
        }
    }

    /// `None` past the end.
    #[inline]
    pub(super) fn element(&self, mut vector: Word, mut index: usize) -> Option<Word> {
        for height in (0..=self.constructor(vector)).rev() {
            vector = *self.fields(vector).get(index / stride(height))?;
            index %= stride(height);
        }
        Some(vector)
    }

    /// Changes an element, or adds one at the index after the last. It is `None` further on.
    pub(super) fn with_element(
        &mut self,
        vector: Word,
        index: usize,
        element: Word,
    ) -> Option<Word> {
        let height = self.constructor(vector);
        if index == stride(height + 1) {
            let taller = self.node(height + 1, &[vector]);
            return self.with_element(taller, index, element);
        }
        self.change(vector, height, index, element)
    }

    fn change(&mut self, node: Word, height: usize, index: usize, element: Word) -> Option<Word> {
        let (mut fields, position) = (Node::from_slice(self.fields(node)), index / stride(height));
        if position == fields.len() {
            fields.push(EMPTY);
        }
        let field = fields.get_mut(position)?;
        *field = match height {
            0 => element,
            _ => self.change(*field, height - 1, index % stride(height), element)?,
        };
        Some(self.node(height, &fields))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vector_has_one_word_however_it_was_made() {
        let mut heap = Heap::default();
        let mut grown = EMPTY;
        for length in 0..600 {
            let elements: Vec<_> = (0..length as i64).map(Word::small).collect();
            let mut changed = heap.filled(length, Word::small(-1));
            for (index, &element) in elements.iter().enumerate() {
                changed = heap.with_element(changed, index, element).unwrap();
                assert_eq!(heap.element(grown, index), Some(element));
            }
            assert_eq!(heap.element(grown, length), None);
            assert_eq!((changed, heap.vector_of(elements.clone())), (grown, grown));
            let mut listed = Vec::new();
            heap.list_elements(grown, &mut listed);
            assert_eq!(listed, elements);
            grown = heap.with_element(grown, length, Word::small(length as i64)).unwrap();
        }
    }
}
