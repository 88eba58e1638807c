//! Parses a regular expression.

use super::{Class, Regex};
use crate::base::diagnostic::Diagnostic;
use crate::base::scanner::Scanner;
use crate::spec::alphabet::{Alphabet, unexpected};

const AN_EVENT: &str = "an event, `.`, `[` or `(`";

pub(super) fn parse(scanner: Scanner, alphabet: &mut Alphabet) -> Result<Regex, Diagnostic> {
    let mut parser = Parser { scanner, alphabet };
    let regex = parser.choice(0)?;
    if parser.scanner.rest().is_empty() {
        Ok(regex)
    } else {
        Err(unexpected(&parser.scanner, AN_EVENT))
    }
}

struct Parser<'a, 'events> {
    scanner: Scanner<'a>,
    alphabet: &'a mut Alphabet<'events>,
}

impl Parser<'_, '_> {
    fn choice(&mut self, depth: usize) -> Result<Regex, Diagnostic> {
        let mut options = vec![self.sequence(depth)?];
        while self.scanner.eat("|") {
            if self.scanner.adjoining().is_some() && self.scanner.rest().starts_with('|') {
                return Err(self.scanner.expected(AN_EVENT).help("a choice has a single `|`"));
            }
            options.push(self.sequence(depth)?);
        }
        Ok(Regex::Choice(options))
    }

    fn sequence(&mut self, depth: usize) -> Result<Regex, Diagnostic> {
        let mut parts = Vec::new();
        while self.scanner.rest().starts_with(|next| !matches!(next, '|' | ')')) {
            let mut part = self.atom(depth)?;
            let mut depth = depth;
            while let Some((least, most)) = self.repetition()? {
                depth = self.scanner.deeper(depth)?;
                part = Regex::Repeat { body: Box::new(part), least, most };
            }
            parts.push(part);
        }
        Ok(Regex::Sequence(parts))
    }

    fn atom(&mut self, depth: usize) -> Result<Regex, Diagnostic> {
        let start = self.scanner.mark();
        if self.scanner.eat("(") {
            let inner = self.choice(self.scanner.deeper(depth)?)?;
            self.scanner.close(")", start)?;
            Ok(inner)
        } else if self.scanner.eat("[") {
            self.class(start)
        } else if self.scanner.eat(".") {
            Ok(Regex::Event(Class { letters: Vec::new(), negated: true }))
        } else {
            let letters = Vec::from_iter(self.alphabet.read(&mut self.scanner, AN_EVENT)?);
            Ok(Regex::Event(Class { letters, negated: false }))
        }
    }

    fn class(&mut self, opening: usize) -> Result<Regex, Diagnostic> {
        let negated = self.scanner.eat("^");
        let mut letters = Vec::from_iter(self.alphabet.read(&mut self.scanner, "an event")?);
        while self.scanner.rest().starts_with(|next| next != ']') {
            letters.extend(self.alphabet.read(&mut self.scanner, "an event or `]`")?);
        }
        self.scanner.close("]", opening)?;
        letters.sort_unstable();
        Ok(Regex::Event(Class { letters, negated }))
    }

    /// The least and the most repeats that the next sign asks for, if there is such a sign.
    fn repetition(&mut self) -> Result<Option<(usize, Option<usize>)>, Diagnostic> {
        let start = self.scanner.mark();
        let signs = [("*", (0, None)), ("+", (1, None)), ("?", (0, Some(1)))];
        if let Some((_, counts)) = signs.into_iter().find(|(sign, _)| self.scanner.eat(sign)) {
            return Ok(Some(counts));
        }
        if !self.scanner.eat("{") {
            return Ok(None);
        }
        let least = self.count().ok_or_else(|| self.scanner.expected("a number of repeats"))?;
        let most = if self.scanner.eat(",") { self.count() } else { Some(least) };
        self.scanner.close("}", start)?;
        if most.is_some_and(|most| most < least) {
            let message = "the least number of repeats is above the most";
            return Err(Diagnostic::new(message).at(self.scanner.since(start), ""));
        }
        Ok(Some((least, most)))
    }

    /// A number too large to hold is past the limit on size, which is checked later.
    fn count(&mut self) -> Option<usize> {
        let digits = self.scanner.rest().bytes().take_while(u8::is_ascii_digit).count();
        (digits > 0).then(|| self.scanner.take(digits).parse().unwrap_or(usize::MAX))
    }
}
