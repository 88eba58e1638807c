//! Compiles the product's terms to bytecode: tuples become registers, and small functions vanish.

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{
    Address, CallSite, ChoiceSite, Code, Instruction, List, Named, Register, Routine,
};
use super::expression::width;
use super::heap::Heap;
use super::word::Word;
use super::{Calls, liveness, traits};
use crate::base::builtin::Sort;
use crate::base::source::Span;
use crate::calculus::term::{
    Arm, Binder, DataId, Effect, Expr, Function, FunctionId, Program, Role, Term, Type, VariableId,
};

/// The largest function that is copied into its callers.
const INLINED_SIZE: usize = 150;

/// By how much one call may grow its caller, with the calls inside the copy.
const INLINED_TOTAL: usize = 600;

/// Where a value lies.
#[derive(Clone, Debug)]
pub(super) enum Place {
    /// A register, and the value's type if that is a data type.
    Word(Register, Option<DataId>),
    Tuple(Vec<Place>),
}

impl Place {
    pub fn registers(places: &[Self]) -> Vec<Register> {
        let mut registers = Vec::new();
        places.iter().for_each(|place| place.collect(&mut registers));
        registers
    }

    fn collect(&self, registers: &mut Vec<Register>) {
        match self {
            Self::Word(register, _) => registers.push(*register),
            Self::Tuple(parts) => parts.iter().for_each(|part| part.collect(registers)),
        }
    }
}

/// Where the value of a term goes.
#[derive(Clone, Copy)]
enum Destination<'a> {
    Caller,
    /// Into the variables of a binder, and then on at a label.
    Binder(&'a Target, Label),
}

/// The places that a binder gives to the parts of a value.
enum Target {
    Ignore,
    Place(Place),
    Tuple(Vec<Target>),
}

/// A position in `Compiler::labels`, which stands in jumps until their function is complete.
pub(super) type Label = u32;

/// The variables of one copy of a function.
pub(super) struct Scope<'a> {
    id: FunctionId,
    pub function: &'a Function,
    pub places: FxHashMap<VariableId, Place>,
    /// Whether this is an inlined body.
    is_copy: bool,
}

pub(super) struct Compiler<'a> {
    pub program: &'a Program,
    pub heap: &'a mut Heap,
    pub code: Code,
    /// Whether some strings are no literals, and some reals not rational.
    pub computes_strings: bool,
    pub computes_reals: bool,
    pub constants: FxHashMap<Word, Register>,
    pub constant_registers: FxHashSet<Register>,
    pub labels: Vec<Address>,
    pub last_marked: Address,
    calls: Calls,
    /// That of the function which is being compiled.
    component: usize,
    /// What is left of `INLINED_TOTAL` for the call that is being copied.
    inlining_left: usize,
}

pub(super) fn compile(program: &Program, heap: &mut Heap, calls: Calls) -> Code {
    let mut compiler = Compiler {
        program,
        heap,
        code: Code::default(),
        computes_strings: program.computes(Sort::String),
        computes_reals: program.computes(Sort::Real),
        constants: FxHashMap::default(),
        constant_registers: FxHashSet::default(),
        labels: Vec::new(),
        last_marked: 0,
        calls,
        component: 0,
        inlining_left: 0,
    };
    let unplaced =
        |traits| Routine { entry: 0, parameters: List::default(), result_width: 0, traits };
    compiler.code.routines = traits::analyse(program).into_iter().map(unplaced).collect();
    program.functions.indices().for_each(|function| compiler.function(function));
    compiler.code
}

impl<'a> Compiler<'a> {
    fn function(&mut self, id: FunctionId) {
        let function = &self.program.functions[id];
        let mut scope = Scope { id, function, places: FxHashMap::default(), is_copy: false };
        let parameters = self.declare(&function.parameters, &mut scope);
        let entry = self.here();
        self.component = self.code.routines[id].traits.component;
        self.code.routines[id].entry = entry;
        self.code.routines[id].result_width = width(&function.result) as usize;
        self.code.routines[id].parameters = self.list(&parameters);
        self.term(&function.body, Destination::Caller, &mut scope);
        self.note_variables(&scope);
        self.resolve_labels(entry);
        let body = entry..self.here();
        liveness::annotate(&mut self.code, body, &self.constant_registers);
    }

