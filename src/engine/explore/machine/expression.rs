//! Compiles expressions: into places, or into jumps where they are conditions.

use super::code::{Instruction, Operands, Register, Test};
use super::compile::{Compiler, Label, Place, Scope};
use super::memory::{Memory, UNFILLED};
use super::operation::Operation;
use super::word::Word;
use crate::base::number::Rational;
use crate::calculus::term::{Access, DataId, Expr, Operator, Type};
use crate::spec::automaton::Tail;

impl Compiler<'_> {
    pub fn expressions(&mut self, exprs: &[Expr], scope: &Scope<'_>) -> Vec<Place> {
        exprs.iter().map(|expr| self.expression(expr, scope)).collect()
    }

    pub fn expression(&mut self, expr: &Expr, scope: &Scope<'_>) -> Place {
        let register = match expr {
            Expr::Variable(variable) => return scope.places[variable].clone(),
            Expr::Tuple(parts) => return Place::Tuple(self.expressions(parts, scope)),
            Expr::Field(whole, position) => return self.field(whole, *position, scope),
            Expr::If(condition, yes, no) => return self.conditional(condition, yes, no, scope),
            Expr::Operation(Operator::Access(access, data), operands) => {
                return self.access(*access, *data, operands, scope);
            }
            Expr::Construct(data, ..) if self.program.is_heap(&Type::Data(*data)) => {
                let empty = self.heap.word_of_memory(Memory::EMPTY);
                self.constant(empty)
            }
            Expr::Construct(data, constructor, fields) => {
                let fields = self.expressions(fields, scope);
                let register = self.construct(*constructor as u32, &fields);
                return Place::Word(register, Some(*data));
            }
            Expr::Bool(truth) => self.constant(Word::of_bool(*truth)),
            Expr::Int(number) => self.number(number.clone().into()),
            Expr::Real(number) => self.number(number.clone()),
            Expr::String(string) => self.constant(Word::small(string.raw().into())),
            Expr::State(state) => self.constant(Word::small((*state).into())),
            Expr::Operation(operator, operands) => self.operation(*operator, operands, scope),
        };
        Place::Word(register, None)
    }

    /// Jumps to `target` if the condition comes out as `sense`, and else goes on.
    pub fn jump_if(&mut self, condition: &Expr, sense: bool, target: Label, scope: &Scope<'_>) {
        match condition {
            Expr::Bool(truth) if *truth == sense => self.emit(Instruction::Jump(target)),
            Expr::Bool(_) => {}
            Expr::Operation(Operator::Not, operands) => {
                self.jump_if(&operands[0], !sense, target, scope)
            }
            Expr::Operation(
                operator @ (Operator::Equal | Operator::Less | Operator::LessEqual),
                operands,
            ) => {
                let (left, right) = self.operands_of(*operator, operands, scope);
                let test = Test { left, right, sense, target };
                self.emit(match operator {
                    Operator::Equal => Instruction::JumpOnEqual(test),
                    Operator::Less => Instruction::JumpOnLess(test),
                    // `a <= b` is `not (b < a)`.
                    _ => Instruction::JumpOnLess(Test {
                        left: right,
                        right: left,
                        sense: !sense,
                        target,
                    }),
                });
            }
            Expr::If(first, yes, no) => {
                let after = self.label();
                let exit = |truth: bool| if truth == sense { target } else { after };
                if let (Expr::Bool(truth), rest) | (rest, Expr::Bool(truth)) = (&**yes, &**no) {
                    self.jump_if(first, matches!(**yes, Expr::Bool(_)), exit(*truth), scope);
                    self.jump_if(rest, sense, target, scope);
                } else {
                    let otherwise = self.label();
                    self.jump_if(first, false, otherwise, scope);
                    self.jump_if(yes, sense, target, scope);
                    self.emit(Instruction::Jump(after));
                    self.mark(otherwise);
                    self.jump_if(no, sense, target, scope);
                }
                self.mark(after);
            }
            _ => {
                let (left, _) = self.operands(std::slice::from_ref(condition), scope);
                let right = self.constant(Word::ONE);
                self.emit(Instruction::JumpOnEqual(Test { left, right, sense, target }));
            }
        }
    }

    pub fn copy(&mut self, from: &Place, to: &Place) {
        let registers = |place| Place::registers(std::slice::from_ref(place));
        for (from, to) in registers(from).into_iter().zip(registers(to)) {
            self.emit(Instruction::Move(Operands { to, left: from, right: from }));
        }
    }

    pub fn unpack(&mut self, from: Register, offset: u32, fields: &[Place]) {
        if !Place::registers(fields).is_empty() {
            let to = self.list(fields);
            self.emit(Instruction::Unpack { from, offset, to });
        }
    }

    fn number(&mut self, number: Rational) -> Register {
        let word = self.heap.numbers.word(number);
        if word.is_err() {
            self.emit(Instruction::Stuck);
        }
        self.constant(word.unwrap_or(Word::ZERO))
    }

    fn construct(&mut self, constructor: u32, places: &[Place]) -> Register {
        if Place::registers(places).is_empty() {
            return self.constant(Word::small(constructor.into()));
        }
        let (to, fields) = (self.register(), self.list(places));
        self.emit(Instruction::Construct { to, constructor, fields });
        to
    }

    fn field(&mut self, whole: &Expr, position: usize, scope: &Scope<'_>) -> Place {
        match self.expression(whole, scope) {
            Place::Tuple(mut parts) => parts.swap_remove(position),
            Place::Word(from, data) => {
                let data = data.expect("only tuples and data have fields");
                let types = &self.program.data[data].constructors[0].fields;
                let place = self.allocate(&types[position]);
                let offset = types[..position].iter().map(width).sum();
                self.unpack(from, offset, std::slice::from_ref(&place));
                place
            }
        }
    }

    fn conditional(&mut self, condition: &Expr, yes: &Expr, no: &Expr, scope: &Scope<'_>) -> Place {
        let (otherwise, after) = (self.label(), self.label());
        self.jump_if(condition, false, otherwise, scope);
        let value = self.expression(yes, scope);
        let result = self.allocate_like(&value);
        self.copy(&value, &result);
        self.emit(Instruction::Jump(after));
        self.mark(otherwise);
        let value = self.expression(no, scope);
        self.copy(&value, &result);
        self.mark(after);
        result
    }

    fn allocate_like(&mut self, place: &Place) -> Place {
        match place {
            Place::Word(_, data) => Place::Word(self.register(), *data),
            Place::Tuple(parts) => {
                Place::Tuple(parts.iter().map(|part| self.allocate_like(part)).collect())
            }
        }
    }

    fn operation(&mut self, operator: Operator, operands: &[Expr], scope: &Scope<'_>) -> Register {
        if let Operator::Builtin(builtin) = operator {
            let operands = Place::registers(&self.expressions(operands, scope));
            return self.apply(Operation::Builtin(builtin), &operands);
        }
        let (mut left, right) = self.operands_of(operator, operands, scope);
        // `-x` is `0 - x`, and `not x` is `0 = x`.
        if matches!(operator, Operator::Negate | Operator::Not) {
            left = self.constant(Word::ZERO);
        }
        let instruction: fn(Operands) -> Instruction = match operator {
            // An int and the real that equals it have the same word.
            Operator::RealOfInt => return left,
            Operator::Add => Instruction::Add,
            Operator::Subtract | Operator::Negate => Instruction::Subtract,
            Operator::Multiply => Instruction::Multiply,
            Operator::Quotient => Instruction::Quotient,
            Operator::Remainder => Instruction::Remainder,
            Operator::Divide => Instruction::Divide,
            Operator::IntOfReal => Instruction::Truncate,
            Operator::Equal | Operator::Not => Instruction::Equal,
            Operator::Less => Instruction::Less,
            Operator::LessEqual => Instruction::LessEqual,
            Operator::Step => Instruction::Step,
            Operator::Payment => Instruction::Payment,
            Operator::Priority => Instruction::Priority,
            Operator::Accepts(Tail::End) => |at| Instruction::Accepts(Tail::End, at),
            Operator::Accepts(Tail::Crash) => |at| Instruction::Accepts(Tail::Crash, at),
            Operator::Accepts(Tail::Silent) => |at| Instruction::Accepts(Tail::Silent, at),
            Operator::IsDead => Instruction::IsDead,
            Operator::Builtin(_) | Operator::Access(..) => unreachable!("they are compiled apart"),
        };
        let to = self.register();
        self.emit(instruction(Operands { to, left, right }));
        to
    }

    fn apply(&mut self, operation: Operation, operands: &[Register]) -> Register {
        let (to, operands) = (self.register(), self.code.add_list(operands));
        self.emit(Instruction::Apply { operation, to, operands });
        to
    }

    /// Vectors and the heap hold single words, so a content of another width is put in a cell. One
    /// in the heap always is, with its class for a constructor, so that it can be shown.
    fn access(
        &mut self,
        access: Access,
        data: DataId,
        operands: &[Expr],
        scope: &Scope<'_>,
    ) -> Place {
        use Access::*;
        let content = self.program.data[data].content();
        let is_in_heap = matches!(access, Extend | Load | Store);
        let is_boxed = is_in_heap || width(content) != 1;
        let mut places = self.expressions(operands, scope);
        if access == Extend && places.len() == 1 {
            places.push(Place::Word(self.constant(UNFILLED), None));
        } else if is_boxed && matches!(access, Fill | Set | Extend | Store) {
            let written = places.split_off(places.len() - 1);
            places.push(Place::Word(
                self.construct(if is_in_heap { data.raw() } else { 0 }, &written),
                None,
            ));
        }
        let result = self.apply(Operation::Access(access), &Place::registers(&places));
        if !matches!(access, Get | Load) {
            return Place::Word(result, None);
        }
        let read = self.allocate(content);
        match is_boxed {
            true => self.unpack(result, 0, std::slice::from_ref(&read)),
            false => self.copy(&Place::Word(result, None), &read),
        }
        read
    }

    /// Like `operands`, but a comparison that words cannot decide becomes one of an order with 0.
    fn operands_of(
        &mut self,
        operator: Operator,
        operands: &[Expr],
        scope: &Scope<'_>,
    ) -> (Register, Register) {
        let (left, right) = self.operands(operands, scope);
        let is_of = |ty: Type| self.program.type_of(scope.function, &operands[0]) == ty;
        let comparison = match operator {
            Operator::Equal if self.computes_reals && is_of(Type::Real) => Operation::CompareReals,
            Operator::Less | Operator::LessEqual
                if self.computes_strings && is_of(Type::String) =>
            {
                Operation::CompareStrings
            }
            _ => return (left, right),
        };
        (self.apply(comparison, &[left, right]), self.constant(Word::ZERO))
    }

    /// The registers of the first and the last of one or two operands.
    fn operands(&mut self, operands: &[Expr], scope: &Scope<'_>) -> (Register, Register) {
        let registers = Place::registers(&self.expressions(operands, scope));
        (registers[0], registers[registers.len() - 1])
    }
}

/// How many words a value of the type takes.
pub(super) fn width(ty: &Type) -> u32 {
    match ty {
        Type::Tuple(parts) => parts.iter().map(width).sum(),
        _ => 1,
    }
}
