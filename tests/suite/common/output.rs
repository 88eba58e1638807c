//! What a command has printed, and assertions about it.

use std::process::Command;

use serde_json::Value;

use super::{Number, number};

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
