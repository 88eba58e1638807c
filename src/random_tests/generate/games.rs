//! Small programs in which draws and choices depend on each other, through calls, handlers and a cell.

use super::inputs::Inputs;
use super::program::EVENTS;
use super::tape::Tape;

struct Generator<'t, 'a> {
    tape: &'t mut Tape<'a>,
    is_unbounded: bool,
    /// All are ints.
    variables: Vec<String>,
    /// Each takes an int and gives one.
    functions: Vec<String>,
}

pub(super) fn program(tape: &mut Tape, is_unbounded: bool, inputs: &Inputs) -> String {
    let mut generator =
        Generator { tape, is_unbounded, variables: Vec::new(), functions: Vec::new() };
    let mut text = "let cell = ref 0\n".to_owned();
    for _ in 0..generator.tape.below(3) + usize::from(is_unbounded) {
        text += &generator.function();
    }
    generator.variables.extend(inputs.has_number.then(|| "n".to_owned()));
    let mut statements = vec![generator.statement(2)];
    if let Some(last) = generator.functions.last().cloned() {
        let argument = if inputs.has_number { "n" } else { "2" };
        statements.push(generator.naming(format!("{last} {argument}"), |it| it.statement(1)));
    }
    statements.extend((0..generator.tape.below(2)).map(|_| generator.statement(2)));
    text + &inputs.main(&statements)
}

impl Generator<'_, '_> {
    fn function(&mut self) -> String {
        let name = format!("f{}", self.functions.len());
        self.variables.push("x".to_owned());
        let (keyword, body) = match self.tape.below(if self.is_unbounded { 6 } else { 3 }) {
            0 | 1 => ("let", format!("{}; {}", self.statement(1), self.number(2))),
            2 => ("let rec", self.recursion(&name, "x > 0 && x < 3", &["x - 1"])),
            _ => {
                let guard = self.tape.pick(&["x > 0", "x > 0 && x < 4", "flip 0.5", "choose ()"]);
                let next = ["x - 1", "x", "x + 1", "x - 1", "choose_int 0 (abs x)"];
                ("let rec", self.recursion(&name, guard, &next))
            }
        };
        self.variables.pop();
        self.functions.push(name.clone());
        format!("{keyword} {name} x = {body}\n")
    }

    fn recursion(&mut self, name: &str, guard: &str, next: &[&str]) -> String {
        let round = |this: &mut Self| {
            let effect = this.statement(0);
            let [first, second] = [(); 2].map(|()| format!("{name} ({})", this.tape.pick(next)));
            match this.tape.below(8) {
                0 => format!("({effect}; {first})"),
                1 => format!("({effect}; ignore ({first}); {second})"),
                2 => format!("(let result = {first} in {effect}; 1 - result)"),
                3 => format!("({effect}; {})", this.number(0)),
                _ => format!("({effect}; if {} then {first} else {second})", this.draw()),
            }
        };
        let (test, yes, no) = (self.test(0), round(self), round(self));
        format!("if {guard} then (if {test} then {yes} else {no}) else {}", self.number(0))
    }

    fn naming(&mut self, value: String, body: impl FnOnce(&mut Self) -> String) -> String {
        let name = format!("v{}", self.variables.len());
        self.variables.push(name.clone());
        let body = body(self);
        self.variables.pop();
        format!("(let {name} = {value} in {body})")
    }

    fn statement(&mut self, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        let text = match self.tape.below(if depth == 0 { 5 } else { 16 }) {
            0 | 1 => format!("emit \"{}\"", self.tape.pick(&EVENTS)),
            2 | 3 => format!("reward {}", self.tape.pick(&["1.", "4.", "0.5", "10."])),
            4 => format!("assume ({})", self.draw()),
            5 => format!("assume ({})", self.test(depth)),
            6 => format!("cell := {}", self.number(inner)),
            7 => format!("{}; {}", self.statement(inner), self.statement(inner)),
            8 => format!("reward (float (abs {}))", self.number(inner)),
            9 => format!("if {} then raise Exit", self.test(inner)),
            10 => format!("try {} with Exit -> {}", self.statement(inner), self.statement(inner)),
            11 | 12 => {
                let value = self.number(depth);
                self.naming(value, |this| this.statement(depth - 1))
            }
            _ => {
                let test = self.test(depth);
                format!("if {test} then {} else {}", self.statement(inner), self.statement(inner))
            }
        };
        format!("({text})")
    }

    fn draw(&mut self) -> String {
        format!("flip {}", self.tape.pick(&["0.5", "0.25", "0.75"]))
    }

    fn test(&mut self, depth: usize) -> String {
        match self.tape.below(if depth == 0 { 3 } else { 6 }) {
            0 | 1 => "choose ()".to_owned(),
            2 => self.draw(),
            _ => {
                let (left, right) = (self.number(depth - 1), self.number(depth - 1));
                format!("{left} {} {right}", self.tape.pick(&["=", "<", "<>"]))
            }
        }
    }

    fn number(&mut self, depth: usize) -> String {
        let text = match self.tape.below(if depth == 0 { 6 } else { 10 }) {
            0 | 1 if !self.variables.is_empty() => self.tape.pick(&self.variables),
            0 => "1".to_owned(),
            1 | 2 => self.tape.pick(&["uniform_int 0 1", "uniform_int 0 2"]).to_owned(),
            3 if self.is_unbounded && self.tape.one_in(6) => "any_int ()".to_owned(),
            3 | 4 => self.tape.pick(&["choose_int 0 1", "choose_int 0 2"]).to_owned(),
            5 => "!cell".to_owned(),
            6..=8 if !self.functions.is_empty() => {
                format!("{} {}", self.tape.pick(&self.functions), self.number(0))
            }
            _ => {
                let test = self.test(depth - 1);
                format!("if {test} then {} else {}", self.number(depth - 1), self.number(depth - 1))
            }
        };
        format!("({text})")
    }
}
