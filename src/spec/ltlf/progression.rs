//! Builds a formula's machine. A state is what the rest of the trace still has to meet, as a Boolean
//! combination of events, `X` and `U`, all of which are false on the empty trace.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::diagram::{CAPACITY, Diagram, Diagrams, FALSE, Full, TRUE};
use crate::base::diagnostic::Failure;
use crate::spec::formula::{Connective, Formula, Letter};
use crate::spec::machine::{Construction, Machine, StateSpace};

pub(in crate::spec) fn build(
    formula: &Formula,
    letters: usize,
    construction: Construction,
) -> Result<Machine, Failure> {
    let mut progression = Progression {
        diagrams: Diagrams::default(),
        propositions: IndexSet::default(),
        progressed: FxHashMap::default(),
        construction,
    };
    let initial =
        progression.encode(formula).map_err(|Full| construction.too_much_work(CAPACITY))?;
    construction.explore(&mut progression, initial, letters)
}

/// A variable of the diagrams.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Proposition {
    Letter(Letter),
    Next(Diagram),
    Until(Diagram, Diagram),
}

struct Progression<'a> {
    diagrams: Diagrams,
    propositions: IndexSet<Proposition, FxBuildHasher>,
    progressed: FxHashMap<(Diagram, u32), Diagram>,
    construction: Construction<'a>,
}

impl Progression<'_> {
    fn proposition(&mut self, proposition: Proposition) -> Diagram {
        self.diagrams.variable(self.propositions.insert_full(proposition).0 as u32)
    }

    fn encode(&mut self, formula: &Formula) -> Result<Diagram, Full> {
        match formula {
            Formula::Constant(truth) => Ok(if *truth { TRUE } else { FALSE }),
            Formula::Letter(letter) => Ok(self.proposition(Proposition::Letter(*letter))),
            Formula::Not(operand) => {
                self.encode(operand).and_then(|inner| self.diagrams.not(inner))
            }
            Formula::Next(operand) => {
                self.encode(operand).map(|inner| self.proposition(Proposition::Next(inner)))
            }
            Formula::Chain(first, rest) => {
                let mut following = None;
                for (connective, operand) in rest.iter().rev() {
                    following = Some((*connective, self.join(operand, following)?));
                }
                self.join(first, following)
            }
        }
    }

    /// `left`, joined to what follows it in a chain if anything does.
    fn join(
        &mut self,
        left: &Formula,
        right: Option<(Connective, Diagram)>,
    ) -> Result<Diagram, Full> {
        let left = self.encode(left)?;
        let Some((connective, right)) = right else { return Ok(left) };
        match connective {
            Connective::And => self.diagrams.and(left, right),
            Connective::Or => self.diagrams.or(left, right),
            Connective::Implies => self.diagrams.select(left, right, TRUE),
            Connective::Equivalent => {
                let negated = self.diagrams.not(right)?;
                self.diagrams.select(left, right, negated)
            }
            Connective::Differs => {
                let negated = self.diagrams.not(right)?;
                self.diagrams.select(left, negated, right)
            }
            Connective::StrongRelease => {
                let both = self.diagrams.and(left, right)?;
                Ok(self.proposition(Proposition::Until(right, both)))
            }
            Connective::Until => Ok(self.proposition(Proposition::Until(left, right))),
            Connective::Release => self.release(left, right),
            Connective::WeakUntil => {
                let either = self.diagrams.or(left, right)?;
                self.release(right, either)
            }
        }
    }

    fn release(&mut self, left: Diagram, right: Diagram) -> Result<Diagram, Full> {
        let dual = Proposition::Until(self.diagrams.not(left)?, self.diagrams.not(right)?);
        let dual = self.proposition(dual);
        self.diagrams.not(dual)
    }

    /// What the rest of a trace has to meet if `diagram` is to hold where this letter stands.
    fn progress(&mut self, diagram: Diagram, letter: usize) -> Result<Diagram, Full> {
        let Some(decision) = self.diagrams.decision(diagram) else { return Ok(diagram) };
        if let Some(&known) = self.progressed.get(&(diagram, letter as u32)) {
            return Ok(known);
        }
        if self.progressed.len() >= CAPACITY {
            return Err(Full);
        }
        let result =
            match self.progress_atom(self.propositions[decision.variable as usize], letter)? {
                TRUE => self.progress(decision.then, letter)?,
                FALSE => self.progress(decision.otherwise, letter)?,
                test => {
                    let then = self.progress(decision.then, letter)?;
                    let otherwise = self.progress(decision.otherwise, letter)?;
                    self.diagrams.select(test, then, otherwise)?
                }
            };
        self.progressed.insert((diagram, letter as u32), result);
        Ok(result)
    }

    fn progress_atom(&mut self, proposition: Proposition, letter: usize) -> Result<Diagram, Full> {
        match proposition {
            Proposition::Letter(wanted) => {
                Ok(if wanted == Letter::Event(letter) { TRUE } else { FALSE })
            }
            Proposition::Next(operand) => {
                let not_empty = self.proposition(Proposition::Until(TRUE, TRUE));
                self.diagrams.and(not_empty, operand)
            }
            Proposition::Until(left, right) => {
                let (left, right) = (self.progress(left, letter)?, self.progress(right, letter)?);
                let again = self.proposition(proposition);
                let later = self.diagrams.and(left, again)?;
                self.diagrams.or(right, later)
            }
        }
    }
}

impl StateSpace for Progression<'_> {
    type State = Diagram;

    fn is_accepting(&self, state: &Diagram) -> bool {
        let when_empty = |diagram: &Diagram| Some(self.diagrams.decision(*diagram)?.otherwise);
        std::iter::successors(Some(*state), when_empty).last() == Some(TRUE)
    }

    fn step(&mut self, state: &Diagram, letter: usize) -> Result<Diagram, Failure> {
        self.progress(*state, letter).map_err(|Full| self.construction.too_much_work(CAPACITY))
    }
}
