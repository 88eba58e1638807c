//! From an automaton, a regular expression or an LTLf formula to one minimal automaton.
//!
//! [`table`], `regex` and `ltlf` each build a `machine` over the letters of an `alphabet`. `minimise`
//! merges its states into the [`automaton`], which [`mod@print`] writes out.

mod alphabet;
pub(crate) mod automaton;
mod formula;
mod lasso;
mod ltlf;
mod machine;
mod minimise;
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
use machine::Construction;

/// Which traces are accepted, as the user wrote it.
#[derive(Clone, Debug)]
pub(crate) enum Specification {
    Table(table::Table),
    Regex(SourceId),
    Ltlf(SourceId),
}

impl Specification {
    pub fn span(&self, sources: &Sources) -> Span {
        match self {
            Self::Table(table) => table.span,
            Self::Regex(source) | Self::Ltlf(source) => sources.whole(*source),
        }
    }

    fn accepts_nothing(&self, span: Span) -> Diagnostic {
        let help = match self {
            Self::Table(_) => "list a state under `accepting`, or mark a transition `accept: true`",
            Self::Regex(_) => "it has to match the whole trace: `.*` stands for any events",
            Self::Ltlf(_) => "each position of a trace has exactly one event",
        };
        let message =
            "the specification accepts no trace of this program's events, so the value is 0";
        Diagnostic::new(message).at(span, "").help(help)
    }
}

/// The minimal automaton over a program's `events`, each of which comes with one of its `emit`s.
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
    let construction = Construction { span, budget };
    let mut alphabet = Alphabet::new(events, computed, warnings);
    let machine = match specification {
        Specification::Table(table) => table.build(&mut alphabet, construction)?,
        Specification::Regex(source) => {
            regex::compile(Scanner::new(sources, *source), &mut alphabet, construction)?
        }
        Specification::Ltlf(source) => {
            let formula = formula::parse(Scanner::new(sources, *source), &mut alphabet)?;
            ltlf::build(&formula, alphabet.letters(), construction)?
        }
    };
    let automaton = minimise::minimise(&machine, &alphabet, construction)?;
    if automaton.states[0].dead {
        warnings.push(specification.accepts_nothing(span));
    }
    Ok(automaton)
}
