//! Small programs that build a value of random, mutually recursive data types, and fold it.
//!
//! The clauses and the equations know data only by its measures, and these programs depend on
//! nothing else. In a general program, a wrong measure is seldom what decides the value.

use super::inputs::{Inputs, string_test};
use super::shapes::{Shape, Types};
use super::tape::Tape;
use crate::base::query::Query;
use crate::base::value::Value;

const INTS: [&str; 6] = ["1", "n", "2", "0", "(-1)", "(uniform_int 0 1)"];

/// What one family of folds, with a function for each type, does at every node.
#[derive(Clone, Copy)]
struct Fold {
    name: &'static str,
    /// Joins the numbers of a node, as a function of two ints.
    join: &'static str,
    /// The number of an int `$`.
    of_int: &'static str,
    /// The number of a string `$`.
    of_string: &'static str,
    /// Whether constructors add numbers of their own.
    weighs_nodes: bool,
    effect: &'static str,
}

impl Fold {
    fn random(tape: &mut Tape, name: &'static str) -> Self {
        Self {
            name,
            join: if tape.one_in(6) { "max" } else { "(+)" },
            of_int: tape.pick(&[
                "(if $ > 0 then 1 else 0)",
                "$",
                "(if $ = 0 then 0 else 1)",
                "0",
                "(abs $)",
            ]),
            of_string: tape.pick(&[
                r#"(if $ = "a" then 1 else 0)"#,
                r#"(if "a" < $ && $ < "b" then 1 else 0)"#,
            ]),
            weighs_nodes: tape.one_in(2),
            effect: match tape.below(12) {
                10 => "reward 1.; ",
                11 => "assume (flip 0.75); ",
                _ => "",
            },
        }
    }
}

struct Writer<'t, 'a> {
    tape: &'t mut Tape<'a>,
    types: Types,
    /// What most ints in a constructed value are, so that they pass or fail a test together.
    usual_int: &'static str,
}

/// A program whose value, in this query, depends on what its folds give.
pub(super) fn program(tape: &mut Tape, query: Query) -> (String, Inputs) {
    let types = Types::random(tape);
    let usual_int = tape.pick(&INTS);
    let mut writer = Writer { tape, types, usual_int };
    let mut inputs = Inputs::none();
    inputs.add_any_number(writer.tape);
    let mut statements = Vec::new();
    let value = match writer.tape.below(8) {
        0..=4 => "build n".to_owned(),
        5 => {
            inputs.add_strings();
            statements.push(format!("assume {}", string_test(writer.tape)));
            "build n".to_owned()
        }
        _ => {
            let samples = writer.samples();
            inputs.add_samples(&format!("(given : {})", writer.types.subject()), &samples);
            "given".to_owned()
        }
    };
    let folds = [Fold::random(writer.tape, "f"), Fold::random(writer.tape, "g")];
    statements.push(format!("let v = {value} in {}", writer.verdict(query)));
    let mut text = writer.types.to_string() + &writer.builder();
    for fold in folds {
        text += &writer.fold(fold);
    }
    (text + &inputs.main(&statements), inputs)
}

impl Writer<'_, '_> {
    /// Values of the subject's type. As for free strings, the last has known strings only.
    fn samples(&mut self) -> [Vec<Value>; 3] {
        [(0, ["a", "zz"]), (3, ["aa", "a"]), (2, ["a", "b"])].map(|(depth, strings)| {
            vec![self.types.sample(self.tape, self.types.subject(), &strings, depth)]
        })
    }

