//! Reads the header of an automaton, and the labels and marks whose meaning it fixes.

use indexmap::IndexMap;

use super::label::Label;
use super::token::{Kind, Token, Tokens};
use super::{Condition, EdgeSet};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::source::Span;
use crate::spec::omega::Work;

const KEYS: [&str; 5] = ["States:", "Start:", "AP:", "Alias:", "Acceptance:"];

/// A number, and where it was written.
pub(super) type Placed = (u32, Span);

#[derive(Default)]
pub(super) struct Header<'a> {
    pub states: Option<u32>,
    pub initial: Vec<Placed>,
    pub propositions: Vec<Token<'a>>,
    pub acceptance: Option<(Condition, Span)>,
    marks: u32,
    aliases: IndexMap<&'a str, Label>,
    /// The greatest proposition in a label so far. An alias may come before `AP:`.
    greatest: Option<Placed>,
}

pub(super) struct Reader<'a> {
    pub tokens: Tokens<'a>,
    pub header: Header<'a>,
    pub work: &'a Work<'a>,
}

impl Reader<'_> {
    /// Reads up to the first state.
    pub fn read_header(&mut self) -> Result<(), Failure> {
        self.version()?;
        let mut given = IndexMap::new();
        while let Some(key) = self.tokens.take_if(Kind::Key)? {
            let is_single = matches!(key.text, "States:" | "AP:" | "Acceptance:");
            if let Some(first) = given.insert(key.text, key.span).filter(|_| is_single) {
                let error = Diagnostic::new(format!("`{}` is given twice", key.text));
                return Err(error.at(key.span, "").at(first, "first given here").into());
            }
            self.item(key)?;
        }
        if !self.tokens.eat("--BODY--")? {
            return Err(self.tokens.expected("a header such as `Start:`, or `--BODY--`").into());
        }
        Ok(self.check_propositions()?)
    }

    fn version(&mut self) -> Result<(), Diagnostic> {
        if !self.tokens.eat("HOA:")? {
            let help = "`hoa` takes an automaton in the Hanoi format, and `spec` one in YAML";
            return Err(self.tokens.expected("`HOA: v1`").help(help));
        }
        if self.tokens.next.text.split('.').next() != Some("v1") {
            return Err(self.tokens.expected("the version `v1`"));
        }
        self.tokens.take().map(drop)
    }

    fn item(&mut self, key: Token) -> Result<(), Failure> {
        match key.text {
            "States:" => self.header.states = Some(self.tokens.number("the number of states")?),
            "Start:" => {
                let state = self.state()?;
                self.header.initial.push(state);
            }
            "AP:" => self.propositions()?,
            "Alias:" => self.alias()?,
            "Acceptance:" => {
                self.header.marks = self.tokens.number("the number of acceptance sets")?;
                let condition = self.condition(0)?;
                self.header.acceptance = Some((condition, key.span.to(self.tokens.last)));
            }
            "State:" => {
                return Err(Diagnostic::new("`--BODY--` has to come before the first state")
                    .at(key.span, "")
                    .into());
            }
            // By the format, only a header with a capital can change the automaton's meaning.
            other
                if other.starts_with(char::is_uppercase)
                    || KEYS.iter().any(|known| known.eq_ignore_ascii_case(other)) =>
            {
                let error = Diagnostic::new(format!("unknown header `{other}`")).at(key.span, "");
                return Err(error.suggest(other, KEYS).into());
            }
            _ => {
                while !matches!(self.tokens.next.kind, Kind::Key | Kind::End)
                    && !self.tokens.next.text.starts_with("--")
                {
                    self.tokens.take()?;
                }
            }
        }
        Ok(())
    }

    /// The number of an initial state or of a target.
    pub fn state(&mut self) -> Result<Placed, Diagnostic> {
        let state = (self.tokens.number("the number of a state")?, self.tokens.last);
        if self.tokens.eat("&")? {
            return Err(Diagnostic::new("alternating automata are not supported")
                .at(self.tokens.last, "this goes to several states at once")
                .help("Spot's `autfilt --buchi` makes a Büchi automaton of it"));
        }
        Ok(state)
    }

    fn propositions(&mut self) -> Result<(), Diagnostic> {
        let (count, span) = (self.tokens.number("the number of propositions")?, self.tokens.last);
        while let Some(name) = self.tokens.take_if(Kind::String)? {
            self.header.propositions.push(name);
        }
        let found = self.header.propositions.len();
        if found < count as usize && matches!(self.tokens.next.kind, Kind::Word | Kind::Alias) {
            return Err(self.tokens.expected("a name in double quotes"));
        }
        if found != count as usize {
            let message = format!("`AP:` announces {count} propositions, but names {found}");
            return Err(Diagnostic::new(message).at(span, ""));
        }
        Ok(())
    }

    fn alias(&mut self) -> Result<(), Failure> {
        let name = self.tokens.take_if(Kind::Alias)?;
        let name = name.ok_or_else(|| self.tokens.expected("a name that starts with `@`"))?;
        let label = self.disjunction(0)?;
        if self.header.aliases.insert(name.text, label).is_some() {
            let error = Diagnostic::new(format!("the alias `{}` is defined twice", name.text));
            return Err(error.at(name.span, "").into());
        }
        Ok(())
    }

    /// Operands with a sign between each two.
    fn separated<T>(
        &mut self,
        sign: &str,
        mut operand: impl FnMut(&mut Self) -> Result<T, Failure>,
    ) -> Result<Vec<T>, Failure> {
        let mut operands = vec![operand(self)?];
        while self.tokens.eat(sign)? {
            operands.push(operand(self)?);
        }
        Ok(operands)
    }

    fn condition(&mut self, depth: usize) -> Result<Condition, Failure> {
        let join = |mut parts: Vec<Condition>, junction: fn(_) -> _| match parts.len() {
            1 => parts.remove(0),
            _ => junction(parts),
        };
        let conjunction = |reader: &mut Self| {
            Ok(join(reader.separated("&", |it| it.simple_condition(depth))?, Condition::All))
        };
        Ok(join(self.separated("|", conjunction)?, Condition::Any))
    }

    fn simple_condition(&mut self, depth: usize) -> Result<Condition, Failure> {
        if !["t", "f", "(", "Inf", "Fin"].contains(&self.tokens.next.text) {
            return Err(self.tokens.expected("a condition such as `Inf(0)`").into());
        }
        let condition = match self.tokens.take()?.text {
            "t" => return Ok(Condition::All(Vec::new())),
            "f" => return Ok(Condition::Any(Vec::new())),
            "(" => self.condition(self.tokens.deeper(depth)?)?,
            name => {
                self.tokens.require("(")?;
                let is_marked = !self.tokens.eat("!")?;
                let set = EdgeSet { mark: self.mark()?, is_marked };
                if name == "Inf" { Condition::Inf(set) } else { Condition::Fin(set) }
            }
        };
        self.tokens.require(")")?;
        Ok(condition)
    }

    fn mark(&mut self) -> Result<u32, Diagnostic> {
        let mark = (self.tokens.number("the number of an acceptance set")?, self.tokens.last);
        below(mark, self.header.marks, "acceptance set", "Acceptance:")
    }

    /// The marks between braces, if any come next.
    pub fn marks(&mut self) -> Result<Vec<u32>, Diagnostic> {
        let mut marks = Vec::new();
        if self.tokens.eat("{")? {
            while self.tokens.next.kind == Kind::Number {
                marks.push(self.mark()?);
            }
            self.tokens.require("}")?;
        }
        Ok(marks)
    }

    /// The label between brackets, if one comes next.
    pub fn label(&mut self) -> Result<Option<Label>, Failure> {
        if !self.tokens.eat("[")? {
            return Ok(None);
        }
        let label = self.disjunction(0)?;
        self.tokens.require("]")?;
        self.check_propositions()?;
        Ok(Some(label))
    }

    fn check_propositions(&self) -> Result<(), Diagnostic> {
        let count = self.header.propositions.len() as u32;
        self.header.greatest.map_or(Ok(()), |it| below(it, count, "proposition", "AP:").map(drop))
    }

    fn disjunction(&mut self, depth: usize) -> Result<Label, Failure> {
        let conjunction = |reader: &mut Self| {
            let operands = reader.separated("&", |it| it.simple_label(depth))?;
            reader.join(operands, |one, other| one && other)
        };
        let operands = self.separated("|", conjunction)?;
        self.join(operands, |one, other| one || other)
    }

    /// Joins in pairs, so that a long label costs little more than its length.
    fn join(
        &self,
        mut labels: Vec<Label>,
        operator: fn(bool, bool) -> bool,
    ) -> Result<Label, Failure> {
        while labels.len() > 1 {
            self.work.spend(labels.iter().map(Label::size).sum::<usize>() / 4)?;
            let pairs = labels.chunks(2);
            labels = pairs.map(|pair| pair[0].join(&pair[pair.len() - 1], operator)).collect();
        }
        Ok(labels.remove(0))
    }

    fn simple_label(&mut self, depth: usize) -> Result<Label, Failure> {
        let token = self.tokens.next;
        if token.kind == Kind::Number {
            let number = self.tokens.number("a proposition")?;
            self.header.greatest = self.header.greatest.max(Some((number, token.span)));
            return Ok(Label::proposition(number));
        }
        if token.kind != Kind::Alias && !["t", "f", "!", "("].contains(&token.text) {
            let help = "a label has a proposition's position in `AP:`, from 0 on, as in `[0 & !1]`";
            return Err(self.tokens.expected("the number of a proposition").help(help).into());
        }
        Ok(match self.tokens.take()?.text {
            "t" | "f" => Label::constant(token.text == "t"),
            "!" => self.simple_label(self.tokens.deeper(depth)?)?.negated(),
            "(" => {
                let inner = self.disjunction(self.tokens.deeper(depth)?)?;
                self.tokens.require(")")?;
                inner
            }
            name => {
                let label = self.header.aliases.get(name).ok_or_else(|| {
                    Diagnostic::new(format!("the alias `{name}` is not defined before this"))
                        .at(token.span, "")
                        .help(format!("add a header such as `Alias: {name} 0`"))
                        .suggest(name, self.header.aliases.keys().copied())
                })?;
                self.work.spend(label.size())?;
                label.clone()
            }
        })
    }
}

/// A number, if it is one of the `count` that the header `key` has announced.
pub(super) fn below(
    (number, span): Placed,
    count: u32,
    what: &str,
    key: &str,
) -> Result<u32, Diagnostic> {
    if number < count {
        return Ok(number);
    }
    let error = Diagnostic::new(format!("there is no {what} {number}")).at(span, "");
    Err(error.help(format!("`{key}` announces {count}, and they are numbered from 0")))
}
