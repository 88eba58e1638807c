//! Random well-typed programs: their definitions, statements and patterns.

use super::tape::Tape;
use super::types::{DECLARATIONS, Type};

pub(super) const EVENTS: [&str; 3] = ["a", "b", "c"];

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
    names: usize,
}

pub(super) fn program(tape: &mut Tape, features: Features, inputs: &[(String, Type)]) -> String {
    let (variables, cells, recursive_calls) = (Vec::new(), Vec::new(), Vec::new());
    let mut generator = Generator { tape, features, variables, cells, recursive_calls, names: 0 };
    let mut text = DECLARATIONS.to_owned();
    for _ in 0..generator.tape.below(4) {
        text += &format!("{}\n", generator.definition(3));
    }
    generator.variables.extend_from_slice(inputs);
    let parameters: String = inputs.iter().map(|(name, ty)| format!("({name} : {ty}) ")).collect();
    let mut statements = Vec::new();
    for _ in 0..=generator.tape.below(2) {
        statements.push(generator.statement(3));
    }
    // Without this, much of what was defined would never be used or looked at.
    for (name, ty) in generator.variables.clone().into_iter().rev().take(3) {
        statements.push(generator.observe(&name, &ty, 3));
    }
    for (name, ty) in generator.cells.clone() {
        statements.push(generator.observe(&format!("!{name}"), &ty, 2));
    }
    format!("{text}let main {parameters}() =\n  {}\n", statements.join(";\n  "))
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
        let lengths = (self.variables.len(), self.cells.len(), self.recursive_calls.len());
        let result = generate(self);
        self.variables.truncate(lengths.0);
        self.cells.truncate(lengths.1);
        self.recursive_calls.truncate(lengths.2);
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
            definitions.push(self.scoped(|this| {
                let (fuel, argument) = (this.bind(&Type::Int), this.bind(&state));
                let stops = match this.features.unbounded && this.tape.one_in(2) {
                    true => format!("flip {}", this.tape.pick(&["0.5", "0.75", "0.25", "0."])),
                    false => format!("{fuel} <= 0 || {fuel} > 3"),
                };
                let base = this.expression(result, depth.min(1));
                let calls = names.iter().map(|callee| (format!("{callee} ({fuel} - 1)"), state.to(result)));
                this.recursive_calls.extend(calls);
                let (callee, next) = (this.tape.pick(&names), this.expression(&state, 2.min(depth)));
                let call = format!("{callee} ({fuel} - 1) {next}");
                let step = match this.tape.below(3) {
                    0 => format!("{}; {call}", this.statement(depth.min(2))),
                    1 => format!("let {} = {call} in {}", this.bind(result), this.expression(result, depth)),
                    _ => this.expression(result, depth),
                };
                format!("{name} {fuel} ({argument} : {state}) : {result} = if {stops} then {base} else ({step})")
            }));
        }
        self.variables.push((names[0].clone(), Type::Int.to(&state.to(result))));
        format!("let rec {}", definitions.join("\nand "))
    }

    /// A random walk or a branching process, of the kind that templates can bound.
    fn walk(&mut self) -> String {
        let name = self.name("walk");
        let guard =
            self.tape.pick(&["n > 0", "n > 0 && n < 5", "n <> 0", "n < 3", "flip 0.5", "true"]);
        let mut side = || {
            let effect = self.tape.pick(&[
                "",
                "reward 1.; ",
                "emit \"a\"; ",
                "emit \"b\"; reward 0.5; ",
                "reward (float_of_int (abs n)); ",
                "assume (flip 0.75); ",
                "assert (n <> 4); ",
            ]);
            let mut call = || {
                let next = [
                    "(n - 1)",
                    "(n + 1)",
                    "n",
                    "(n - 2)",
                    "(2 * n)",
                    "(n / 2)",
                    "(uniform_int 0 n)",
                ];
                format!("{name} {}", self.tape.pick(&next))
            };
            let (first, second) = (call(), call());
            match self.tape.below(8) {
                0 => format!("({effect}n)"),
                1 => format!("({effect}ignore ({first}); {second})"),
                2 => format!("({effect}1 + {first})"),
                _ => format!("({effect}{first})"),
            }
        };
        let (yes, no) = (side(), side());
        let choice = self.choice();
        self.variables.push((name.clone(), Type::Int.to(&Type::Int)));
        format!("let rec {name} n = if {guard} then (if {choice} then {yes} else {no}) else n")
    }

    pub fn choice(&mut self) -> String {
        match self.tape.below(8) {
            0..=3 if self.features.nondeterminism => "choose ()".into(),
            0..=2 => "flip 0.5".into(),
            3 => "Random.bool ()".into(),
            _ => {
                format!("flip {}", self.tape.pick(&["0.25", "0.75", "0.125", "0.625", "1.", "0."]))
            }
        }
    }

    pub fn statement(&mut self, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        let text = match self.tape.below(if depth == 0 { 4 } else { 16 }) {
            0 | 1 => format!("emit {}", self.expression(&Type::String, inner)),
            2 => format!("reward {}", self.tape.pick(&["1.", "0.5", "2.", "0."])),
            3..=5 if !self.cells.is_empty() => {
                let (cell, ty) = self.tape.pick(&self.cells);
                match self.tape.below(4) {
                    0 if ty == Type::Int => format!("{} {cell}", self.tape.pick(&["incr", "decr"])),
                    1 => {
                        format!("update {} {}", self.cell(&ty), self.expression(&ty.to(&ty), inner))
                    }
                    _ => self.fill(&format!("{cell} := $"), &[ty], inner),
                }
            }
            3 | 4 => format!("if {} then {}", self.choice(), self.statement(inner)),
            5 => format!("reward {}", self.expression(&Type::Float, inner)),
            6 => format!("assume ({} || {})", self.expression(&Type::Bool, inner), self.choice()),
            7 => format!(
                "assert ({} || {})",
                self.expression(&Type::Bool, inner),
                self.expression(&Type::Bool, inner)
            ),
            8 => self.scoped(|this| {
                let limit = this.expression(&Type::Int, inner.min(1));
                let range = this.tape.pick(&["1 to min 3", "2 downto max 0"]);
                format!(
                    "for {} = {range} {limit} do {} done",
                    this.bind(&Type::Int),
                    this.statement(inner)
                )
            }),
            9 if self.features.unbounded => {
                format!("while {} do {} done", self.choice(), self.statement(inner))
            }
            9 => {
                let (rounds, test) = (self.name("rounds"), self.expression(&Type::Bool, inner));
                let body = self.statement(inner);
                format!(
                    "let {rounds} = ref 0 in while !{rounds} < 2 && {test} do incr {rounds}; {body} done"
                )
            }
            10 => {
                let element = Type::random(self.tape, 1);
                self.apply("List.iter", &[element.to(&Type::Unit), element.list()], inner)
            }
            11 | 12 => {
                let ty = Type::random(self.tape, 2);
                let value = self.expression(&ty, depth - 1);
                self.observe(&value, &ty, 2)
            }
            _ => self.compound(&Type::Unit, inner),
        };
        format!("({text})")
    }

    /// A cell of this type, which may be picked at run time. There has to be one.
    pub fn cell(&mut self, ty: &Type) -> String {
        let names: Vec<_> =
            self.cells.iter().filter(|cell| cell.1 == *ty).map(|cell| cell.0.clone()).collect();
        match (self.tape.pick(&names), self.tape.pick(&names)) {
            (first, second) if first == second => first,
            (first, second) => format!("(if {} then {first} else {second})", self.choice()),
        }
    }

    /// A statement whose events, reward or crash depend on a value.
    pub fn observe(&mut self, value: &str, ty: &Type, depth: usize) -> String {
        let name = self.name("seen");
        let part = |this: &mut Self, value: &str, ty: &Type| match depth {
            0 => "()".to_owned(),
            _ => this.observe(value, ty, depth - usize::from(!matches!(ty, Type::Arrow(..)))),
        };
        let text = match ty {
            Type::Unit => "()".into(),
            Type::Bool => format!("emit (if {name} then \"a\" else \"b\")"),
            Type::String => format!("emit {name}"),
            Type::Float => format!("reward (abs_float {name})"),
            Type::Int => match self.tape.below(4) {
                0 => format!("if {name} mod 2 = 0 then emit \"a\" else reward 1."),
                1 => format!("reward (float_of_int (abs {name}))"),
                2 => format!("assert ({name} <> {})", self.tape.below(5)),
                _ => format!("if {name} > 1 then (emit \"b\"; reward 2.)"),
            },
            Type::Point => {
                part(self, &format!("(if {name}.seen then {name}.x else 0)"), &Type::Int)
            }
            Type::Colour => format!(
                "match {name} with Red -> emit \"a\" | Blue -> () | Green n -> {}",
                part(self, "n", &Type::Int)
            ),
            Type::List(inner) => format!("List.iter (fun e -> {}) {name}", part(self, "e", inner)),
            Type::Option(inner) => {
                format!("Option.iter (fun e -> {}) {name}", part(self, "e", inner))
            }
            Type::Tree(inner) => {
                format!("fold_tree (fun () e -> {}) () {name}", part(self, "e", inner))
            }
            Type::Pair(first, second) => {
                let first = part(self, &format!("(fst {name})"), first);
                format!("{first}; {}", part(self, &format!("(snd {name})"), second))
            }
            Type::Arrow(parameter, result) => {
                let argument = match **parameter {
                    Type::Int if self.tape.one_in(2) => "2".into(),
                    _ => self.expression(parameter, 1),
                };
                part(self, &format!("({name} {argument})"), result)
            }
        };
        format!("(let {name} = {value} in {text})")
    }

    /// Binds its names unless `plain`, as the sides of an or-pattern have to be.
    pub fn pattern(&mut self, ty: &Type, depth: usize, plain: bool) -> String {
        let inner = depth.saturating_sub(1);
        let part = |this: &mut Self, ty: &Type| this.pattern(ty, inner, plain);
        let is_first = self.tape.one_in(2);
        match (self.tape.below(if depth == 0 { 2 } else { 12 }), ty) {
            (0, _) if !plain => self.bind(ty),
            (0 | 1, _) | (_, Type::Arrow(..)) => "_".into(),
            (2, _) => {
                format!("({} | {})", self.pattern(ty, depth, true), self.pattern(ty, depth, true))
            }
            (3, _) if !plain => {
                format!("({} as {})", self.pattern(ty, depth, plain), self.bind(ty))
            }
            (4, Type::Pair(first, second)) if first == second && !plain => {
                let (other, name) = (self.pattern(first, inner, true), self.bind(first));
                format!("(({name}, {other}) | (_, {name}))")
            }
            (_, Type::Pair(first, second)) => {
                format!("({}, {})", part(self, first), part(self, second))
            }
            (_, Type::Point) => {
                format!("{{ seen = {}; x = {} }}", part(self, &Type::Bool), part(self, &Type::Int))
            }
            (_, Type::Colour) if is_first => format!("(Green {})", part(self, &Type::Int)),
            (5, Type::List(element)) => format!("[{}]", part(self, element)),
            (_, Type::List(element)) if is_first => {
                format!("({} :: {})", part(self, element), part(self, ty))
            }
            (_, Type::Option(inner)) if is_first => format!("(Some {})", part(self, inner)),
            (_, Type::Tree(inner)) if is_first => {
                format!("(Node ({}, {}, {}))", part(self, ty), part(self, inner), part(self, ty))
            }
            _ => self.constant(ty),
        }
    }
}
