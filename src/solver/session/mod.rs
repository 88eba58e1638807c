//! Incremental SMT sessions with Z3.
//!
//! Commands are kept until a question needs them, so a question costs one round trip. They are also
//! kept afterwards: Z3's own limit is on the wall clock, so one that has had its processor time is
//! killed, and the next one is told them again.
//! That is why they are printed here and sent as text, and not one by one through rsmt2.

mod link;
#[cfg(test)]
mod tests;

use std::time::Duration;

use rustc_hash::FxHashSet;
use smt2parser::concrete::Command;

use super::SolverError;
use super::reader::{Reader, converted, expression_length, parse};
use crate::base::budget::{Budget, Exhausted};
use crate::base::number::Rational;
use crate::logic::smtlib::Printer;
use crate::logic::term::{Definition, Sort, Term, Variable};
use link::Link;

/// Before the number of a named assertion. No other symbol has a `$` and a letter.
const LABEL: &str = "$named";

const DECIMALS: &str = "(set-option :pp.decimal true)(set-option :pp.decimal_precision 30)\n";
const FRACTIONS: &str = "(set-option :pp.decimal false)\n";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Satisfiable {
    Yes,
    No,
    Unknown,
}

#[derive(Clone, Debug)]
pub(crate) struct Values {
    /// Constants.
    pub terms: Vec<Term>,
    /// False if an irrational number was rounded: the values may then miss the assertions.
    pub exact: bool,
}

pub(crate) struct Session {
    /// `None` after Z3 had to be killed.
    link: Option<Link>,
    budget: Budget,
    printer: Printer,
    /// The commands that are in force.
    history: String,
    /// What the running Z3 has yet to be told.
    pending: String,
    declared: FxHashSet<Variable>,
    /// The declared variables, and the numbers of the named assertions, in order.
    variables: Vec<Variable>,
    labels: Vec<usize>,
    next_label: usize,
    frames: Vec<Frame>,
    /// After an error, no answer is trusted.
    poison: Option<SolverError>,
}

/// The lengths of a session's lists at a `push`.
struct Frame {
    history: usize,
    variables: usize,
    labels: usize,
}

impl Session {
    pub fn start(budget: &Budget) -> Result<Self, SolverError> {
        budget.check()?;
        Ok(Self {
            link: Some(Link::start(budget)?),
            budget: budget.clone(),
            printer: Printer::default(),
            history: String::new(),
            pending: String::new(),
            declared: FxHashSet::default(),
            variables: Vec::new(),
            labels: Vec::new(),
            next_label: 0,
            frames: Vec::new(),
            poison: None,
        })
    }

    pub fn define(&mut self, definition: &Definition) {
        self.command(|printer| printer.define(definition));
    }

    pub fn assert(&mut self, formula: &Term) {
        self.declare_variables(formula);
        self.command(|printer| format!("(assert {})\n", printer.term(formula)));
    }

    /// Returns the number by which an unsatisfiable core will name it: 0, then 1, and so on.
    pub fn assert_named(&mut self, formula: &Term) -> usize {
        let number = self.next_label;
        self.next_label += 1;
        self.labels.push(number);
        self.declare_variables(formula);
        self.command(|printer| {
            let (label, formula) = (format!("{LABEL}{number}"), printer.term(formula));
            format!("(declare-const {label} Bool)\n(assert (=> {label} {formula}))\n")
        });
        number
    }

    pub fn push(&mut self) {
        self.frames.push(Frame {
            history: self.history.len(),
            variables: self.variables.len(),
            labels: self.labels.len(),
        });
        self.command(|_| "(push 1)\n".to_owned());
    }

    /// Forgets all that was asserted, declared or defined since the matching `push`.
    pub fn pop(&mut self) {
        let Frame { history, variables, labels } = self.frames.pop().expect("a pop follows a push");
        self.history.truncate(history);
        self.labels.truncate(labels);
        for variable in self.variables.drain(variables..) {
            self.declared.remove(&variable);
        }
        self.pending += "(pop 1)\n";
    }

    pub fn check(&mut self, limit: Duration) -> Result<Satisfiable, SolverError> {
        let labels: String = self.labels.iter().map(|number| format!(" {LABEL}{number}")).collect();
        if labels.is_empty() {
            return self.decide("(check-sat)", limit);
        }
        self.decide(&format!("(check-sat-assuming ({labels}))"), limit)
    }

    /// Like [`Session::check`], but with the methods that Z3 keeps for questions that are not
    /// incremental. They are much stronger on non-linear arithmetic, and give no core.
    pub fn check_afresh(&mut self, limit: Duration) -> Result<Satisfiable, SolverError> {
        self.push();
        for number in self.labels.clone() {
            self.command(|_| format!("(assert {LABEL}{number})\n"));
        }
        let answer = self.decide("(check-sat-using default)", limit);
        // Z3 hears of this only with the next check, so it keeps the model until then.
        self.pop();
        answer
    }

    /// Z3's two ways of deciding are good at different things, so one is tried after the other.
    pub fn check_both_ways(
        &mut self,
        limit: Duration,
        limit_afresh: Duration,
    ) -> Result<Satisfiable, SolverError> {
        match self.check(limit)? {
            Satisfiable::Unknown => self.check_afresh(limit_afresh),
            decided => Ok(decided),
        }
    }

