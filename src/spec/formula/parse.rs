//! Parses a formula. `WX`, `F` and `G` become the operators that define them.

use super::spelling::{LEVELS, PREFIXES, Prefix, advice, is_connective, prefixes_in};
use super::{Connective, Formula, Letter, Words};
use crate::base::diagnostic::Diagnostic;
use crate::base::scanner::Scanner;
use crate::base::source::Span;
use crate::spec::alphabet::{Alphabet, read_name, unexpected};
use crate::spec::automaton::Tail;

const A_FORMULA: &str = "an event or a formula";

pub(in crate::spec) fn parse(
    scanner: Scanner,
    words: Words,
    alphabet: &mut Alphabet,
) -> Result<Formula, Diagnostic> {
    let mut parser = Parser { scanner, words, alphabet, bare_next: None, strong_next: None };
    let formula = parser.chain(0, 0)?;
    if !parser.scanner.rest().is_empty() {
        return Err(unexpected(&parser.scanner, "`&`, `|`, `->`, `<->`, `U`, `W` or `R`"));
    }
    if let (Words::Finite, Some(bare), Some(strong)) = (words, parser.bare_next, parser.strong_next)
    {
        let warning =
            Diagnostic::new("`X` is the strong next here, but the weak one in Spot and Lydia")
                .at(bare, "false at the last position")
                .at(strong, "this is their spelling");
        alphabet.warn(warning.help("write `WX` for the weak next, or `X[!]` for the strong one"));
    }
    Ok(formula)
}

struct Parser<'a, 'events> {
    scanner: Scanner<'a>,
    words: Words,
    alphabet: &'a mut Alphabet<'events>,
    /// The first `X`, and the first `X[!]`.
    bare_next: Option<Span>,
    strong_next: Option<Span>,
}

impl Parser<'_, '_> {
    fn chain(&mut self, level: usize, depth: usize) -> Result<Formula, Diagnostic> {
        let Some(connectives) = LEVELS.get(level) else { return self.operand(depth) };
        let first = self.chain(level + 1, depth)?;
        let mut rest = Vec::new();
        while let Some(connective) = self.eat_one_of(connectives) {
            rest.push((connective, self.chain(level + 1, depth)?));
        }
        Ok(if rest.is_empty() { first } else { Formula::Chain(Box::new(first), rest) })
    }

    fn eat_one_of<T: Copy>(&mut self, table: &[(T, &[&str])]) -> Option<T> {
        let found = table.iter().find(|(_, signs)| signs.iter().any(|sign| self.scanner.eat(sign)));
        found.map(|(meaning, _)| *meaning)
    }

    fn operand(&mut self, mut depth: usize) -> Result<Formula, Diagnostic> {
        let start = self.scanner.mark();
        if let Some(prefixes) = self.prefixes()? {
            for _ in &prefixes {
                depth = self.scanner.deeper(depth)?;
            }
            return Ok(prefixes.into_iter().rfold(self.operand(depth)?, apply));
        }
        if self.scanner.eat("(") {
            let inner = self.chain(0, self.scanner.deeper(depth)?)?;
            self.scanner.close(")", start)?;
            return Ok(inner);
        }
        match self.eat_one_of(&[(true, &["true", "⊤"]), (false, &["false", "⊥"])]) {
            Some(truth) => Ok(Formula::Constant(truth)),
            None if self.scanner.rest().starts_with('@') => self.tail(),
            None => self.event(),
        }
    }

