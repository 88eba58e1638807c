//! Parses claims and `assume`: exact arithmetic over the inputs.

mod part;
#[cfg(test)]
mod tests;

use crate::base::diagnostic::Diagnostic;
use crate::base::formula::{Formula, Operator};
use crate::base::number::{BadNumber, parse_number};
use crate::base::scanner::Scanner;
use crate::base::source::{SourceId, Sources};
use part::Part;
pub(crate) use part::Sort;

/// An input of the program, as a formula may name it.
pub(crate) struct Input {
    pub name: String,
    /// Its value or its position among the free inputs; `None` if formulas have no such type.
    pub meaning: Option<(Sort, Formula)>,
}

pub(crate) struct Parsed {
    pub formula: Formula,
    pub names_fixed_input: bool,
}

/// The formula with its fixed inputs put in, and every part without a free input worked out.
pub(crate) fn parse(
    sources: &Sources,
    source: SourceId,
    inputs: &[Input],
    sort: Sort,
) -> Result<Parsed, Diagnostic> {
    let mut parser =
        Parser { scanner: Scanner::new(sources, source), inputs, names_fixed_input: false };
    let part = parser.chain(0, 0)?;
    if !parser.scanner.rest().is_empty() {
        return Err(parser.unexpected("an operator"));
    }
    Ok(Parsed { formula: part.finish(sort)?, names_fixed_input: parser.names_fixed_input })
}

/// The operators that group to the left, from the loosest to the tightest.
const LEVELS: [&[(&str, Operator)]; 4] = [
    &[("||", Operator::Or)],
    &[("&&", Operator::And)],
    &[("+", Operator::Add), ("-", Operator::Subtract)],
    &[("*", Operator::Multiply), ("/", Operator::Divide)],
];

/// `not` and the comparisons bind between these two levels.
const CONJUNCTION: usize = 1;
const SUM: usize = 2;

/// Each sign, its operator, and whether that takes the operands the other way round.
const COMPARISONS: [(&str, Operator, bool); 8] = [
    ("<=", Operator::LessEqual, false),
    (">=", Operator::LessEqual, true),
    ("<>", Operator::NotEqual, false),
    ("!=", Operator::NotEqual, false),
    ("==", Operator::Equal, false),
    ("=", Operator::Equal, false),
    ("<", Operator::Less, false),
    (">", Operator::Less, true),
];

const FUNCTIONS: [&str; 3] = ["abs", "min", "max"];

struct Parser<'a> {
    scanner: Scanner<'a>,
    inputs: &'a [Input],
    names_fixed_input: bool,
}

type Outcome = Result<Part, Diagnostic>;

