//! The free inputs of a random program, and the points at which its runs are enumerated.

use std::ops::Range;

use itertools::Itertools;

use super::tape::Tape;
use super::types::Type;
use crate::base::value::Value;

/// Values of the free strings `s` and `t`: between the program's literals, around them, and among
/// them. Those come last, because `explore` can start only from strings that it knows.
const STRINGS: [[&str; 2]; 3] = [["aa", "ab"], ["zz", ""], ["a", "b"]];

pub(crate) struct Inputs {
    /// Values for all the inputs that meet `assume`.
    pub points: Vec<Vec<Value>>,
    pub has_all_points: bool,
    /// Whether `n`, an int, is the first input.
    pub has_number: bool,
    /// Whether the strings `s` and `t` are inputs.
    pub(super) has_strings: bool,
    pub(super) assume: &'static str,
    /// The inputs that a general program may use as it likes.
    pub(super) variables: Vec<(String, Type)>,
    parameters: String,
}

impl Inputs {
    pub(super) fn none() -> Self {
        Self {
            points: vec![Vec::new()],
            has_all_points: true,
            has_number: false,
            has_strings: false,
            assume: "true",
            variables: Vec::new(),
            parameters: String::new(),
        }
    }

    pub(super) fn finite(tape: &mut Tape) -> Self {
        let mut inputs = Self::none();
        if tape.one_in(4) {
            inputs.add_bounded_number();
        }
        if tape.one_in(8) {
            inputs.add_bool();
        }
        inputs
    }

    pub(super) fn unbounded(tape: &mut Tape, needs_number: bool) -> Self {
        let mut inputs = Self::none();
        if needs_number || tape.one_in(2) {
            inputs.add_any_number(tape);
        }
        match tape.below(8) {
            4 | 5 => inputs.add_strings(),
            6 => inputs.add_list(),
            7 => inputs.add_bool(),
            _ => {}
        }
        inputs
    }

    /// The definition of the entry.
    pub(super) fn main(&self, statements: &[String]) -> String {
        format!("let main {}() =\n  {}\n", self.parameters, statements.join(";\n  "))
    }

    pub(super) fn add_any_number(&mut self, tape: &mut Tape) {
        match tape.below(3) {
            0 => return self.add_bounded_number(),
            1 => self.add_number("n >= 0", 0..6),
            _ => self.add_number("true", -2..4),
        }
        self.has_all_points = false;
    }

    fn add_bounded_number(&mut self) {
        self.add_number("-1 <= n && n <= 2", -1..3);
    }

    fn add_number(&mut self, assume: &'static str, values: Range<i32>) {
        self.assume = assume;
        self.has_number = true;
        self.add_variable("n", Type::Int, values.map(|value| Value::Int(value.into())).collect());
    }

    fn add_bool(&mut self) {
        self.add_variable("b", Type::Bool, vec![Value::Bool(false), Value::Bool(true)]);
    }

    fn add_list(&mut self) {
        let cons = |tail, &head: &i32| Value::Construct(1, vec![Value::Int(head.into()), tail]);
        let list = |items: &[i32]| items.iter().rev().fold(Value::Construct(0, Vec::new()), cons);
        self.add_variable("xs", Type::Int.list(), vec![list(&[]), list(&[2]), list(&[1, 0, 3])]);
        self.has_all_points = false;
    }

    pub(super) fn add_strings(&mut self) {
        let row = |pair: [&str; 2]| pair.map(|text| Value::String(text.to_owned())).to_vec();
        self.add_samples("(s : string) (t : string)", &STRINGS.map(row));
        self.has_strings = true;
    }

    /// Adds parameters that have more values than these rows, each of which has one for each.
    pub(super) fn add_samples(&mut self, parameters: &str, rows: &[Vec<Value>]) {
        self.add(parameters, rows);
        self.has_all_points = false;
    }

    fn add_variable(&mut self, name: &str, ty: Type, values: Vec<Value>) {
        let rows: Vec<_> = values.into_iter().map(|value| vec![value]).collect();
        self.add(&format!("({name} : {ty})"), &rows);
        self.variables.push((name.to_owned(), ty));
    }

    fn add(&mut self, parameters: &str, rows: &[Vec<Value>]) {
        self.parameters += &format!("{parameters} ");
        let pairs = self.points.iter().cartesian_product(rows);
        self.points = pairs.map(|(point, row)| [point.as_slice(), row].concat()).collect();
    }
}

/// A test of `s` and `t`. Several hold only for strings that the program does not mention.
pub(super) fn string_test(tape: &mut Tape) -> String {
    let test = tape.pick(&[
        r#""a" < s && s < "b""#,
        r#""a" < s && s < t && t < "b""#,
        r#"s = "a""#,
        r#"s <> t && not (List.mem s [""; "a"; "b"; "c"; "~"])"#,
        r#"match s, t with ("a" | "b" | "c"), _ | _, "" -> false | _ -> true"#,
        r#"max s t > "c""#,
        r#"compare t s < 0"#,
        r#"t <= """#,
    ]);
    format!("({test})")
}
