//! Runs the real binary on files in a scratch folder, and judges what it prints.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use dashu::rational::RBig;
use serde_json::Value;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The binary, to be run in the repository's root, with no colour and no input.
pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tracebound"));
    command
        .current_dir(ROOT)
        .env_remove("CLICOLOR_FORCE")
        .env_remove("NO_COLOR")
        .stdin(Stdio::null());
    command
}

/// Runs the binary in the repository's root.
pub fn tracebound(arguments: &[impl AsRef<OsStr>]) -> Output {
    Output::of(command().args(arguments))
}

/// Runs `check --json` on a program with these flags.
pub fn check(program: &str, flags: &[&str]) -> Output {
    Folder::new().with("program.ml", program).check("program.ml", flags)
}

/// A scratch folder, which is removed when it is dropped.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The binary, to be run in this folder.
    pub fn command(&self) -> Command {
        let mut command = command();
        command.current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Output {
        Output::of(self.command().args(arguments))
    }

    pub fn check(&self, file: &str, flags: &[&str]) -> Output {
        self.run(&[&["check", file, "--json"], flags].concat())
    }
}

#[derive(Debug)]
pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    pub fn of(command: &mut Command) -> Self {
        let output: Self = command.output().unwrap().into();
        // A panic or a contradiction ends as `unknown`, which some tests expect for other reasons.
        assert!(!output.stdout.contains("internal error"), "{output:#?}");
        output
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }

    #[track_caller]
    pub fn bounds(&self) -> (Number, Number) {
        let json = self.json();
        (number(json["lower"].as_str().unwrap()), number(json["upper"].as_str().unwrap()))
    }

    #[track_caller]
    pub fn assert_status(&self, status: i32) -> &Self {
        assert_eq!(self.status, status, "{self:#?}");
        self
    }

    /// Both bounds are this value.
    #[track_caller]
    pub fn assert_exactly(&self, value: &str) -> &Self {
        assert_eq!(self.bounds(), (number(value), number(value)), "{self:#?}");
        self
    }

    #[track_caller]
    pub fn assert_contains(&self, value: &str) -> &Self {
        let (lower, upper) = self.bounds();
        assert!(lower <= number(value) && number(value) <= upper, "{value} is outside: {self:#?}");
        self
    }

    /// The verdict is this one, and the exit status goes with it.
    #[track_caller]
    pub fn assert_verdict(&self, verdict: &str) -> &Self {
        assert_eq!(self.json()["verdict"], verdict, "{self:#?}");
        self.assert_status(match verdict {
            "holds" => 0,
            "fails" => 1,
            _ => 3,
        })
    }

    /// The input was refused, with a message that has this text.
    #[track_caller]
    pub fn assert_refused(&self, text: &str) -> &Self {
        assert!(self.stderr.contains(text) && self.stdout.is_empty(), "no `{text}`: {self:#?}");
        self.assert_status(2)
    }
}

impl From<std::process::Output> for Output {
    fn from(output: std::process::Output) -> Self {
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!stderr.contains("panicked at"), "{stderr}");
        Self {
            status: output.status.code().unwrap_or_else(|| panic!("killed: {stderr}")),
            stdout,
            stderr,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Number {
    Finite(RBig),
    Infinite,
}

/// Reads `1/7`, `0.26` or `inf`.
pub fn number(text: &str) -> Number {
    match text {
        "inf" => Number::Infinite,
        _ if text.contains('/') => Number::Finite(text.parse().unwrap()),
        _ => Number::Finite(RBig::from_str_decimal(text).unwrap()),
    }
}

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

    /// Checks the task with these flags, and says whether that solves it.
    ///
    /// It panics on an error, on a wrong answer and on a witness that does not replay.
    pub fn is_solved_with(&self, flags: &[&str]) -> bool {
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
        output.status != 3
    }

    fn assert_witness_replays(&self, answer: &Value) {
        let is_sum = answer["query"] == "probability" || answer["query"] == "reward";
        if is_sum || answer["lower"] == "0" || answer["lower"] == "inf" {
            return;
        }
        let witness = &answer["witness"];
        let mut replay = command();
        replay
            .arg("run")
            .arg(&self.path)
            .arg("--json")
            .arg(format!("--choices={}", witness["choices"]));
        for (name, value) in witness["inputs"].as_object().unwrap() {
            replay.arg(format!("--input={name}={}", value.as_str().unwrap()));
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

/// Whether bounds meet the default precision.
pub fn is_precise(lower: &Number, upper: &Number) -> bool {
    match (lower, upper) {
        (Number::Finite(lower), Number::Finite(upper)) => {
            (upper - lower) * RBig::from(1_000_000) <= *upper
        }
        _ => lower == upper,
    }
}
