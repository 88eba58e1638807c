//! Reads the values of flags.

use std::ffi::OsStr;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::base::number::{Integer, Rational, parse_number};
use crate::base::yaml::{parse_boolean, same_name};

/// One of some names, spelled as freely as in a task file.
#[derive(Clone)]
pub(super) struct OneOf<T>(Vec<(&'static str, T)>);

impl<T: Copy> OneOf<T> {
    pub fn new(values: &[T], name: impl Fn(T) -> &'static str) -> Self {
        Self(values.iter().map(|&value| (name(value), value)).collect())
    }
}

impl<T: Copy + Send + Sync + 'static> TypedValueParser for OneOf<T> {
    type Value = T;

    fn parse_ref(
        &self,
        command: &clap::Command,
        flag: Option<&clap::Arg>,
        text: &OsStr,
    ) -> Result<T, clap::Error> {
        let found = self.0.iter().find(|(name, _)| same_name(name, &text.to_string_lossy()));
        found.map(|(_, value)| *value).ok_or_else(|| {
            let strict = PossibleValuesParser::new(self.0.iter().map(|(name, _)| *name));
            strict.parse_ref(command, flag, text).expect_err("it is none of the names")
        })
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.0.iter().map(|(name, _)| PossibleValue::new(*name))))
    }
}

pub(super) fn truth(text: &str) -> Result<bool, &'static str> {
    parse_boolean(text).ok_or("expected `true` or `false`")
}

pub(super) fn input(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, such as `n=3`")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

pub(super) fn not_negative(text: &str) -> Result<Rational, String> {
    let number = parse_number(text).map_err(|cause| cause.to_string())?;
    if number < Rational::ZERO { Err("it cannot be negative".to_owned()) } else { Ok(number) }
}

pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = not_negative(text.strip_suffix('s').unwrap_or(text))?.to_f64().value();
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// `512` and `512M` are the same, and so are `2G`, `2GB` and `2GiB`.
pub(super) fn bytes(text: &str) -> Result<usize, String> {
    let number = text.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let shift = match text[number.len()..].to_lowercase().as_str() {
        "k" | "kb" | "kib" => 10,
        "" | "m" | "mb" | "mib" => 20,
        "g" | "gb" | "gib" => 30,
        "t" | "tb" | "tib" => 40,
        _ => return Err("expected megabytes, or a size such as `500M` or `2G`".to_owned()),
    };
    let bytes = (not_negative(number)? * Rational::from(1u64 << shift)).floor();
    Ok(usize::try_from(bytes).unwrap_or(usize::MAX))
}

#[derive(Clone)]
pub(super) struct Choices(pub Vec<Integer>);

/// Integers with commas between them, perhaps in the brackets that JSON gives them.
pub(super) fn choices(text: &str) -> Result<Choices, String> {
    let list = text.trim().trim_start_matches('[').trim_end_matches(']').trim();
    let integer =
        |word: &str| word.trim().parse().map_err(|_| format!("`{word}` is not an integer"));
    list.split_terminator(',').map(integer).collect::<Result<_, _>>().map(Choices)
}