    /// The [values](Session::values) of terms that are numbers, rounded if they are irrational.
    pub fn numbers(&mut self, terms: &[Term]) -> Result<Vec<Rational>, SolverError> {
        let values = self.values(terms)?.terms;
        Ok(values.iter().map(|value| value.as_number().unwrap_or_default()).collect())
    }

    /// The values of terms in the model of the last check, which has to have said yes.
    pub fn values(&mut self, terms: &[Term]) -> Result<Values, SolverError> {
        let free = |variable: &Variable| !self.declared.contains(variable);
        let terms: Vec<Term> = terms
            .iter()
            .map(|term| term.substitute(&|it| free(it).then(|| any_value(it))))
            .collect();
        let mut texts = self.printed_values("", &terms)?;
        let is_irrational = |text: &str| text.contains("root-obj");
        let exact = !texts.iter().any(|text| is_irrational(text));
        if !exact {
            let rounded = self.printed_values(DECIMALS, &terms)?;
            for (text, rounded) in texts.iter_mut().zip(rounded).filter(|(it, _)| is_irrational(it))
            {
                *text = rounded.replace('?', "");
            }
        }
        let values = texts.iter().zip(&terms).map(|(text, term)| self.value(text, &term.sort()));
        let terms = values.collect::<Result<_, _>>();
        self.budget.check()?;
        let unreadable =
            |cause| SolverError::Failed(format!("a value from Z3 is unusable: {cause}"));
        Ok(Values { terms: terms.map_err(unreadable)?, exact })
    }

    /// Named assertions that suffice for the no of the last check.
    pub fn unsat_core(&mut self) -> Result<Vec<usize>, SolverError> {
        let labels: Vec<String> = self.follow_up("", |solver| solver.get_unsat_core())?;
        Ok(labels.iter().filter_map(|label| label.strip_prefix(LABEL)?.parse().ok()).collect())
    }

    fn command(&mut self, print: impl FnOnce(&mut Printer) -> String) {
        let text = print(&mut self.printer);
        self.history += &text;
        self.pending += &text;
    }

    fn declare_variables(&mut self, term: &Term) {
        for variable in term.free_variables() {
            if self.declared.insert(variable.clone()) {
                self.command(|printer| printer.declare_constant(&variable));
                self.variables.push(variable);
            }
        }
    }

    fn decide(&mut self, question: &str, limit: Duration) -> Result<Satisfiable, SolverError> {
        self.poison.clone().map_or(Ok(()), Err)?;
        self.budget.check()?;
        let mut commands = std::mem::take(&mut self.pending);
        let link = match &mut self.link {
            Some(link) => link,
            None => {
                commands.clone_from(&self.history);
                self.link.insert(Link::start(&self.budget)?)
            }
        };
        commands += &format!("{question}\n");
        match link.exchange(&commands, self.budget.slice(limit), link::read_verdict) {
            Ok(Satisfiable::Unknown) => Ok(self.budget.check().map(|()| Satisfiable::Unknown)?),
            Ok(decided) => Ok(decided),
            // Z3 has met the limit of this question. A new one takes the next.
            Err(SolverError::Exhausted(Exhausted::Time)) if self.budget.check().is_ok() => {
                self.link = None;
                Ok(Satisfiable::Unknown)
            }
            Err(error) => Err(self.poisoned(error)),
        }
    }

    /// Asks about the outcome of the last check.
    fn follow_up<Answer>(
        &mut self,
        commands: &str,
        ask: impl FnOnce(&mut rsmt2::Solver<()>) -> rsmt2::SmtRes<Answer>,
    ) -> Result<Answer, SolverError> {
        self.poison.clone().map_or(Ok(()), Err)?;
        let undecided = || SolverError::Failed("Z3 has decided nothing to ask about".to_owned());
        let budget = self.budget.clone();
        let answer = self.link.as_mut().ok_or_else(undecided)?.exchange(commands, budget, ask);
        answer.map_err(|error| self.poisoned(error))
    }

    fn poisoned(&mut self, error: SolverError) -> SolverError {
        self.link = None;
        self.poison.insert(self.budget.check().map_or_else(Into::into, |()| error)).clone()
    }

    fn printed_values(&mut self, style: &str, terms: &[Term]) -> Result<Vec<String>, SolverError> {
        let asked: Vec<String> = terms.iter().map(|term| self.printer.term(term)).collect();
        if asked.is_empty() {
            return Ok(asked);
        }
        let pairs: Vec<(String, String)> = self.follow_up(style, |solver| {
            let pairs = solver.get_values(&asked)?;
            if !style.is_empty() {
                std::io::Write::write_all(solver, FRACTIONS.as_bytes())?;
            }
            if pairs.len() == asked.len() { Ok(pairs) } else { Err("values are missing".into()) }
        })?;
        Ok(pairs.into_iter().map(|(_, value)| value).collect())
    }

    fn value(&self, text: &str, sort: &Sort) -> Result<Term, String> {
        let command = format!("(assert {text})");
        let Command::Assert { term } = parse(&command[..expression_length(&command)?])? else {
            return Err("it is not a term".to_owned());
        };
        let value = Reader::new(&self.budget).term(&term)?;
        converted(value, sort).ok_or_else(|| "it has the wrong sort".to_owned())
    }
}

/// A value for a variable that no assertion mentions.
fn any_value(variable: &Variable) -> Term {
    match variable.sort {
        Sort::Bool => Term::FALSE,
        Sort::Int => Term::int(0),
        Sort::Real => Term::real(0),
    }
}
