//! Reads an automaton's states, and ties its propositions to the program's events.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::header::{Header, Placed, Reader, below};
use super::label::Label;
use super::token::{Kind, Token, Tokens};
use super::{Edge, Hoa};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::source::{SourceId, Sources, Span};
use crate::spec::alphabet::Alphabet;
use crate::spec::automaton::Tail;
use crate::spec::formula::Letter;
use crate::spec::omega::Work;

pub(in crate::spec) fn read(
    sources: &Sources,
    source: SourceId,
    alphabet: &mut Alphabet,
    work: &Work,
) -> Result<Hoa, Failure> {
    let mut reader =
        Reader { tokens: Tokens::new(sources, source)?, header: Header::default(), work };
    reader.read_header()?;
    let Some((condition, condition_span)) = reader.header.acceptance.take() else {
        return Err(Diagnostic::new("this automaton has no `Acceptance:`")
            .at(reader.tokens.last, "the header ends here")
            .help("for a Büchi automaton, add `Acceptance: 1 Inf(0)`")
            .into());
    };
    let starts = std::mem::take(&mut reader.header.initial).into_iter();
    let starts = starts.unique_by(|(state, _)| *state).collect_vec();
    let mut body = Body { reader, states: IndexMap::new() };
    let initial = starts.iter().map(|&state| body.mention(state)).try_collect()?;
    body.read()?;
    let propositions = propositions(&body.reader.header.propositions, alphabet)?;
    if let Some((number, state)) = body.states.iter().find(|(_, state)| state.edges.is_none()) {
        let warning =
            Diagnostic::new(format!("state {number} is not listed, so it rejects every word"));
        alphabet
            .warn(warning.at(state.span, "").help(format!("add `State: {number}` with its edges")));
    }
    let states = body.states.into_values().map(|state| state.edges.unwrap_or_default()).collect();
    let mut hoa = Hoa { initial, condition, states, propositions, is_deterministic: true };
    let guess = match starts[..] {
        [(_, one), (_, other), ..] => Some([one, other]),
        _ => hoa.guess(alphabet.letters(), work)?,
    };
    hoa.is_deterministic = guess.is_none();
    match guess.filter(|_| hoa.condition.has_fin()) {
        Some([one, other]) => {
            Err(Diagnostic::new("only a Büchi automaton may be nondeterministic")
                .at(other, "a run can take this")
                .at(one, "or this")
                .at(condition_span, "this condition has `Fin`")
                .help("Spot's `autfilt --buchi` makes a Büchi automaton of it")
                .into())
        }
        None => Ok(hoa),
    }
}

/// A name in quotes of its own is the program's event, as `"@end"` is in a formula.
fn propositions(
    names: &[Token],
    alphabet: &mut Alphabet,
) -> Result<FxHashMap<Letter, u32>, Diagnostic> {
    let tail = |name: &str| Tail::ALL.into_iter().find(|tail| tail.name() == name);
    let mut propositions = FxHashMap::default();
    for (number, token) in (0..).zip(names) {
        let name = token.unquoted();
        let inner = name.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        let event = inner.filter(|inner| tail(inner.trim_matches('"')).is_some()).unwrap_or(&name);
        let advice = tail(&format!("@{name}")).map(|tail| {
            format!(
                "this is read as an event; for what follows a finite trace, write `{}`",
                tail.name()
            )
        });
        let letter = tail(&name).map(Letter::Tail);
        let letter = letter
            .or_else(|| alphabet.name_or_advise(event, token.span, advice).map(Letter::Event));
        if let Some(first) = letter.and_then(|letter| propositions.insert(letter, number)) {
            let error = Diagnostic::new(format!("the proposition `{name}` is given twice"));
            return Err(error
                .at(token.span, "")
                .at(names[first as usize].span, "first given here"));
        }
    }
    Ok(propositions)
}

struct Body<'a> {
    reader: Reader<'a>,
    /// By their numbers in the file, in the order of their first mention.
    states: IndexMap<u32, State>,
}

struct State {
    /// Its first mention.
    span: Span,
    /// `None` until it is listed.
    edges: Option<Vec<Edge>>,
}

impl Body<'_> {
    fn mention(&mut self, (number, span): Placed) -> Result<u32, Diagnostic> {
        if let Some(count) = self.reader.header.states {
            below((number, span), count, "state", "States:")?;
        }
        let entry = self.states.entry(number);
        let position = entry.index() as u32;
        entry.or_insert(State { span, edges: None });
        Ok(position)
    }

    fn read(&mut self) -> Result<(), Failure> {
        while self.reader.tokens.eat("State:")? {
            self.state()?;
        }
        let tokens = &mut self.reader.tokens;
        if !tokens.eat("--END--")? {
            return Err(tokens.expected("`State:` or `--END--`").into());
        }
        if tokens.next.kind != Kind::End {
            let error = tokens.expected("the end of the file");
            return Err(error.help("a specification is one automaton").into());
        }
        Ok(())
    }

    fn state(&mut self) -> Result<(), Failure> {
        let label = self.reader.label()?;
        let (number, span) = self.reader.state()?;
        let position = self.mention((number, span))? as usize;
        self.reader.tokens.take_if(Kind::String)?;
        let marks = self.reader.marks()?;
        let propositions = self.reader.header.propositions.len();
        let (mut edges, mut implicit) = (Vec::new(), 0);
        while self.reader.tokens.next.kind == Kind::Number || self.reader.tokens.next.text == "[" {
            let start = self.reader.tokens.next.span;
            let label = match (self.reader.label()?, &label) {
                (Some(own), None) => own,
                (None, Some(shared)) => shared.clone(),
                (None, None) => {
                    implicit += 1;
                    Label::implicit(implicit - 1, propositions)
                }
                (Some(_), Some(_)) => {
                    let error = Diagnostic::new("a state and its edge cannot both have a label");
                    return Err(error.at(start.to(self.reader.tokens.last), "").into());
                }
            };
            let target = self.reader.state()?;
            let own_marks = self.reader.marks()?;
            self.reader.work.spend(label.size() + marks.len())?;
            let marks =
                own_marks.into_iter().chain(marks.iter().copied()).sorted().dedup().collect();
            let span = start.to(self.reader.tokens.last);
            edges.push(Edge { label, to: self.mention(target)?, marks, span });
        }
        let valuations = 1_usize.checked_shl(propositions as u32);
        if implicit > 0 && (implicit < edges.len() || Some(implicit) != valuations) {
            let help =
                format!("label each, as in `[t] 0`, or list 2^{propositions} edges and label none");
            let error = Diagnostic::new(format!("state {number} has an edge without a label"));
            return Err(error.at(span, "").help(help).into());
        }
        if self.states[position].edges.replace(edges).is_some() {
            return Err(Diagnostic::new(format!("state {number} is listed twice"))
                .at(span, "")
                .into());
        }
        Ok(())
    }
}

impl Hoa {
    /// Two edges with different effects that one state has for one letter.
    fn guess(&self, events: usize, work: &Work) -> Result<Option<[Span; 2]>, Failure> {
        for (state, letter) in (0..self.states.len()).cartesian_product(Letter::all(events)) {
            work.spend(1 + self.states[state].len())?;
            let mut edges = self.edges(state as u32, letter);
            if let Some(first) = edges.next()
                && let Some(other) = edges.find(|it| (it.to, &it.marks) != (first.to, &first.marks))
            {
                return Ok(Some([first.span, other.span]));
            }
        }
        Ok(None)
    }
}