    /// The statement that makes the query's value depend on the folds of `v`.
    fn verdict(&mut self, query: Query) -> String {
        let subject = self.types.subject().clone();
        let folded = match self.tape.one_in(4) {
            true => format!("f0 {}", self.construct(&subject, 2)),
            false => "f0 v".to_owned(),
        };
        let relation = self.tape.pick(&[">", "<>", "=", "<", ">="]);
        let test = format!("{folded} {relation} {}", self.tape.pick(&["0", "n", "g0 v", "2", "1"]));
        match query {
            Query::Asserts => format!("assert (not ({test}))"),
            Query::Exists | Query::Probability => format!("assume ({test})"),
            _ if self.tape.one_in(2) => format!("if {test} then reward 1."),
            _ => format!("reward (float_of_int ({folded}))"),
        }
    }

    /// `build n` makes a value of the subject's type, each step around the `v` of the one before.
    fn builder(&mut self) -> String {
        let subject = self.types.subject().clone();
        let stops = self.tape.pick(&["n <= 0", "n <= 0", "n <= 0 || flip 0.5", "flip 0.5"]);
        let base = self.construct(&subject, 0);
        let depth = 2 + usize::from(self.tape.one_in(4));
        let step = self.construct(&subject, depth);
        format!("let rec build n = if {stops} then {base} else let v = build (n - 1) in {step}\n")
    }

    /// A constructor with its fields, written in place. Unless `depth` is 0, it may mention `v`.
    fn construct(&mut self, shape: &Shape, depth: usize) -> String {
        let (number, fields) = self.types.pick_constructor(self.tape, shape, depth);
        let field = |field: &Shape| match field {
            Shape::Int if self.tape.one_in(4) => self.tape.pick(&INTS).to_owned(),
            Shape::Int => self.usual_int.to_owned(),
            Shape::String => format!("{:?}", self.tape.pick(&["a", "b", "aa"])),
            _ if field == self.types.subject() && !self.tape.one_in(6) => "v".to_owned(),
            _ => self.construct(field, depth - 1),
        };
        let fields: Vec<_> = fields.iter().map(field).collect();
        shape.spell(number, &fields)
    }

    /// The functions of one family. That for the subject has the number 0.
    fn fold(&mut self, fold: Fold) -> String {
        let mut text = String::new();
        for (number, shape) in self.types.folded.clone().iter().enumerate() {
            let keyword = if number == 0 { "let rec" } else { "and" };
            let cases = self.cases(fold, shape);
            text +=
                &format!("{keyword} {}{number} (x : {shape}) = match x with{cases}\n", fold.name);
        }
        text
    }

    fn cases(&mut self, fold: Fold, shape: &Shape) -> String {
        let mut text = String::new();
        for (constructor, fields) in self.types.constructors(shape).iter().enumerate() {
            let names: Vec<_> = (0..fields.len()).map(|position| format!("x{position}")).collect();
            let mut parts: Vec<_> = fields
                .iter()
                .zip(&names)
                .map(|(field, name)| self.part(fold, field, name))
                .collect();
            if fold.weighs_nodes && !fields.is_empty() {
                parts.push(self.tape.pick(&["1", "0", "1", "2", "(-1)"]).to_owned());
            }
            let join = |left, right| format!("({} {left} {right})", fold.join);
            let number = parts.into_iter().reduce(join).unwrap_or_else(|| "0".to_owned());
            let effect = if constructor == 0 { "" } else { fold.effect };
            text += &format!("\n  | {} -> {effect}{number}", shape.spell(constructor, &names));
        }
        text
    }

    /// The number that a field adds to its node.
    fn part(&mut self, fold: Fold, shape: &Shape, name: &str) -> String {
        match shape {
            Shape::Int => fold.of_int.replace('$', name),
            Shape::String => fold.of_string.replace('$', name),
            Shape::Option(inner) if !self.tape.one_in(3) => {
                format!("(match {name} with None -> 0 | Some y -> {})", self.part(fold, inner, "y"))
            }
            Shape::List(_) if self.tape.one_in(8) => format!("(List.length {name})"),
            _ => {
                let number = self.types.folded.get_index_of(shape).expect("every type is folded");
                format!("({}{number} {name})", fold.name)
            }
        }
    }
}
