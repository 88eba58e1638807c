//! The letters that a specification tells apart: one for each event of the program that it names,
//! and one for all the others. A program that computes events may emit any.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::automaton::respelled;
use crate::base::diagnostic::Diagnostic;
use crate::base::scanner::Scanner;
use crate::base::source::Span;

/// More warnings than this would hide the answer.
const MOST_WARNINGS: usize = 20;
const MOST_LISTED_EVENTS: usize = 12;

pub(super) struct Alphabet<'a> {
    /// The program's events in alphabetical order, each with one of its `emit`s.
    pub events: &'a [(String, Span)],
    /// An `emit` that may get a computed string.
    pub computed: Option<Span>,
    /// The named events that only a computed string can be, by their normal form: each as it was
    /// first written, with its letter.
    computed_names: IndexMap<String, (String, usize), FxBuildHasher>,
    /// For each event that has been named, its letter.
    named: Vec<Option<usize>>,
    named_count: usize,
    never_emitted: FxHashSet<String>,
    warnings: &'a mut Vec<Diagnostic>,
}

impl<'a> Alphabet<'a> {
    pub fn new(
        events: &'a [(String, Span)],
        computed: Option<Span>,
        warnings: &'a mut Vec<Diagnostic>,
    ) -> Self {
        Self {
            events,
            computed,
            computed_names: IndexMap::default(),
            named: vec![None; events.len()],
            named_count: 0,
            never_emitted: FxHashSet::default(),
            warnings,
        }
    }

    /// The number of letters, once the specification has named all that it will.
    pub fn letters(&self) -> usize {
        let has_others = self.computed.is_some() || self.named_count < self.events.len();
        self.named_count + usize::from(has_others)
    }

    pub fn letter_of(&self, event: usize) -> usize {
        self.named[event].unwrap_or(self.unnamed())
    }

    /// The letter of the events that the specification doesn't name, if there are any.
    pub fn unnamed(&self) -> usize {
        self.named_count
    }

    /// Whether the program has this event as a literal.
    pub fn is_emitted(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    /// The events of the automaton, and the letter of each of its columns.
    pub fn columns(&self) -> (Vec<String>, Vec<usize>) {
        let literals = self.events.iter().enumerate();
        let literals = literals.map(|(event, (name, _))| (name.clone(), self.letter_of(event)));
        let all = literals.chain(self.computed_names.values().cloned());
        let (events, mut letters): (_, Vec<_>) = all.sorted().unzip();
        letters.extend(self.computed.map(|_| self.named_count));
        (events, letters)
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        self.warnings.push(warning);
    }

    /// The letter of the event that the specification names here. One that the program never emits
    /// has none, and gets a warning.
    pub fn name(&mut self, name: &str, span: Span) -> Option<usize> {
        self.name_or_advise(name, span, None)
    }

    /// The same, with what the warning should say to write instead.
    pub fn name_or_advise(
        &mut self,
        name: &str,
        span: Span,
        advice: Option<String>,
    ) -> Option<usize> {
        let Some(event) = self.find(name) else {
            if self.computed.is_some() {
                return Some(self.name_computed(name));
            }
            if self.never_emitted.len() < MOST_WARNINGS && self.never_emitted.insert(name.into()) {
                let warning = self.never_emitted(name, span);
                self.warnings.push(Diagnostic { help: advice.or(warning.help), ..warning });
            }
            return None;
        };
        if self.named[event].is_none() {
            self.named[event] = Some(self.named_count);
            self.named_count += 1;
        }
        self.named[event]
    }

    fn name_computed(&mut self, name: &str) -> usize {
        let entry = self.computed_names.entry(name.nfc().collect()).or_insert_with(|| {
            self.named_count += 1;
            (name.to_owned(), self.named_count - 1)
        });
        entry.1
    }

    /// Reads the name of an event, and gives its letter if it has one.
    pub fn read(&mut self, scanner: &mut Scanner, what: &str) -> Result<Option<usize>, Diagnostic> {
        let (name, span) = read_name(scanner, what)?;
        Ok(self.name(&name, span))
    }

    fn find(&self, name: &str) -> Option<usize> {
        let exact = self.events.binary_search_by(|(known, _)| known.as_str().cmp(name)).ok();
        exact.or_else(|| respelled(name, self.events.iter().map(|(known, _)| known.as_str())))
    }

    fn never_emitted(&self, name: &str, span: Span) -> Diagnostic {
        let names: Vec<&str> = self.events.iter().map(|(name, _)| name.as_str()).collect();
        let help = match names.len() {
            0 => "it emits no event at all".to_owned(),
            1..=MOST_LISTED_EVENTS => format!("it emits `{}`", names.join("`, `")),
            count => format!("`tracebound emit automaton` lists its {count} events"),
        };
        let warning = Diagnostic::new(format!("the program never emits `{name}`"));
        warning.at(span, "").help(help).suggest(name, names)
    }
}

/// The name of an event, bare or in double quotes.
pub(super) fn read_name(scanner: &mut Scanner, what: &str) -> Result<(String, Span), Diagnostic> {
    let start = scanner.mark();
    let name = match scanner.word() {
        Some(word) => word.to_owned(),
        None if scanner.rest().starts_with('"') => read_quoted(scanner)?,
        None => return Err(unexpected(scanner, what)),
    };
    Ok((name, scanner.since(start)))
}

/// An error at the next token, which may be part of a name that needs quotes.
pub(super) fn unexpected(scanner: &Scanner, what: &str) -> Diagnostic {
    let error = scanner.expected(what);
    if scanner.adjoining().is_some_and(char::is_alphanumeric)
        && scanner.rest().starts_with(['-', ':', '/', '#', '@', '='])
    {
        return error.help("an event whose name is not an identifier goes in double quotes");
    }
    error
}

fn read_quoted(scanner: &mut Scanner) -> Result<String, Diagnostic> {
    let start = scanner.mark();
    let mut name = String::new();
    let mut letters = scanner.rest().char_indices().skip(1);
    while let Some((offset, letter)) = letters.next() {
        match letter {
            '"' => {
                scanner.take(offset + 1);
                return Ok(name);
            }
            '\\' => match letters.next().map(|(_, escaped)| escaped) {
                Some('n') => name.push('\n'),
                Some('r') => name.push('\r'),
                Some('t') => name.push('\t'),
                Some(escaped @ ('"' | '\\')) => name.push(escaped),
                other => name.extend([Some('\\'), other].into_iter().flatten()),
            },
            _ => name.push(letter),
        }
    }
    scanner.take(1);
    Err(Diagnostic::new("this quote is never closed").at(scanner.since(start), ""))
}
