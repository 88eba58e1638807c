//! Where a run begins: the free inputs, `assume`, and the claim.

use super::execute::Use;
use super::path::Path;
use super::{Claim, Generator, Halt};
use crate::base::budget::GaveUp;
use crate::calculus::term::Type;
use crate::logic::claim::{self, Partial};
use crate::logic::names::Names;
use crate::logic::term::{Sort, Term, Variable};
use crate::symbolic::value::Value;

/// How many of the entry's `any_int`s become ghosts.
const FORESEEN: usize = 6;

impl Generator<'_> {
    /// Makes the values of the free inputs, and the ghosts. Their names are the same in each
    /// attempt, since measures may mention them.
    pub(super) fn declare_inputs(&mut self) -> Result<Vec<Value>, Halt> {
        let program = self.domain.program;
        // The clauses also admit strings below "", and values of a type that has none.
        let is_loosely_encoded = |ty: &Type| match ty {
            Type::Data(data) => program.data[*data].constructors.is_empty(),
            other => *other == Type::String,
        };
        let mut inputs = Vec::new();
        for input in program.free_inputs() {
            let shape = self.domain.general(&input.ty);
            self.admit(&shape)?;
            self.abstracted |= program.reaches([&input.ty], is_loosely_encoded);
            let layout = self.domain.layout(&shape, &input.name).into_iter();
            inputs.push(self.domain.unrefined(&shape, layout.map(|it| self.add_ghost(it))));
        }
        for number in 1..=self.decisions.foreseen.len() {
            self.add_ghost(Variable::new(format!("choice{number}"), Sort::Int));
        }
        if !self.decisions.precision.ghosts {
            // A fold is the same measure in every clause only if its fixed arguments are ghosts.
            let fixed = self.domain.fixed_variables();
            self.ghosts.retain(|it| fixed.contains(it));
        }
        Ok(inputs)
    }

    fn add_ghost(&mut self, variable: Variable) -> Term {
        let mut ghost = Variable::new(format!("{}#0", variable.name), variable.sort);
        while self.ghosts.iter().any(|other| other.name == ghost.name) {
            ghost.name = format!("{}'#0", Names::hint(&ghost)).into();
        }
        self.ghosts.push(ghost.clone());
        ghost.term()
    }

    /// The outcome of an `any_int`. If it runs at most once, it may as well be an input.
    pub(super) fn any_int(&mut self, site: usize, hint: &str) -> Term {
        if self.decisions.precision.ghosts && self.running.runs_once() {
            let site = self.running.site(site);
            let known = &mut self.decisions.foreseen;
            match known.get_index_of(&site) {
                Some(index) if !self.stale => {
                    return self.ghosts[self.ghosts.len() - known.len() + index].term();
                }
                None if known.len() < FORESEEN => self.stale |= known.insert(site),
                _ => {}
            }
        }
        self.names.fresh(hint, Sort::Int).term()
    }

    pub(super) fn run_start(&mut self, inputs: &[Value], claim: Claim<'_>) -> Result<(), Halt> {
        let as_term = |input: &Value| match input {
            Value::Scalar(term) => term.clone(),
            _ => Term::int(0),
        };
        let terms: Vec<Term> = inputs.iter().map(as_term).collect();
        let mut path = Path::new();
        for input in inputs {
            self.assume_possible(input, &mut path);
        }
        match claim::translate(claim.assume, &terms) {
            Ok(Partial { value, defined }) => path.assume(defined.and(value)),
            Err(_) => self.abstracted = true,
        }
        let Partial { value: bound, defined } = claim::translate(claim.at_most, &terms)
            .map_err(|reason| Halt::Stop(GaveUp::Unable(reason.to_string())))?;
        // With no accepted run the value is 0, so the claim has to admit that.
        if let Some(broken) = path.given(&!defined.and(bound.clone().at_least(Term::int(0)))) {
            self.conclude(&broken, None);
        }
        if self.pays_reward() {
            path.before = self.amount(&-bound)?;
            path.earned = self.amount(&Term::int(0))?;
        } else {
            // The value is 0 or 1, so a bound of 1 admits every run.
            path.assume(bound.less(Term::int(1)));
        }
        self.run_function(self.domain.program.start, inputs, path, Use::INNER).map(drop)
    }
}
