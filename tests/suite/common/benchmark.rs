//! The tasks in `benchmarks/`, judged against their known answers without `tracebound bench`.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::{Number, Output, ROOT, command, is_precise, number};

/// A task in `benchmarks/`, with its known answer.
pub struct Benchmark {
    pub path: PathBuf,
    pub kind: String,
    expect: Expect,
}

#[derive(serde::Deserialize)]
struct TaskFile {
    expect: Expect,
}

#[derive(serde::Deserialize)]
struct Expect {
    verdict: Option<String>,
    value: Option<String>,
    between: Option<[String; 2]>,
}

impl Benchmark {
    /// By its name, such as `paper/coin_flip`.
    pub fn named(name: &str) -> Self {
        Self::read(Path::new(ROOT).join(format!("benchmarks/{name}.task.yaml")))
    }

    /// Those of these kinds, without the large ones in `speed/`.
    pub fn of_kinds(kinds: &[&str]) -> Vec<Self> {
        let list =
            |folder: PathBuf| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        let folders = list(Path::new(ROOT).join("benchmarks"))
            .filter(|path| path.is_dir() && !path.ends_with("speed"));
        let tasks =
            folders.flat_map(list).filter(|path| path.to_string_lossy().ends_with(".task.yaml"));
        let mut found: Vec<_> =
            tasks.map(Self::read).filter(|task| kinds.contains(&task.kind.as_str())).collect();
        found.sort_by(|one, other| one.path.cmp(&other.path));
        assert!(!found.is_empty());
        found
    }

    fn read(path: PathBuf) -> Self {
        let text = fs::read_to_string(&path).unwrap();
        let kind = text
            .lines()
            .find_map(|line| line.strip_prefix("# kind: "))
            .unwrap_or_default()
            .to_owned();
        Self { path, kind, expect: serde_yaml::from_str::<TaskFile>(&text).unwrap().expect }
    }

    pub fn expected_value(&self) -> Option<Number> {
        self.expect.value.as_deref().map(number)
    }

    pub fn expects_interval(&self) -> bool {
        self.expect.between.is_some()
    }

    pub fn is_solved_with(&self, flags: &[&str]) -> bool {
        self.solution(flags).is_some()
    }

    /// Checks the task with these flags, and gives the answer if that solves it.
    ///
    /// It panics on an error, on a wrong answer and on a witness that does not replay.
    pub fn solution(&self, flags: &[&str]) -> Option<Value> {
        let output = Output::of(command().arg("check").arg(&self.path).arg("--json").args(flags));
        let context = format!("{}: {output:#?}", self.path.display());
        assert!(
            matches!(output.status, 0 | 1 | 3) && !output.stdout.contains("internal error"),
            "{context}"
        );
        let (lower, upper) = output.bounds();
        assert!(lower <= upper, "{context}");
        let Expect { verdict, value, between } = &self.expect;
        if let Some([least, most]) =
            between.clone().or_else(|| Some([value.clone()?, value.clone()?]))
        {
            assert!(lower <= number(&most) && number(&least) <= upper, "wrong: {context}");
            assert!(output.status != 0 || is_precise(&lower, &upper), "imprecise: {context}");
        }
        if let Some(verdict) = verdict.as_ref().filter(|_| output.status != 3) {
            assert_eq!(output.json()["verdict"], **verdict, "wrong: {context}");
        }
        self.assert_witness_replays(&output.json());
        (output.status != 3).then(|| output.json())
    }

    fn asks_about_endless_runs(&self) -> bool {
        let text = fs::read_to_string(&self.path).unwrap();
        text.lines().any(|line| line.starts_with("ltl:") || line.starts_with("hoa:"))
    }

    fn assert_witness_replays(&self, answer: &Value) {
        let is_sum = answer["query"] == "probability" || answer["query"] == "reward";
        if is_sum || answer["lower"] == "0" || answer["lower"] == "inf" {
            return;
        }
        let witness = &answer["witness"];
        // An endless run that repeats no configuration has none.
        if witness.is_null() && self.asks_about_endless_runs() && self.kind != "finite" {
            return;
        }
        let mut replay = command();
        replay
            .arg("run")
            .arg(&self.path)
            .arg("--json")
            .arg(format!("--choices={}", witness["choices"]));
        for (name, value) in witness["inputs"].as_object().unwrap() {
            replay.arg(format!("--input={name}={}", value.as_str().unwrap()));
        }
        if let Some(round) = witness["loop"].get("choices") {
            replay.arg(format!("--loop={round}"));
        }
        let run = Output::of(&mut replay).json();
        assert_eq!(
            (&run["value"], &run["trace"]),
            (&answer["lower"], &witness["trace"]),
            "{}",
            self.path.display()
        );
    }
}
