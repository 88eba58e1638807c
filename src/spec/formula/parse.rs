//! Parses a formula. `WX`, `F` and `G` become the operators that define them.

use super::{Connective, Formula, Letter};
use crate::base::diagnostic::Diagnostic;
use crate::base::scanner::Scanner;
use crate::spec::alphabet::{Alphabet, unexpected};

/// From the loosest to the tightest. Those that are not said to group to the right are associative.
const LEVELS: [&[(&str, Connective)]; 5] = [
    &[("<->", Connective::Equivalent)],
    &[("->", Connective::Implies)],
    &[("||", Connective::Or), ("|", Connective::Or)],
    &[("&&", Connective::And), ("&", Connective::And)],
    &[("U", Connective::Until), ("W", Connective::WeakUntil), ("R", Connective::Release)],
];

const A_FORMULA: &str = "an event or a formula";

pub(in crate::spec) fn parse(
    scanner: Scanner,
    alphabet: &mut Alphabet,
) -> Result<Formula, Diagnostic> {
    let mut parser = Parser { scanner, alphabet };
    let formula = parser.chain(0, 0)?;
    if parser.scanner.rest().is_empty() {
        return Ok(formula);
    }
    Err(unexpected(&parser.scanner, "`&`, `|`, `->`, `<->`, `U`, `W` or `R`"))
}

struct Parser<'a, 'events> {
    scanner: Scanner<'a>,
    alphabet: &'a mut Alphabet<'events>,
}

impl Parser<'_, '_> {
    fn chain(&mut self, level: usize, depth: usize) -> Result<Formula, Diagnostic> {
        let Some(connectives) = LEVELS.get(level) else { return self.operand(depth) };
        let first = self.chain(level + 1, depth)?;
        let mut rest = Vec::new();
        while let Some((_, connective)) =
            connectives.iter().find(|(sign, _)| self.scanner.eat(sign))
        {
            rest.push((*connective, self.chain(level + 1, depth)?));
        }
        Ok(if rest.is_empty() { first } else { Formula::Chain(Box::new(first), rest) })
    }

    fn operand(&mut self, depth: usize) -> Result<Formula, Diagnostic> {
        let start = self.scanner.mark();
        let leaders = ["(", "!", "X", "WX", "F", "G", "true", "false"];
        let Some(leader) = leaders.into_iter().find(|leader| self.scanner.eat(leader)) else {
            return self.event();
        };
        let depth = self.scanner.deeper(depth)?;
        let not = |formula| Formula::Not(Box::new(formula));
        let after = |constant, connective, formula| {
            Formula::Chain(Box::new(Formula::Constant(constant)), vec![(connective, formula)])
        };
        Ok(match leader {
            "(" => {
                let inner = self.chain(0, depth)?;
                self.scanner.close(")", start)?;
                inner
            }
            "!" => not(self.operand(depth)?),
            "X" => Formula::Next(Box::new(self.operand(depth)?)),
            "WX" => not(Formula::Next(Box::new(not(self.operand(depth)?)))),
            "F" => after(true, Connective::Until, self.operand(depth)?),
            "G" => after(false, Connective::Release, self.operand(depth)?),
            truth => Formula::Constant(truth == "true"),
        })
    }

    fn event(&mut self) -> Result<Formula, Diagnostic> {
        let word = self.scanner.peek_word();
        if matches!(word, "U" | "W" | "R") {
            let help = format!("an event of this name is written `\"{word}\"`");
            return Err(self.scanner.expected(A_FORMULA).help(help));
        }
        let is_run_together = word.len() > 1 && word.chars().all(|letter| "FGX".contains(letter));
        if is_run_together && !self.alphabet.events.iter().any(|(event, _)| event == word) {
            let spaced = word.chars().map(String::from).collect::<Vec<_>>().join(" ");
            return Err(self.scanner.expected(A_FORMULA).help(format!("write `{spaced}`")));
        }
        let letter = self.alphabet.read(&mut self.scanner, A_FORMULA)?;
        Ok(letter.map_or(Formula::Constant(false), |event| Formula::Letter(Letter::Event(event))))
    }
}