impl Parser<'_> {
    fn chain(&mut self, level: usize, depth: usize) -> Outcome {
        let operand = |parser: &mut Self| match level {
            CONJUNCTION => parser.condition(depth),
            _ if level + 1 == LEVELS.len() => parser.signed(depth),
            _ => parser.chain(level + 1, depth),
        };
        let mut left = operand(self)?;
        while let Some(&(_, operator)) =
            LEVELS[level].iter().find(|(sign, _)| self.scanner.eat(sign))
        {
            left = Part::binary(operator, left, operand(self)?)?;
        }
        Ok(left)
    }

    /// `0 <= i < n` means `0 <= i && i < n`.
    fn condition(&mut self, depth: usize) -> Outcome {
        let start = self.scanner.mark();
        if self.scanner.eat("not") {
            let operand = self.condition(self.scanner.deeper(depth)?)?;
            return operand.unary(Formula::Not, Sort::Truth, self.scanner.since(start));
        }
        let mut left = self.chain(SUM, depth)?;
        let mut all: Option<Part> = None;
        while let Some(&(_, operator, swapped)) =
            COMPARISONS.iter().find(|(sign, ..)| self.scanner.eat(sign))
        {
            let right = self.chain(SUM, depth)?;
            let (first, second) =
                if swapped { (right.clone(), left) } else { (left, right.clone()) };
            let comparison = Part::binary(operator, first, second)?;
            all = Some(match all {
                Some(earlier) => Part::binary(Operator::And, earlier, comparison)?,
                None => comparison,
            });
            left = right;
        }
        Ok(all.unwrap_or(left))
    }

    /// `-2^2` is -4, and `2^3^2` is 512.
    fn signed(&mut self, depth: usize) -> Outcome {
        let start = self.scanner.mark();
        if self.scanner.eat("-") {
            let operand = self.signed(self.scanner.deeper(depth)?)?;
            return operand.unary(Formula::Negate, Sort::Number, self.scanner.since(start));
        }
        self.scanner.eat("+");
        let base = self.atom(depth)?;
        if !(self.scanner.eat("^") || self.scanner.eat("**")) {
            return Ok(base);
        }
        Part::binary(Operator::Power, base, self.signed(self.scanner.deeper(depth)?)?)
    }

    fn atom(&mut self, depth: usize) -> Outcome {
        let start = self.scanner.mark();
        if self.scanner.eat("(") {
            let inner = self.chain(0, self.scanner.deeper(depth)?)?;
            self.close(start)?;
            return Ok(inner.at(self.scanner.since(start)));
        }
        if self.scanner.rest().starts_with(|next: char| next.is_ascii_digit() || next == '.') {
            return self.number();
        }
        let name = self.scanner.word().ok_or_else(|| self.unexpected("a number or an input"))?;
        let span = self.scanner.since(start);
        let input = self.inputs.iter().rfind(|input| input.name == name);
        match (name, input) {
            ("true" | "false", _) => {
                Ok(Part::leaf(Sort::Truth, Formula::Bool(name == "true"), span))
            }
            _ if FUNCTIONS.contains(&name)
                && (input.is_none() || self.scanner.rest().starts_with('(')) =>
            {
                self.call(name, start, self.scanner.deeper(depth)?)
            }
            (_, Some(Input { meaning: Some((sort, formula)), .. })) => {
                self.names_fixed_input |= !matches!(formula, Formula::Input(_));
                Ok(Part::leaf(*sort, formula.clone(), span))
            }
            (_, Some(_)) => {
                Err(Diagnostic::new(format!("the input `{name}` is not an int, a float or a bool"))
                    .at(span, "")
                    .help("the program itself can limit any input, by calling `assume`"))
            }
            (_, None) => Err(self.unknown(name).at(span, "")),
        }
    }

    fn number(&mut self) -> Outcome {
        let start = self.scanner.mark();
        let rest = self.scanner.rest();
        let digits = |text: &str, also: &str| {
            text.bytes()
                .take_while(|byte| byte.is_ascii_digit() || also.as_bytes().contains(byte))
                .count()
        };
        let mut length = digits(rest, "._");
        if let Some(signed) = rest[length..].strip_prefix(['e', 'E']) {
            let exponent = signed.strip_prefix(['+', '-']).unwrap_or(signed);
            if digits(exponent, "") > 0 {
                length = rest.len() - exponent.len() + digits(exponent, "");
            }
        }
        let number = parse_number(self.scanner.take(length));
        let span = self.scanner.since(start);
        let number = number.map_err(|cause| Diagnostic::new(cause.to_string()).at(span, ""))?;
        Ok(Part::leaf(Sort::Number, Formula::Number(number), span))
    }

    /// Both `min(a, b)` and OCaml's `min a b`.
    fn call(&mut self, function: &str, start: usize, depth: usize) -> Outcome {
        if function == "abs" {
            return self.atom(depth)?.unary(Formula::Abs, Sort::Number, self.scanner.since(start));
        }
        let operator = if function == "min" { Operator::Min } else { Operator::Max };
        let opening = self.scanner.mark();
        let is_listed = self.scanner.eat("(");
        let mut result = if is_listed { self.chain(0, depth)? } else { self.atom(depth)? };
        let mut commas = Vec::new();
        while is_listed && self.scanner.rest().starts_with(',') {
            commas.push(self.decimal_comma());
            self.scanner.take(1);
            result = Part::binary(operator, result, self.chain(0, depth)?)?;
        }
        if is_listed {
            self.close(opening)?;
        }
        if commas.is_empty() {
            result = Part::binary(operator, result, self.atom(depth)?)?;
        }
        // `min(0,5, n)` could have two arguments or three.
        match commas.iter().flatten().next() {
            Some(error) if commas.len() > 1 => Err(error.clone()),
            _ => Ok(result.at(self.scanner.since(start))),
        }
    }

    fn close(&mut self, opening: usize) -> Result<(), Diagnostic> {
        self.decimal_comma().map_or_else(|| self.scanner.close(")", opening), Err)
    }

    /// The error for a comma that comes next and stands between two digits.
    fn decimal_comma(&self) -> Option<Diagnostic> {
        let after = self.scanner.rest().strip_prefix(',')?.chars().next()?;
        (self.scanner.adjoining()?.is_ascii_digit() && after.is_ascii_digit()).then(|| Diagnostic {
            message: BadNumber::Comma.to_string(),
            ..self.scanner.expected("")
        })
    }

    fn unexpected(&self, what: &str) -> Diagnostic {
        let error = self.scanner.expected(what);
        self.decimal_comma().unwrap_or(match self.scanner.rest().chars().next() {
            Some('&' | '|' | '!') => error.help("conditions are joined by `&&`, `||` and `not`"),
            Some('%') => error.help("write a share as a fraction or a decimal, such as `0.25`"),
            Some(_) if self.scanner.adjoining().is_some_and(|last| last.is_ascii_digit()) => {
                error.help("a product is written with `*`, as in `3*n`")
            }
            _ => error,
        })
    }

    fn unknown(&self, name: &str) -> Diagnostic {
        let names: Vec<&str> = self.inputs.iter().map(|input| input.name.as_str()).collect();
        let help = match names.as_slice() {
            _ if matches!(name, "inf" | "infinity") => {
                "a claim is finite; with no claim, `check` says whether the value is `inf`"
                    .to_owned()
            }
            [] => "the program has no inputs".to_owned(),
            _ => format!("the inputs are `{}`", names.join("`, `")),
        };
        let error = Diagnostic::new(format!("`{name}` is not an input of the program"));
        error.help(help).suggest(name, names.into_iter().chain(FUNCTIONS))
    }
}
