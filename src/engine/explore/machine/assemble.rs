//! The compiler's registers, constants and labels, and how it appends instructions.

use super::code::{Address, Instruction, List, Register};
use super::compile::{Compiler, Label, Place};
use super::word::Word;
use crate::calculus::term::Type;

impl Compiler<'_> {
    pub fn allocate(&mut self, ty: &Type) -> Place {
        match ty {
            Type::Tuple(parts) => {
                Place::Tuple(parts.iter().map(|part| self.allocate(part)).collect())
            }
            Type::Data(data) => Place::Word(self.register(), Some(*data)),
            _ => Place::Word(self.register(), None),
        }
    }

    pub fn register(&mut self) -> Register {
        self.code.registers.push(Word::ZERO);
        self.code.registers.len() as Register - 1
    }

    pub fn constant(&mut self, word: Word) -> Register {
        *self.constants.entry(word).or_insert_with(|| {
            let register = self.code.registers.len() as Register;
            self.code.registers.push(word);
            self.constant_registers.insert(register);
            register
        })
    }

    pub fn list(&mut self, places: &[Place]) -> List {
        self.code.add_list(&Place::registers(places))
    }

    pub fn emit(&mut self, instruction: Instruction) {
        self.code.instructions.push(instruction);
    }

    pub fn here(&self) -> Address {
        self.code.instructions.len() as Address
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(0);
        self.labels.len() as Label - 1
    }

    /// Puts a label here, and drops a jump to it from just before.
    pub fn mark(&mut self, label: Label) {
        // The jump stays if another label stands right after it, as that one would move.
        if self.last_marked < self.here() {
            self.code
                .instructions
                .pop_if(|last| matches!(last, Instruction::Jump(to) if *to == label));
        }
        self.last_marked = self.here();
        self.labels[label as usize] = self.here();
    }

    pub fn resolve_labels(&mut self, entry: Address) {
        let labels = std::mem::take(&mut self.labels);
        let resolve = |target: &mut Address| *target = labels[*target as usize];
        for address in entry..self.here() {
            match &mut self.code.instructions[address as usize] {
                Instruction::Jump(target) => resolve(target),
                Instruction::JumpOnEqual(test) | Instruction::JumpOnLess(test) => {
                    resolve(&mut test.target)
                }
                &mut Instruction::Switch { targets, .. } => {
                    self.code.list_mut(targets).iter_mut().for_each(resolve);
                }
                _ => {}
            }
        }
    }
}
