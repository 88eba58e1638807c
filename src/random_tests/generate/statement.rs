//! Random statements: effects, loops, and code that makes a value matter.

use super::program::Generator;
use super::types::Type;

impl Generator<'_, '_> {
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
            Type::Rose => {
                format!("fold_rose (fun () e -> {}) () {name}", part(self, "e", &Type::Int))
            }
            Type::Grove => part(self, &format!("(Wood {name})"), &Type::Rose),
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
}
