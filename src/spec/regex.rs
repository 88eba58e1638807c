//! Regular expressions over events: parsed, made a nondeterministic automaton, then determinised.

use super::alphabet::{Alphabet, unexpected};
use super::machine::{Construction, Machine, StateSpace};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::{AUTOMATON_WORK, FORMULA_SIZE};
use crate::base::scanner::Scanner;
use crate::base::source::{SourceId, Sources};

pub(super) enum Regex {
    Event(Class),
    Sequence(Vec<Regex>),
    Choice(Vec<Regex>),
    Repeat { body: Box<Regex>, least: usize, most: Option<usize> },
}

pub(super) struct Class {
    /// Sorted.
    letters: Vec<usize>,
    negated: bool,
}

const AN_EVENT: &str = "an event, `.`, `[` or `(`";

pub(super) fn parse(
    sources: &Sources,
    source: SourceId,
    alphabet: &mut Alphabet,
) -> Result<Regex, Diagnostic> {
    let mut parser = Parser { scanner: Scanner::new(sources, source), alphabet };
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

pub(super) fn build(
    regex: &Regex,
    letters: usize,
    construction: Construction,
) -> Result<Machine, Failure> {
    let nodes = vec![Node::Accept];
    let mut subsets = Subsets { nodes, seen_in: Vec::new(), work: 0, construction };
    let start = subsets.add(regex, ACCEPT)?;
    subsets.seen_in = vec![0; subsets.nodes.len()];
    let initial = subsets.closure(vec![start])?;
    construction.explore(&mut subsets, initial, letters)
}

const ACCEPT: u32 = 0;

enum Node<'a> {
    Accept,
    Read(&'a Class, u32),
    Fork(Vec<u32>),
}

/// A nondeterministic automaton, whose sets of nodes are the states of the deterministic one.
struct Subsets<'a> {
    nodes: Vec<Node<'a>>,
    /// For each node, the `work` at the start of the last closure that met it.
    seen_in: Vec<usize>,
    work: usize,
    construction: Construction<'a>,
}

impl<'a> Subsets<'a> {
    /// The node that matches `regex` and then goes on at `next`.
    fn add(&mut self, regex: &'a Regex, next: u32) -> Result<u32, Failure> {
        self.work += 1;
        if self.work > FORMULA_SIZE {
            return Err(self
                .construction
                .past_limit(FORMULA_SIZE, "parts, with repeats written out"));
        }
        match regex {
            Regex::Event(class) => Ok(self.push(Node::Read(class, next))),
            Regex::Sequence(parts) => {
                parts.iter().try_rfold(next, |next, part| self.add(part, next))
            }
            Regex::Choice(options) => {
                let starts = options.iter().map(|option| self.add(option, next));
                let fork = Node::Fork(starts.collect::<Result<_, _>>()?);
                Ok(self.push(fork))
            }
            Regex::Repeat { body, least, most: Some(most) } => {
                let optional = (*least..*most).try_fold(next, |rest, _| {
                    self.add(body, rest).map(|again| self.push(Node::Fork(vec![again, next])))
                })?;
                (0..*least).try_fold(optional, |rest, _| self.add(body, rest))
            }
            Regex::Repeat { body, least, most: None } => {
                let fork = self.push(Node::Fork(Vec::new()));
                let again = self.add(body, fork)?;
                self.nodes[fork as usize] = Node::Fork(vec![again, next]);
                let last = if *least == 0 { fork } else { again };
                (1..*least).try_fold(last, |rest, _| self.add(body, rest))
            }
        }
    }

    fn push(&mut self, node: Node<'a>) -> u32 {
        self.nodes.push(node);
        self.nodes.len() as u32 - 1
    }

    /// The nodes, other than forks, that these lead to without an event.
    fn closure(&mut self, mut pending: Vec<u32>) -> Result<Vec<u32>, Failure> {
        let stamp = self.work;
        let mut reached = Vec::new();
        while let Some(node) = pending.pop() {
            self.work += 1;
            if std::mem::replace(&mut self.seen_in[node as usize], stamp) != stamp {
                match &self.nodes[node as usize] {
                    Node::Fork(targets) => pending.extend(targets),
                    _ => reached.push(node),
                }
            }
        }
        if self.work > AUTOMATON_WORK {
            return Err(self
                .construction
                .past_limit(AUTOMATON_WORK, "steps to find its automaton states"));
        }
        reached.sort_unstable();
        Ok(reached)
    }
}

impl StateSpace for Subsets<'_> {
    type State = Vec<u32>;

    fn is_accepting(&self, nodes: &Vec<u32>) -> bool {
        nodes.first() == Some(&ACCEPT)
    }

    fn step(&mut self, nodes: &Vec<u32>, letter: usize) -> Result<Vec<u32>, Failure> {
        let targets = nodes.iter().filter_map(|&node| match self.nodes[node as usize] {
            Node::Read(class, next) => {
                (class.letters.binary_search(&letter).is_ok() != class.negated).then_some(next)
            }
            _ => None,
        });
        self.closure(targets.collect())
    }
}
