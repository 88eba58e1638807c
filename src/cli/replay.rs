//! The shell command that replays a witness.

use std::path::Path;

use itertools::Itertools;

use super::arguments::Question;
use crate::base::file::STANDARD_STREAM;
use crate::base::render::is_control;
use crate::kernel::run::Transcript;

pub(super) fn command(file: &Path, question: &Question, run: &Transcript) -> String {
    let file = file.display().to_string();
    let folder = if file.starts_with('-') && file != STANDARD_STREAM { "./" } else { "" };
    let inputs = run.inputs.iter().map(|(name, value)| ("--input", format!("{name}={value}")));
    let round = run.sequel.round().map(|(choices, _)| ("--loop", choices.iter().join(",")));
    let choices = [("--choices", run.choices.iter().join(","))].into_iter().chain(round);
    let flags = question.flags_for_run().chain(inputs).chain(choices);
    let mut command = format!("tracebound run {folder}{}", shell_word(&file));
    for (flag, value) in flags {
        let between = if value.starts_with('-') { '=' } else { ' ' };
        command += &format!(" {flag}{between}{}", shell_word(&value));
    }
    command
}

/// The text as one word of a shell's command, on one line.
///
/// Quoting crates pass control characters through, and those would act on the terminal.
fn shell_word(text: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "_-+=,./:@".contains(letter);
    if !text.is_empty() && !text.starts_with('=') && text.chars().all(is_plain) {
        return text.to_owned();
    }
    if !text.contains(is_control) {
        return format!("'{}'", text.replace('\'', r"'\''"));
    }
    let escape = |letter: char| match letter {
        _ if is_control(letter) || "'\\".contains(letter) => {
            letter.to_string().bytes().map(|byte| format!("\\{byte:03o}")).collect()
        }
        _ => letter.to_string(),
    };
    format!("$'{}'", text.chars().map(escape).collect::<String>())
}
