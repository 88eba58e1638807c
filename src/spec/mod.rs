//! From any form of specification to one deterministic automaton.
//!
//! For finite traces, [`table`], `regex` and `ltlf` each build a `machine` over the letters of an
//! `alphabet`, and `minimise` merges its states into the [`automaton`]. For infinite words, `ltl` and
//! `hoa` build it out of the automata of `omega`, and `lasso` judges a word without it.
//! [`mod@print`] writes it out.

mod alphabet;
pub(crate) mod automaton;
mod formula;
mod hoa;
mod lasso;
mod ltl;
mod ltlf;
mod machine;
mod minimise;
mod omega;
pub(crate) mod print;
mod regex;
pub(crate) mod table;
#[cfg(test)]
mod tests;

use crate::base::budget::Budget;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::scanner::Scanner;
use crate::base::source::{SourceId, Sources, Span};
use alphabet::Alphabet;
use automaton::Automaton;
use formula::Words;
use lasso::Written;
use machine::Construction;
use minimise::minimise;
use omega::Work;

/// Which traces or infinite words are accepted, as the user wrote it.
#[derive(Clone, Debug)]
pub(crate) enum Specification {
    Table(table::Table),
    Regex(SourceId),
    Ltlf(SourceId),
    Ltl(SourceId),
    Hoa(SourceId),
}

impl Specification {
    pub fn span(&self, sources: &Sources) -> Span {
        match self {
            Self::Table(table) => table.span,
            Self::Regex(source) | Self::Ltlf(source) | Self::Ltl(source) => sources.whole(*source),
            Self::Hoa(source) => {
                let first_line = sources.get(*source).text.lines().next().unwrap_or_default();
                Span::new(*source, 0..first_line.len())
            }
        }
    }

    /// Its key, if it judges every run by an infinite word.
    pub fn endless_key(&self) -> Option<&'static str> {
        match self {
            Self::Table(_) | Self::Regex(_) | Self::Ltlf(_) => None,
            Self::Ltl(_) => Some("ltl"),
            Self::Hoa(_) => Some("hoa"),
        }
    }

    /// What to do if it is too large.
    fn remedy(&self) -> &'static str {
        match self.endless_key() {
            None => "count or remember in the program instead, and emit an event for the outcome",
            Some(_) => {
                "ask about one requirement at a time, with just the fairness that it needs; or count and remember in the program, and emit an event for the outcome"
            }
        }
    }

    fn accepts_nothing(&self, span: Span) -> Diagnostic {
        let help = match self {
            Self::Table(_) => "list a state under `accepting`, or mark a transition `accept: true`",
            Self::Regex(_) => "it has to match the whole trace: `.*` stands for any events",
            Self::Ltlf(_) | Self::Ltl(_) => "each position of a trace has exactly one event",
            Self::Hoa(_) => {
                "at most one proposition holds at a time, and a word needs a run from a `Start:`"
            }
        };
        let message =
            "the specification accepts no trace of this program's events, so the value is 0";
        Diagnostic::new(message).at(span, "").help(help)
    }
}

/// The automaton over a program's `events`, each of which comes with one of its `emit`s.
/// `computed` is an `emit` that may get a computed string, and so any other event too.
pub(crate) fn compile(
    specification: Option<&Specification>,
    events: &[(String, Span)],
    computed: Option<Span>,
    sources: &Sources,
    warnings: &mut Vec<Diagnostic>,
    budget: &Budget,
) -> Result<Automaton, Failure> {
    let Some(specification) = specification else {
        let events = events.iter().map(|(name, _)| name.clone()).collect();
        return Ok(match computed {
            Some(_) => Automaton::accepting_any_event(events),
            None => Automaton::accepting_all(events),
        });
    };
    let span = specification.span(sources);
    let construction = Construction { span, remedy: specification.remedy(), budget };
    let alphabet = &mut Alphabet::new(events, computed, warnings);
    let scanner = |source: &SourceId| Scanner::new(sources, *source);
    let work = &Work::new(construction);
    let automaton = match specification {
        Specification::Table(table) => {
            minimise(&table.build(alphabet, construction)?, alphabet, construction)?
        }
        Specification::Regex(source) => minimise(
            &regex::compile(scanner(source), alphabet, construction)?,
            alphabet,
            construction,
        )?,
        Specification::Ltlf(source) => {
            let formula = formula::parse(scanner(source), Words::Finite, alphabet)?;
            minimise(
                &ltlf::build(&formula, alphabet.letters(), construction)?,
                alphabet,
                construction,
            )?
        }
        Specification::Ltl(source) => {
            let formula = formula::parse(scanner(source), Words::Infinite, alphabet)?;
            let parity = ltl::build(&formula, alphabet.letters(), work)?;
            parity.into_automaton(Written::Formula(formula), alphabet, work)?
        }
        Specification::Hoa(source) => {
            let hoa = hoa::read(sources, *source, alphabet, work)?;
            let parity = hoa::build(&hoa, alphabet.letters(), work)?;
            parity.into_automaton(Written::Hoa(hoa), alphabet, work)?
        }
    };
    if automaton.states[0].dead {
        warnings.push(specification.accepts_nothing(span));
    }
    Ok(automaton)
}
