//! Hash-consed data, and the conversion between words and plain values.
//!
//! A tuple has no word of its own: its components lie side by side, wherever it is.

use super::word::{Numbers, Word, hash_words};
use crate::base::value::Value;
use crate::calculus::term::{DataKind, Program, Type};
use crate::engine::explore::collections::IdTable;

/// The most nodes of a plain value. Shared data can be exponentially larger once written out.
const VALUE_NODES: usize = 2_000;

#[derive(Default)]
pub(crate) struct Heap {
    pub numbers: Numbers,
    /// Each cell is its constructor's position, then its fields.
    cells: Vec<Word>,
    table: IdTable,
}

impl Heap {
    #[inline]
    pub fn construct(
        &mut self,
        constructor: u32,
        fields: impl ExactSizeIterator<Item = Word> + Clone,
    ) -> Word {
        let tag = Word::small(i64::from(constructor));
        if fields.len() == 0 {
            return tag;
        }
        let hash = hash_words(tag.0 as u64, fields.clone());
        let fresh = self.cells.len();
        // Cells of different types may share their words, as each is read at its own type.
        let is_same = |start: u32| {
            let cell = self.cells.get(start as usize..start as usize + 1 + fields.len());
            cell.is_some_and(|cell| {
                cell[0] == tag && fields.clone().zip(&cell[1..]).all(|(a, b)| a == *b)
            })
        };
        if let Some(start) = self.table.find_or_add(hash, fresh as u32, is_same) {
            return Word::indexed(start as usize);
        }
        self.cells.push(tag);
        self.cells.extend(fields);
        Word::indexed(fresh)
    }

    #[inline]
    pub fn constructor(&self, data: Word) -> usize {
        if data.as_small().is_some() { data.ordinal() } else { self.cells[data.index()].ordinal() }
    }

    #[inline]
    pub fn field(&self, data: Word, offset: usize) -> Word {
        self.cells[data.index() + 1 + offset]
    }

    pub fn bytes(&self) -> usize {
        self.cells.len() * size_of::<Word>() + self.table.bytes() + self.numbers.bytes()
    }

    /// Appends the words of a value; `None` if the program has no such value of that type.
    fn encode(
        &mut self,
        program: &Program,
        ty: &Type,
        value: &Value,
        words: &mut Vec<Word>,
    ) -> Option<()> {
        let word = match (ty, value) {
            (Type::Bool, Value::Bool(truth)) => Word::of_bool(*truth),
            (Type::Int | Type::Real | Type::State, Value::Int(number)) => {
                self.numbers.word(number.clone().into()).ok()?
            }
            (Type::Real, Value::Real(number)) => self.numbers.word(number.clone()).ok()?,
            (Type::Atom, Value::String(text)) => {
                Word::small(program.atoms.raw.binary_search(text).ok()? as i64)
            }
            (Type::Tuple(types), Value::Tuple(values)) => {
                return self.encode_all(program, types, values, words);
            }
            (Type::Data(data), Value::Construct(_, values) | Value::Tuple(values)) => {
                let position =
                    if let Value::Construct(position, _) = value { *position } else { 0 };
                let types = &program.data[*data].constructors.get(position)?.fields;
                let mut fields = Vec::new();
                self.encode_all(program, types, values, &mut fields)?;
                self.construct(position as u32, fields.iter().copied())
            }
            _ => return None,
        };
        words.push(word);
        Some(())
    }

    /// Appends the words of these values; `None` if the program has no such values.
    pub fn encode_all(
        &mut self,
        program: &Program,
        types: &[Type],
        values: &[Value],
        words: &mut Vec<Word>,
    ) -> Option<()> {
        if types.len() != values.len() {
            return None;
        }
        types.iter().zip(values).try_for_each(|(ty, value)| self.encode(program, ty, value, words))
    }

    /// The values of these types that the words stand for; `None` if they are too large.
    pub fn decode(&self, program: &Program, types: &[Type], words: &[Word]) -> Option<Vec<Value>> {
        let mut reader = Reader { heap: self, program, nodes_left: VALUE_NODES };
        reader.values(types, &mut words.iter().copied())
    }
}

struct Reader<'a> {
    heap: &'a Heap,
    program: &'a Program,
    nodes_left: usize,
}

impl Reader<'_> {
    fn values(
        &mut self,
        types: &[Type],
        words: &mut dyn Iterator<Item = Word>,
    ) -> Option<Vec<Value>> {
        types.iter().map(|ty| self.value(ty, words)).collect()
    }

    fn value(&mut self, ty: &Type, words: &mut dyn Iterator<Item = Word>) -> Option<Value> {
        self.nodes_left = self.nodes_left.checked_sub(1)?;
        let (heap, program) = (self.heap, self.program);
        Some(match ty {
            Type::Tuple(types) => Value::Tuple(self.values(types, words)?),
            Type::Bool => Value::Bool(words.next()? != Word::ZERO),
            Type::Int | Type::State => Value::Int(heap.numbers.integer(words.next()?)),
            Type::Real => Value::Real(heap.numbers.rational(words.next()?)),
            Type::Atom => Value::String(program.atoms.raw.get(words.next()?.ordinal())?.clone()),
            Type::Data(data) => {
                let (word, data) = (words.next()?, &program.data[*data]);
                let position = heap.constructor(word);
                let types = &data.constructors.get(position)?.fields;
                let fields =
                    self.values(types, &mut (0..).map(|offset| heap.field(word, offset)))?;
                match data.kind {
                    DataKind::Record(_) => Value::Tuple(fields),
                    _ => Value::Construct(position, fields),
                }
            }
        })
    }
}