    /// The operators of the next token, from the outermost on.
    fn prefixes(&mut self) -> Result<Option<Vec<Prefix>>, Diagnostic> {
        let start = self.scanner.mark();
        let word = self.scanner.peek_word();
        let prefixes = match (self.eat_one_of(&PREFIXES), prefixes_in(word)) {
            (Some(prefix), _) => vec![prefix],
            (None, Some(prefixes)) if self.operand_follows() => {
                self.scanner.word();
                prefixes
            }
            _ => return Ok(None),
        };
        let is_strong = prefixes.last() == Some(&Prefix::Next) && self.scanner.eat("[!]");
        let span = self.scanner.since(start);
        if is_strong {
            self.strong_next.get_or_insert(span);
        }
        if word != "WX" && word.matches('X').count() > usize::from(is_strong) {
            self.bare_next.get_or_insert(span);
        }
        let bound = self.scanner.rest().strip_prefix('[').map(str::trim_start);
        if bound.is_some_and(|bound| bound.starts_with(|first: char| first.is_ascii_digit())) {
            let help = "an operator takes no bounds: for `F[1..2] a`, write `X (a | X a)`";
            return Err(self.scanner.expected(A_FORMULA).help(help));
        }
        Ok(Some(prefixes))
    }

    /// Whether the next word is followed by the start of an operand, as no event can be.
    fn operand_follows(&self) -> bool {
        let mut ahead = self.scanner.clone();
        ahead.word();
        let signs = PREFIXES.into_iter().flat_map(|(_, signs)| signs);
        match ahead.peek_word() {
            "" => signs.chain(&["(", "\"", "@", "["]).any(|sign| ahead.rest().starts_with(sign)),
            word => !is_connective(word),
        }
    }

    fn tail(&mut self) -> Result<Formula, Diagnostic> {
        let start = self.scanner.mark();
        self.scanner.take(1);
        let word = self.scanner.adjoining().and_then(|_| self.scanner.word()).unwrap_or_default();
        let (name, span) = (format!("@{word}"), self.scanner.since(start));
        match (Tail::ALL.into_iter().find(|tail| tail.name() == name), self.words) {
            (Some(tail), Words::Infinite) => Ok(Formula::Letter(Letter::Tail(tail))),
            (Some(_), Words::Finite) => Err(Diagnostic::new(format!("a finite trace has no `{name}`"))
                .at(span, "")
                .help("`ltlf` sees only runs that terminate; `--ltl` sees all, and how each ends")),
            (None, _) => Err(Diagnostic::new(format!("expected {A_FORMULA}, but found `{name}`"))
                .at(span, "")
                .help(format!(
                    "`--ltl` has `@end`, `@crash` and `@silent`; the program's own event is written `\"{name}\"`"
                ))),
        }
    }

    fn event(&mut self) -> Result<Formula, Diagnostic> {
        let word = self.scanner.peek_word();
        let is_operator = matches!(word, "U" | "W" | "R")
            || word.starts_with(char::is_uppercase)
                && prefixes_in(word).is_some()
                && !self.alphabet.is_emitted(word);
        if is_operator {
            let help = format!("an event of this name is written `\"{word}\"`");
            return Err(self.scanner.expected(A_FORMULA).help(help));
        }
        if matches!(word, "Y" | "WY" | "O" | "H") && self.operand_follows() {
            let help = "there are no operators on the past: for `G (b -> O a)`, write `!b W a`";
            return Err(self.scanner.expected(A_FORMULA).help(help));
        }
        let (name, span) = read_name(&mut self.scanner, A_FORMULA)?;
        let advice = advice(&name, self.words, |event| self.alphabet.is_emitted(event));
        let letter = self.alphabet.name_or_advise(&name, span, advice);
        Ok(letter.map_or(Formula::Constant(false), |event| Formula::Letter(Letter::Event(event))))
    }
}

fn apply(operand: Formula, prefix: Prefix) -> Formula {
    let not = |formula| Formula::Not(Box::new(formula));
    let after = |constant, connective, formula| {
        Formula::Chain(Box::new(Formula::Constant(constant)), vec![(connective, formula)])
    };
    match prefix {
        Prefix::Not => not(operand),
        Prefix::Next => Formula::Next(Box::new(operand)),
        Prefix::WeakNext => not(Formula::Next(Box::new(not(operand)))),
        Prefix::Eventually => after(true, Connective::Until, operand),
        Prefix::Always => after(false, Connective::Release, operand),
    }
}
