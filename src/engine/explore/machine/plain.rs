//! Converts between words and plain values.
//!
//! A vector is its elements under [`CONTENT`], and an address its number. The heap has a value for
//! each cell, under the number of the cell's class as a constructor.

use super::heap::Heap;
use super::memory::{UNFILLED, address};
use super::word::{Kind, Word};
use crate::base::builtin::Sort;
use crate::base::value::Value;
use crate::calculus::term::{BLANK, CONTENT, Data, DataId, DataKind, Program, Type};

use super::expression::width;

/// The most nodes of a plain value. Shared data can be exponentially larger once written out.
const VALUE_NODES: usize = 2_000;

impl Heap {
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
            (Type::String, Value::String(text)) => match program.strings.raw.binary_search(text) {
                Ok(string) => Word::small(string as i64),
                // Only a program that computes strings compares them by more than their numbers.
                Err(_) if program.computes(Sort::String) => {
                    self.word_of_string(text.as_bytes().into())
                }
                Err(_) => return None,
            },
            (&Type::Data(data), Value::Construct(CONTENT, values))
                if is_container(&program.data[data]) =>
            {
                self.encode_container(program, &program.data[data], values)?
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

    fn encode_container(
        &mut self,
        program: &Program,
        data: &Data,
        values: &[Value],
    ) -> Option<Word> {
        let mut parts = Vec::new();
        for value in values {
            let mut words = Vec::new();
            parts.push(match (&data.kind, value) {
                (DataKind::Address, Value::Int(number)) => {
                    return Some(address(number.try_into().ok()?));
                }
                (DataKind::Vector, _) => {
                    self.encode(program, data.content(), value, &mut words)?;
                    if let [only] = words[..] { only } else { self.construct(0, words.into_iter()) }
                }
                (_, Value::Construct(class, content)) => {
                    let ty = program.data[DataId::new(*class)].content();
                    self.encode(program, ty, &content[0], &mut words)?;
                    self.construct(*class as u32, words.into_iter())
                }
                _ => UNFILLED,
            });
        }
        match data.kind {
            // All cells stay where they are, so that a call's result shows what became of each.
            DataKind::Heap => self.memory_of(parts.len(), parts).ok(),
            _ => Some(self.vector_of(parts)),
        }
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

    /// The values of these types that the words stand for; `None` if they are too large, or
    /// are not plain.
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

fn is_container(data: &Data) -> bool {
    matches!(data.kind, DataKind::Vector | DataKind::Address | DataKind::Heap)
}

impl Reader<'_> {
    fn container(&mut self, data: &Data, word: Word) -> Option<Value> {
        let (heap, program) = (self.heap, self.program);
        let vector = match data.kind {
            DataKind::Address if word.is(Kind::Address) => {
                return Some(Value::Construct(CONTENT, vec![Value::Int(word.index().into())]));
            }
            DataKind::Address => return Some(Value::Construct(BLANK, Vec::new())),
            DataKind::Heap => heap.memory(word).contents,
            _ => word,
        };
        let mut values = Vec::new();
        while let Some(part) = heap.element(vector, values.len()) {
            let fields = &mut (0..).map(|offset| heap.field(part, offset));
            values.push(match data.kind {
                DataKind::Heap if part == UNFILLED => Value::Tuple(Vec::new()),
                DataKind::Heap => {
                    let class = heap.constructor(part);
                    let content = self.value(program.data[DataId::new(class)].content(), fields)?;
                    Value::Construct(class, vec![content])
                }
                _ if width(data.content()) == 1 => {
                    self.value(data.content(), &mut [part].into_iter())?
                }
                _ => self.value(data.content(), fields)?,
            });
        }
        Some(Value::Construct(CONTENT, values))
    }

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
            Type::Real => Value::Real(heap.numbers.real(words.next()?).exact()?.clone()),
            Type::String => {
                Value::String(String::from_utf8(heap.string(words.next()?).to_vec()).ok()?)
            }
            Type::Data(data) if is_container(&program.data[*data]) => {
                self.container(&program.data[*data], words.next()?)?
            }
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