    fn term(&mut self, mut term: &Term, destination: Destination<'_>, scope: &mut Scope<'a>) {
        while let Term::Let(binder, first, rest) = term {
            self.bind(binder, first, scope);
            term = rest;
        }
        match term {
            Term::Let(..) => unreachable!("the loop above passes every `let`"),
            Term::Return(expr) => {
                let value = self.expression(expr, scope);
                self.deliver(value, destination);
            }
            Term::Call(function, arguments) => {
                let arguments = self.expressions(arguments, scope);
                self.call(*function, arguments, destination, scope);
            }
            Term::If(condition, yes, no) => {
                let otherwise = self.label();
                self.jump_if(condition, false, otherwise, scope);
                self.term(yes, destination, scope);
                self.mark(otherwise);
                self.term(no, destination, scope);
            }
            Term::Match(data, arms, default) => {
                self.cases(data, arms, default.as_deref(), destination, scope);
            }
            Term::Effect(effect, arguments, span) => {
                let value = self.effect(*effect, arguments, *span, scope);
                self.deliver(value, destination);
            }
            Term::Stop(ending) => self.emit(Instruction::Stop(*ending)),
        }
    }

    fn bind(&mut self, binder: &Binder, first: &Term, scope: &mut Scope<'a>) {
        let value = match first {
            Term::Return(expr) => self.expression(expr, scope),
            Term::Effect(effect, arguments, span) => self.effect(*effect, arguments, *span, scope),
            _ => {
                let (target, after) = (self.target(binder, scope), self.label());
                self.term(first, Destination::Binder(&target, after), scope);
                return self.mark(after);
            }
        };
        name(binder, value, scope);
    }

    fn target(&mut self, binder: &Binder, scope: &mut Scope<'a>) -> Target {
        match binder {
            Binder::Ignore => Target::Ignore,
            Binder::Variable(variable) => {
                Target::Place(self.declare(&[*variable], scope).remove(0))
            }
            Binder::Tuple(parts) => {
                Target::Tuple(parts.iter().map(|part| self.target(part, scope)).collect())
            }
        }
    }

    fn deliver(&mut self, value: Place, destination: Destination<'_>) {
        match destination {
            Destination::Caller => {
                let values = self.list(&[value]);
                self.emit(Instruction::Return(values));
            }
            Destination::Binder(target, after) => {
                self.store(&value, target);
                self.emit(Instruction::Jump(after));
            }
        }
    }

    fn store(&mut self, value: &Place, target: &Target) {
        match (target, value) {
            (Target::Place(place), _) => self.copy(value, place),
            (Target::Tuple(targets), Place::Tuple(parts)) => {
                parts.iter().zip(targets).for_each(|(part, target)| self.store(part, target));
            }
            _ => {}
        }
    }

    fn call(
        &mut self,
        id: FunctionId,
        arguments: Vec<Place>,
        destination: Destination<'_>,
        scope: &Scope<'a>,
    ) {
        let (function, traits) = (&self.program.functions[id], self.code.routines[id].traits);
        if !scope.is_copy {
            self.inlining_left = INLINED_TOTAL;
        }
        if self.calls == Calls::Hidden
            && !traits.is_recursive
            && traits.size <= INLINED_SIZE.min(self.inlining_left)
        {
            self.inlining_left -= traits.size;
            let places = function.parameters.iter().copied().zip(arguments).collect();
            let mut copy = Scope { id, function, places, is_copy: true };
            self.term(&function.body, destination, &mut copy);
            return self.note_variables(&copy);
        }
        let arguments = self.list(&arguments);
        let Destination::Binder(target, after) = destination else {
            return self.emit(Instruction::TailCall { function: id, arguments });
        };
        let results = self.receiver(target, &function.result);
        let site = CallSite {
            function: id,
            arguments,
            results: self.list(&[results]),
            live: List::default(),
            next: self.here() + 1,
            earns_later: true,
            is_recursive: traits.component == self.component,
        };
        self.emit(Instruction::Call(self.code.calls.len() as u32));
        self.code.calls.push(site);
        self.emit(Instruction::Jump(after));
    }

