//! From a formula of LTL to a parity automaton.
//!
//! `normal` pushes the negations inwards. Each temporal operand of the outermost `&`s and `|`s goes
//! through its own `tableau` and Safra's construction, and the results are joined: determinising
//! a few fairness premises at once would take millions of states. The tableaux of the whole
//! formula and of its negation then confirm the automaton, so only these two files are trusted.

mod normal;
mod tableau;

use rustc_hash::FxHashMap;

use super::formula::Formula;
use super::omega::{Parity, Work, confirm, conjunction, determinise, disjunction, reduce};
use crate::base::diagnostic::Failure;
use normal::{Id, Junction, Node};
use tableau::Tableau;

pub(super) fn build(formula: &Formula, letters: usize, work: &Work) -> Result<Parity, Failure> {
    let mut tableau = Tableau::new(letters, work);
    let whole = tableau.formulas.add(formula)?;
    let negation = tableau.formulas.not(whole)?;
    let mut translation = Translation { tableau, letters, work, known: FxHashMap::default() };
    let automaton = reduce(translation.automaton(whole)?, work)?;
    let Translation { mut tableau, .. } = translation;
    confirm(&automaton, &tableau.buchi(whole)?, Some(&tableau.buchi(negation)?), work)?;
    Ok(automaton)
}

struct Translation<'a> {
    tableau: Tableau<'a>,
    letters: usize,
    work: &'a Work<'a>,
    /// `<->` repeats its operands.
    known: FxHashMap<Id, Parity>,
}

impl Translation<'_> {
    fn automaton(&mut self, formula: Id) -> Result<Parity, Failure> {
        if let Some(known) = self.known.get(&formula) {
            return Ok(known.clone());
        }
        let automaton = match self.tableau.formulas.node(formula).clone() {
            Node::Junction(junction, operands) if self.tableau.formulas.is_temporal(formula) => {
                let factors = operands.iter().map(|&operand| self.automaton(operand));
                let factors = factors.collect::<Result<_, _>>()?;
                match junction {
                    Junction::And => conjunction(factors, self.letters, self.work)?,
                    Junction::Or => disjunction(factors, self.letters, self.work)?,
                }
            }
            _ => self.determinised(formula)?,
        };
        self.known.insert(formula, automaton.clone());
        Ok(automaton)
    }

    /// Complementing a parity automaton is free, so this starts from the tableau that guesses less.
    fn determinised(&mut self, formula: Id) -> Result<Parity, Failure> {
        let negation = self.tableau.formulas.not(formula)?;
        let (accepted, rejected) = (self.tableau.buchi(formula)?, self.tableau.buchi(negation)?);
        if accepted.guesses() <= rejected.guesses() {
            determinise(&accepted, self.work)
        } else {
            Ok(determinise(&rejected, self.work)?.complement())
        }
    }
}
