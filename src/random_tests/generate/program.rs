//! Random well-typed programs, and their definitions.

use super::inputs::{Inputs, string_test};
use super::tape::Tape;
use super::types::{DECLARATIONS, Type};

pub(crate) const EVENTS: [&str; 3] = ["a", "b", "c"];

/// What a program may do.
#[derive(Clone, Copy)]
pub(super) struct Features {
    pub nondeterminism: bool,
    /// Recursion, loops and choices that allow infinitely many runs.
    pub unbounded: bool,
}

pub(super) struct Generator<'t, 'a> {
    pub tape: &'t mut Tape<'a>,
    pub features: Features,
    pub variables: Vec<(String, Type)>,
    pub cells: Vec<(String, Type)>,
    /// For each recursive function around here: its name with a smaller fuel, and the type of that.
    pub recursive_calls: Vec<(String, Type)>,
    /// Whether the free strings are in scope. They are only tested: no event may come from them.
    pub sees_strings: bool,
    names: usize,
}

pub(super) fn program(tape: &mut Tape, features: Features, inputs: &Inputs) -> String {
    let mut generator = Generator {
        tape,
        features,
        variables: Vec::new(),
        cells: Vec::new(),
        recursive_calls: Vec::new(),
        sees_strings: false,
        names: 0,
    };
    let mut text = DECLARATIONS.to_owned();
    for _ in 0..generator.tape.below(4) {
        text += &format!("{}\n", generator.definition(3));
    }
    generator.variables.extend_from_slice(&inputs.variables);
    generator.sees_strings = inputs.has_strings;
    let mut statements = Vec::new();
    for _ in 0..=generator.tape.below(2) {
        statements.push(generator.statement(3));
    }
    if inputs.has_strings {
        statements.push(format!(
            "if {} then {}",
            string_test(generator.tape),
            generator.statement(1)
        ));
    }
    // Without this, much of what was defined would never be used or looked at.
    for (name, ty) in generator.variables.clone().into_iter().rev().take(3) {
        statements.push(generator.observe(&name, &ty, 3));
    }
    for (name, ty) in generator.cells.clone() {
        statements.push(generator.observe(&format!("!{name}"), &ty, 2));
    }
    text + &inputs.main(&statements)
}

impl Generator<'_, '_> {
    pub fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    pub fn bind(&mut self, ty: &Type) -> String {
        let name = self.name("v");
        self.variables.push((name.clone(), ty.clone()));
        name
    }

    /// Forgets the names that `generate` binds.
    pub fn scoped<T>(&mut self, generate: impl FnOnce(&mut Self) -> T) -> T {
        let (variables, cells) = (self.variables.len(), self.cells.len());
        let recursive_calls = self.recursive_calls.len();
        let result = generate(self);
        self.variables.truncate(variables);
        self.cells.truncate(cells);
        self.recursive_calls.truncate(recursive_calls);
        result
    }

    /// A `let` without its `in`.
    pub fn definition(&mut self, depth: usize) -> String {
        let ty = Type::random(self.tape, 2);
        match self.tape.below(8) {
            0 => {
                let value = self.expression(&ty, depth);
                format!("let {} : {ty} = {value}", self.bind(&ty))
            }
            1 | 2 => {
                let ty = Type::random(self.tape, 1).to(&ty);
                let value = self.function(&ty, depth);
                format!("let {} : {ty} = {value}", self.bind(&ty))
            }
            3 | 4 if !ty.has_function() => {
                let (value, name) = (self.expression(&ty, depth.min(1)), self.name("cell"));
                self.cells.push((name.clone(), ty.clone()));
                format!("let {name} : {ty} ref = ref {value}")
            }
            5 | 6 if self.features.unbounded => self.walk(),
            _ => self.recursion(&ty, depth),
        }
    }

    /// One or two functions that call each other until their fuel, or their luck, runs out.
    fn recursion(&mut self, result: &Type, depth: usize) -> String {
        let state = Type::random(self.tape, 1);
        let names: Vec<_> =
            (0..=usize::from(self.tape.one_in(4))).map(|_| self.name("f")).collect();
        let mut definitions = Vec::new();
        for name in &names {
            let rest = self.scoped(|this| this.recursive_member(&names, &state, result, depth));
            definitions.push(format!("{name} {rest}"));
        }
        self.variables.push((names[0].clone(), Type::Int.to(&state.to(result))));
        format!("let rec {}", definitions.join("\nand "))
    }

    /// The parameters and the body of one function of a recursive group.
    fn recursive_member(
        &mut self,
        group: &[String],
        state: &Type,
        result: &Type,
        depth: usize,
    ) -> String {
        let (fuel, argument) = (self.bind(&Type::Int), self.bind(state));
        let stops = match self.features.unbounded && self.tape.one_in(2) {
            true => format!("flip {}", self.tape.pick(&["0.5", "0.75", "0.25", "0."])),
            false => format!("{fuel} <= 0 || {fuel} > 3"),
        };
        let base = self.expression(result, depth.min(1));
        let calls: Vec<_> = group.iter().map(|callee| format!("{callee} ({fuel} - 1)")).collect();
        self.recursive_calls.extend(calls.iter().map(|call| (call.clone(), state.to(result))));
        let call = format!("{} {}", self.tape.pick(&calls), self.expression(state, depth.min(2)));
        let step = match self.tape.below(3) {
            0 => format!("{}; {call}", self.statement(depth.min(2))),
            1 => {
                format!("let {} = {call} in {}", self.bind(result), self.expression(result, depth))
            }
            _ => self.expression(result, depth),
        };
        format!("{fuel} ({argument} : {state}) : {result} = if {stops} then {base} else ({step})")
    }

    /// A random walk or a branching process, of the kind that templates can bound.
    fn walk(&mut self) -> String {
        let name = self.name("walk");
        let guard =
            self.tape.pick(&["n > 0", "n > 0 && n < 5", "n <> 0", "n < 3", "flip 0.5", "true"]);
        let (yes, no) = (self.walk_step(&name), self.walk_step(&name));
        let choice = self.choice();
        self.variables.push((name.clone(), Type::Int.to(&Type::Int)));
        format!("let rec {name} n = if {guard} then (if {choice} then {yes} else {no}) else n")
    }

    fn walk_step(&mut self, name: &str) -> String {
        let effect = self.tape.pick(&[
            "",
            "reward 1.; ",
            "emit \"a\"; ",
            "emit \"b\"; reward 0.5; ",
            "reward (float_of_int (abs n)); ",
            "assume (flip 0.75); ",
            "assert (n <> 4); ",
        ]);
        let next = ["n - 1", "n + 1", "n", "n - 2", "2 * n", "n / 2", "uniform_int 0 n"];
        let mut call = || format!("{name} ({})", self.tape.pick(&next));
        let (first, second) = (call(), call());
        match self.tape.below(8) {
            0 => format!("({effect}n)"),
            1 => format!("({effect}ignore ({first}); {second})"),
            2 => format!("({effect}1 + {first})"),
            _ => format!("({effect}{first})"),
        }
    }
}