    /// The target's own places, with spare ones for the parts that it ignores.
    fn receiver(&mut self, target: &Target, ty: &Type) -> Place {
        match (target, ty) {
            (Target::Place(place), _) => place.clone(),
            (Target::Tuple(parts), Type::Tuple(types)) => Place::Tuple(
                parts.iter().zip(types.iter()).map(|(part, ty)| self.receiver(part, ty)).collect(),
            ),
            _ => self.allocate(ty),
        }
    }

    fn cases(
        &mut self,
        data: &Expr,
        arms: &[Arm<Term>],
        default: Option<&Term>,
        destination: Destination<'_>,
        scope: &mut Scope<'a>,
    ) {
        let Place::Word(data, Some(ty)) = self.expression(data, scope) else {
            return self.emit(Instruction::Stuck);
        };
        let otherwise = self.label();
        let mut labels = vec![otherwise; self.program.data[ty].constructors.len()];
        arms.iter().for_each(|arm| labels[arm.constructor] = self.label());
        let targets = self.code.add_list(&labels);
        self.emit(Instruction::Switch { data, targets });
        for arm in arms {
            self.mark(labels[arm.constructor]);
            let fields = self.declare(&arm.fields, scope);
            self.unpack(data, 0, &fields);
            self.term(&arm.body, destination, scope);
        }
        self.mark(otherwise);
        match default {
            Some(body) => self.term(body, destination, scope),
            None => self.emit(Instruction::Stuck),
        }
    }

    fn effect(
        &mut self,
        effect: Effect,
        arguments: &[Expr],
        span: Span,
        scope: &Scope<'a>,
    ) -> Place {
        let arguments = Place::registers(&self.expressions(arguments, scope));
        let zero = self.constant(Word::ZERO);
        let (first, last) =
            (*arguments.first().unwrap_or(&zero), *arguments.last().unwrap_or(&zero));
        match effect {
            Effect::Reward => self.emit(Instruction::Reward(first)),
            Effect::Mark => self.emit(Instruction::Mark(first)),
            Effect::Emit => self.emit(Instruction::Stuck),
            Effect::Flip
            | Effect::Uniform
            | Effect::Choose
            | Effect::ChooseInt
            | Effect::AnyInt => {
                let (outcome, next, live) = (self.register(), self.here() + 1, List::default());
                let site = ChoiceSite {
                    effect,
                    span,
                    function: scope.id,
                    first,
                    last,
                    outcome,
                    is_outcome_used: true,
                    earns_later: true,
                    live,
                    next,
                };
                self.emit(Instruction::Choose(self.code.choices.len() as u32));
                self.code.choices.push(site);
                return Place::Word(outcome, None);
            }
        }
        Place::Tuple(Vec::new())
    }

    /// Keeps the places of the variables that could explain a scheduler's choice.
    fn note_variables(&mut self, scope: &Scope<'a>) {
        if !self.code.routines[scope.id].traits.decides || scope.function.role != Role::User {
            return;
        }
        for (&variable, place) in &scope.places {
            let registers = Place::registers(std::slice::from_ref(place));
            if !registers.is_empty() && !scope.function.variables[variable].is_temporary() {
                let registers = self.code.add_list(&registers);
                self.code.variables.push(Named { function: scope.id, variable, registers });
            }
        }
    }

    fn declare(&mut self, variables: &[VariableId], scope: &mut Scope<'a>) -> Vec<Place> {
        let declare_one = |&variable: &VariableId| {
            let place = self.allocate(&scope.function.variables[variable].ty);
            scope.places.insert(variable, place.clone());
            place
        };
        variables.iter().map(declare_one).collect()
    }
}

/// Lets the binder's variables stand for the places where the value already is.
fn name(binder: &Binder, value: Place, scope: &mut Scope<'_>) {
    match (binder, value) {
        (Binder::Variable(variable), value) => drop(scope.places.insert(*variable, value)),
        (Binder::Tuple(binders), Place::Tuple(parts)) => {
            binders.iter().zip(parts).for_each(|(binder, part)| name(binder, part, scope));
        }
        _ => {}
    }
}
