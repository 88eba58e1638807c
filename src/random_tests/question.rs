//! Random questions: a program, its inputs, a specification and a query.

use std::fmt;

use super::program::{EVENTS, Features, program};
use super::tape::Tape;
use super::types::Type;
use crate::base::query::Query;
use crate::base::value::Value;
use crate::task::Task;

pub(super) struct RandomQuestion {
    pub program: String,
    pub query: Query,
    specification: Specification,
    prefix: bool,
    assume: String,
    /// Inputs that meet `assume`.
    pub points: Vec<Vec<Value>>,
    pub has_all_points: bool,
    /// Whether `n`, an int, is the first input.
    pub has_number: bool,
}

enum Specification {
    None,
    Regex(String),
    Ltlf(String),
    Machine(String),
}

impl RandomQuestion {
    /// With `unbounded`, there may be infinitely many runs and inputs.
    pub fn new(tape: &mut Tape, unbounded: bool) -> Self {
        let query = tape.pick(&Query::ALL);
        let specification = match tape.below(5) {
            _ if query == Query::Asserts => Specification::None,
            0 => Specification::None,
            1 => Specification::Regex(regex(tape, 3)),
            2 => Specification::Ltlf(ltlf(tape, 3)),
            _ => Specification::Machine(machine(tape)),
        };
        let prefix = query != Query::Asserts && tape.one_in(5);
        let has_number = tape.one_in(if unbounded { 2 } else { 4 });
        let mut inputs = Vec::new();
        let (mut assume, mut points, mut has_all_points) = ("true", vec![Vec::new()], true);
        let mut add = |name: &str, ty: Type, values: Vec<Value>| {
            inputs.push((name.to_owned(), ty));
            let extend = |point: &Vec<Value>| {
                values
                    .iter()
                    .map(|value| [point.clone(), vec![value.clone()]].concat())
                    .collect::<Vec<_>>()
            };
            points = points.iter().flat_map(extend).collect();
        };
        let int = |value: i32| Value::Int(value.into());
        if has_number {
            let ranges = [("-1 <= n && n <= 2", -1..3), ("n >= 0", 0..6), ("true", -2..4)];
            let (condition, range) = if unbounded { tape.pick(&ranges) } else { ranges[0].clone() };
            (assume, has_all_points) = (condition, condition == ranges[0].0);
            add("n", Type::Int, range.map(int).collect());
        }
        match tape.below(8) {
            6 if unbounded => {
                let cons = |tail, &head: &i32| Value::Construct(1, vec![int(head), tail]);
                let list =
                    |items: &[i32]| items.iter().rev().fold(Value::Construct(0, Vec::new()), cons);
                add("xs", Type::Int.list(), vec![list(&[]), list(&[2]), list(&[1, 0, 3])]);
                has_all_points = false;
            }
            7 => add("b", Type::Bool, vec![Value::Bool(false), Value::Bool(true)]),
            _ => {}
        }
        let features = Features { nondeterminism: !query.is_sum(), unbounded };
        let program = program(tape, features, &inputs);
        let assume = assume.to_owned();
        Self { program, query, specification, prefix, assume, points, has_all_points, has_number }
    }

    /// Writes the question into a folder, as a user would.
    pub fn save(&self, folder: &std::path::Path) -> Task {
        std::fs::write(folder.join("random.ml"), &self.program).unwrap();
        std::fs::write(folder.join("random.task.yaml"), self.task_file()).unwrap();
        Task::from_file(folder.join("random.task.yaml"))
    }

    fn task_file(&self) -> String {
        let specification = match &self.specification {
            Specification::None => String::new(),
            Specification::Regex(text) => format!("regex: '{text}'\n"),
            Specification::Ltlf(text) => format!("ltlf: '{text}'\n"),
            Specification::Machine(text) => format!("spec:\n{text}"),
        };
        let Self { query, prefix, assume, .. } = self;
        format!(
            "program: random.ml\nquery: {}\nprefix: {prefix}\nassume: {assume}\n{specification}",
            query.name()
        )
    }
}

impl fmt::Display for RandomQuestion {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "\n--- random.ml\n{}--- random.task.yaml\n{}---\n",
            self.program,
            self.task_file()
        )
    }
}

fn regex(tape: &mut Tape, depth: usize) -> String {
    let inner = |tape: &mut Tape| regex(tape, depth - 1);
    match tape.below(if depth == 0 { 3 } else { 9 }) {
        0 => ".*".into(),
        1 => tape.pick(&EVENTS).into(),
        2 => tape.pick(&[".", "[a b]", "[^a]"]).into(),
        3 | 4 => format!("({} {})", inner(tape), inner(tape)),
        5 => format!("({} | {})", inner(tape), inner(tape)),
        6 => format!("({} .*)", inner(tape)),
        _ => format!("({}){}", inner(tape), tape.pick(&["*", "+", "?", "{1,2}"])),
    }
}

fn ltlf(tape: &mut Tape, depth: usize) -> String {
    let inner = |tape: &mut Tape| ltlf(tape, depth - 1);
    match tape.below(if depth == 0 { 1 } else { 5 }) {
        0 => tape.pick(&EVENTS).into(),
        1 | 2 => format!("{} ({})", tape.pick(&["F", "G", "!", "X", "WX"]), inner(tape)),
        _ => format!(
            "({}) {} ({})",
            inner(tape),
            tape.pick(&["|", "&", "U", "W", "R", "->", "<->"]),
            inner(tape)
        ),
    }
}

fn machine(tape: &mut Tape) -> String {
    let states = 1 + tape.below(3);
    let accepting: Vec<_> =
        (0..states).filter(|_| !tape.one_in(3)).map(|state| format!("s{state}")).collect();
    let mut text =
        format!("  initial: s0\n  accepting: [{}]\n  transitions:\n", accepting.join(", "));
    for state in 0..states {
        let edges = ["a", "b", "_"].map(|event| {
            let extra = tape.pick(&[
                "",
                "",
                ", reward: 1",
                ", reward: 5/2",
                ", accept: true",
                ", accept: false",
            ]);
            format!("{event}: {{to: s{}{extra}}}", tape.below(states))
        });
        text += &format!("    s{state}: {{{}}}\n", edges.join(", "));
    }
    text
}
